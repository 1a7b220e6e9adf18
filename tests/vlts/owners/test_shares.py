import re
from datetime import datetime, time, timedelta
from urllib.parse import urlsplit

import pytest
import time_machine
from auditlog.models import LogEntry
from django.utils import timezone

from registry.models import Role, User, Vehicle
from tests.support import cast, frames
from tracking.models import LatestPosition
from tracking.models.shares import Share
from vlts.owners.shares import MOST_LIVE, make_share

JSON = "application/json"


@pytest.fixture
def share(bus, owner):
    """Makes a link, and returns its path."""

    def make(hours=24, **daily):
        _, link = make_share(bus.vehicle.pk, user=owner, label="Test parents", hours=hours, **daily)
        return urlsplit(link).path

    return make


@pytest.fixture
def link(share, bus, feed):
    feed(frames.report(bus.imei, time=frames.ago(seconds=5)))
    return share()


def look(client, link):
    """What the API says, having checked that the page and its polled part agree."""
    answer = client.get(f"/api/v1{link}")
    seen = answer.json()
    for other in (client.get(link), client.get(f"{link}now/")):
        assert other.status_code == answer.status_code
        assert ("data-lat" in other.text) == bool(seen["position"])
        assert ("ML05T" in other.text) == bool(seen["vehicle"])
    return seen["state"], bool(seen["position"])


def test_an_owner_makes_a_link_that_is_shown_once_and_stored_hashed(phone, client, page):
    made = phone.post(f"{page}links/", {"label": "Test parents", "hours": 365 * 24}).text
    link, secret = re.search(r"(/shared/([0-9a-f]{32})/)", made).groups()
    assert look(client, link) == ("live", False)
    assert (Share.objects.get().expires_at - timezone.now()).days == 364
    later = phone.get(f"{page}links/").text
    assert "Test parents" in later
    assert secret not in f"{later} {list(Share.objects.values())} {list(LogEntry.objects.values())}"


def test_a_link_shows_the_number_and_position_and_nothing_more(client, link, bus, feed):
    feed(frames.panic(bus.imei))
    seen = client.get(f"/api/v1{link}").json()
    assert seen["position"].pop("time").endswith("Z")
    position = {"lat": 25.569, "lon": 91.883}
    assert seen == {"state": "live", "vehicle": bus.vehicle.number, "position": position}
    text = client.get(link).text.lower()
    private = ["test parents", "test owner", "test driver", bus.imei, "panic", "emergency", "km/h"]
    assert [words for words in private if words in text] == []


def test_a_link_is_not_cached_indexed_or_passed_on(client, link):
    for url in (link, f"{link}now/", f"/api/v1{link}", "/shared/0/"):
        answer = client.get(url)
        assert answer["Referrer-Policy"] == "no-referrer"
        assert answer["Cache-Control"] == "no-store"
        assert "noindex" in answer["X-Robots-Tag"]
        assert not answer.cookies


def test_a_poll_costs_one_query_and_the_base_map_no_login(client, link, django_assert_num_queries):
    client.get(link)
    with django_assert_num_queries(1):
        client.get(f"{link}now/")
    assert client.get("/map/base/").status_code == 200


def test_a_link_says_when_it_has_expired(client, link):
    with time_machine.travel(timezone.now() + timedelta(hours=23, minutes=59)):
        assert look(client, link) == ("live", True)
    with time_machine.travel(timezone.now() + timedelta(hours=24)):
        assert look(client, link) == ("expired", False)
        assert "This link has expired" in client.get(link).text


def test_a_revoked_link_reads_like_one_that_never_was(client, phone, link):
    phone.post(f"/app/links/{Share.objects.get().pk}/revoke/")
    assert look(client, link) == ("gone", False)
    assert client.get(link).text == client.get("/shared/0/").text


