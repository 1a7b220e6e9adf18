from itertools import count

import pytest

from tracking.live import fleet


@pytest.fixture(autouse=True)
def _fresh_picture(monkeypatch):
    """Each look at the picture comes late enough to find every change."""
    fleet.fleet.cache_clear()
    monkeypatch.setattr(fleet, "this_second", count(step=fleet.LONGEST_PAUSE_S).__next__)


@pytest.fixture
def look(client):
    def look(user, **query):
        client.force_login(user)
        answer = client.get("/api/v1/map/", query)
        assert answer.status_code == 200, answer.json()
        return answer.json()

    return look


@pytest.fixture
def numbers(look):
    return lambda user, **query: {row["number"] for row in look(user, **query)["vehicles"]}
