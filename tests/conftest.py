import pytest
from django.core.cache import cache
from django.core.management import call_command

from registry.models import Role
from tests.support import cast
from tests.support.feed import Feed
from tests.support.outside import StandIn
from tracking.places.gazetteer import gazetteer_of_period
from vlts.runtime import embedded
from vlts.runtime.folder import DataFolder
from vlts.runtime.supervisor import Supervisor


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django asks for this before it makes the test database."""
    folder = DataFolder.from_environment()
    folder.prepare()
    supervisor = Supervisor(folder.path / "logs")
    try:
        embedded.start_postgres(supervisor, folder)
        embedded.start_valkey(supervisor, folder)
        yield
    finally:
        supervisor.stop()


@pytest.fixture(autouse=True)
def _forget_the_map():
    gazetteer_of_period.cache_clear()


@pytest.fixture(autouse=True)
def _forget_the_throttles():
    cache.clear()


@pytest.fixture(autouse=True)
def _uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "uploads"


@pytest.fixture
def meghalaya(db):
    call_command("load_map")


@pytest.fixture
def operator(db):
    return cast.user(Role.OPERATOR, statewide=True)


@pytest.fixture
def supervisor(db):
    return cast.user(Role.SUPERVISOR, statewide=True, mobile="9000900001")


@pytest.fixture
def bus(db):
    return cast.bus()


@pytest.fixture
def feed(db):
    return Feed()


@pytest.fixture
def erss(settings):
    with StandIn(200, b'{"accepted": true, "reference": "E-1"}') as server:
        settings.ERSS_URL, settings.ERSS_SECRET = server.url, "a made-up secret for tests"
        yield server


@pytest.fixture
def sms(settings):
    with StandIn(202, b"0: Accepted for delivery") as server:
        settings.SMS_URL = server.url
        yield server
