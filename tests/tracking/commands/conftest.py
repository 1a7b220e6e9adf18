import pytest
from django.utils import timezone

from registry.models import Role
from tests.support import cast


@pytest.fixture(autouse=True)
def _site(settings, tmp_path):
    settings.DEVICE_SERVERS = ["vlts.example:5140"]
    settings.MEDIA_ROOT = tmp_path / "uploads"


@pytest.fixture
def admin(db):
    return cast.user(Role.ADMIN)


@pytest.fixture
def maker(db):
    return cast.user(Role.MANUFACTURER, manufacturer=cast.maker())


@pytest.fixture
def device(bus):
    return bus.device


@pytest.fixture
def lab_device(db):
    return cast.device(in_lab_since=timezone.now())
