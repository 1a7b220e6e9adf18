from datetime import timedelta

import pytest
from django.conf import settings
from django.utils import timezone

from alerts.models import Console, Emergency
from registry.days import day_of, start_of
from registry.models import Role
from registry.models.accounts import OFFICIAL_ROLES
from tests.support import cast, frames
from tracking.live.fleet import fleet
from tracking.models.summaries import DaySummary
from vlts.wall.views import MOST_CASES


@pytest.fixture(autouse=True)
def _fresh_picture():
    fleet.cache_clear()


@pytest.mark.parametrize("role", Role)
def test_the_wall_is_for_officials(client, db, role):
    client.force_login(cast.user(role))
    answers = {client.get(url).status_code for url in ("/wall/", "/wall/panel/", "/api/v1/wall/")}
    assert answers == {200 if role in OFFICIAL_ROLES else 403}


def test_the_figures_are_of_today_and_of_the_jurisdiction(client, feed, time_machine):
    time_machine.move_to(start_of(day_of(timezone.now())) + timedelta(hours=12))
    now = timezone.now()
    moving, old, new, theirs = cast.bus(), cast.bus(), cast.bus(), cast.bus("ML08")
    feed(frames.report(moving.imei), frames.report(moving.imei, "BD,03"))
    feed(*(frames.panic(bus.imei) for bus in (old, new, theirs)))
    Emergency.objects.filter(vehicle=old.vehicle).update(
        opened_at=now - timedelta(days=1), responded_at=now, state="closed", closed_at=now
    )
    Emergency.objects.filter(vehicle=new.vehicle).update(
        opened_at=now, responded_at=now + timedelta(seconds=75), forwarded_at=now
    )
    for bus, days_ago in ((moving, 0), (moving, 1), (theirs, 0)):
        day = day_of(now - timedelta(days=days_ago))
        DaySummary.objects.create(
            vehicle=bus.vehicle, day=day, first_at=now, last_at=now, distance_m=12_400
        )
    client.force_login(cast.user(Role.RTO, ["ML05"]))
    assert client.get("/api/v1/wall/").json() == {
        "vehicles_now": {"moving": 2, "stopped": 0, "no_fix": 0, "silent": 0, "emergency": 1},
        "vehicles_reported": 1,
        "distance_km": 12,
        "alerts_waiting": 1,
        "cases_opened": 1,
        "cases_forwarded": 1,
        "cases_closed": 1,
        "mean_response_s": 75,
    }
    panel = client.get("/wall/panel/").text
    assert [bus.vehicle.number in panel for bus in (new, old, theirs)] == [True, False, False]
    assert "1:15" in panel


def test_cases_that_do_not_fit_are_counted(client, operator, feed):
    feed(*(frames.panic(cast.bus().imei) for _ in range(MOST_CASES + 2)))
    client.force_login(operator)
    assert "And 2 more" in client.get("/wall/panel/").text


def test_a_wall_does_not_pass_for_an_attended_console(client, operator):
    client.force_login(operator)
    client.get("/wall/panel/")
    assert not Console.objects.exists()


def test_an_open_wall_outlives_the_usual_session(client, operator, time_machine):
    client.force_login(operator)
    time_machine.move_to(timezone.now())
    for _ in range(3):
        time_machine.shift(settings.SESSION_COOKIE_AGE * 0.6)
        assert client.get("/wall/panel/").status_code == 200