def test_a_transfer_ends_a_link_even_if_the_vehicle_comes_back(client, phone, link, bus):
    seller = bus.vehicle.owner
    buyer = cast.user(Role.OWNER, owner=cast.vehicle().owner)
    vehicle = Vehicle.objects.filter(pk=bus.vehicle.pk)
    vehicle.update(owner=buyer.owner)
    assert look(client, link) == ("gone", False)
    assert not Share.objects.visible_to(buyer).exists()
    vehicle.update(owner=seller, owned_since=timezone.now())
    assert look(client, link) == ("gone", False)


def test_a_buyers_link_shows_no_position_from_before(client, link, share, bus, feed):
    Vehicle.objects.update(owned_since=timezone.now())
    buyers = share()
    assert look(client, buyers) == ("live", False)
    feed(frames.report(bus.imei, time=frames.ago(seconds=-2)))
    assert look(client, buyers) == ("live", True)


def test_disabling_its_maker_ends_a_link_for_good(client, link, owner):
    User.objects.update(is_active=False)
    assert look(client, link) == ("gone", False)
    for owner.is_active in (False, True):
        owner.save()
    assert look(client, link) == ("gone", False)


@pytest.mark.parametrize(
    ("hours", "now", "fixed", "seen"),
    [
        ((7, 9), "06:59", "06:59", ("outside_hours", False)),
        ((7, 9), "07:00", "07:00", ("live", True)),
        ((7, 9), "07:10", "06:50", ("live", False)),
        ((7, 9), "09:00", "08:59", ("outside_hours", False)),
        ((22, 2), "01:00", "00:59", ("live", True)),
        ((22, 2), "23:00", "22:59", ("live", True)),
        ((22, 2), "12:00", "12:00", ("outside_hours", False)),
        ((0, 6), "00:30", "00:29", ("live", True)),
    ],
)
def test_daily_hours_are_kept_in_ist(client, link, share, hours, now, fixed, seen):
    daily = share(7 * 24, daily_from=time(hours[0]), daily_until=time(hours[1]))
    day = timezone.localdate() + timedelta(days=2)
    LatestPosition.objects.update(time=datetime.fromisoformat(f"{day}T{fixed}+05:30"))
    with time_machine.travel(datetime.fromisoformat(f"{day}T{now}+05:30"), tick=False):
        assert look(client, daily) == seen


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"hours": 100_000}, "valid choice"),
        ({"daily_from": "07:00"}, "both daily times"),
        ({"daily_from": "00:00", "daily_until": "00:00"}, "are the same"),
        ({"label": "x" * 61}, "60 characters"),
    ],
)
def test_page_and_api_refuse_bad_terms(phone, bus, page, wrong, cause):
    given = {"vehicle": bus.vehicle.number, "label": "Test", "hours": 1} | wrong
    assert cause in phone.post(f"{page}links/", given).text
    assert cause in phone.post("/api/v1/shares/", given, JSON).text
    assert not Share.objects.exists()


def test_a_vehicle_has_a_limit_of_live_links(phone, page, share):
    for _ in range(MOST_LIVE):
        share()
    assert "Revoke one first" in phone.post(f"{page}links/", {"label": "Test", "hours": 1}).text


def test_the_api_makes_lists_and_revokes(phone, client, bus):
    given = {"vehicle": bus.vehicle.number, "label": "Test", "hours": 8}
    made = phone.post("/api/v1/shares/", given, JSON).json()
    link = urlsplit(made.pop("url")).path
    assert phone.get("/api/v1/shares/").json()["results"] == [made]
    assert phone.post(f"/api/v1/shares/{made['id']}/revoke/").json()["revoked_at"].endswith("Z")
    assert look(client, link) == ("gone", False)


@pytest.mark.parametrize("role", Role)
def test_nobody_else_makes_sees_or_revokes_a_link(client, link, bus, role):
    client.force_login(cast.user(role, statewide=True, owner=cast.vehicle().owner))
    given = {"vehicle": bus.vehicle.number, "label": "Test", "hours": 8}
    assert client.post("/api/v1/shares/", given, JSON).status_code == 404
    assert client.post(f"/api/v1/shares/{Share.objects.get().pk}/revoke/").status_code == 404
    assert client.get("/api/v1/shares/").json()["results"] == []
