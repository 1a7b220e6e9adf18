import pytest

from alerts.rules import conditions
from tests.support.outside import StandIn


@pytest.fixture(autouse=True)
def _forget_the_rules(monkeypatch):
    monkeypatch.setattr(conditions, "RELOAD_EVERY_S", 10**9)
    conditions.rulebook_of_period.cache_clear()
    yield
    conditions.rulebook_of_period.cache_clear()


@pytest.fixture
def receiver(settings):
    with StandIn(204, b"") as server:
        settings.WEBHOOK_HOSTS = [f"127.0.0.1:{server.server_port}"]
        yield server
