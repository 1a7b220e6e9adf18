"""What an owner must not learn: the seller's time, another vehicle's, and any panic."""

import pytest
from django.utils import timezone

from registry.helpdesk import actions
from registry.models import Fitment, Owner, Role, Vehicle
from tests.support import cast, frames
from tracking.models import DeviceStatus, LatestPosition

EARLIER = frames.ago(minutes=30)
FILTERS = ("silent", "unheard", "flagged", "power_cut", "battery_low", "wire_cut", "no_fix")


@pytest.fixture(params=["bought", "refitted"])
def past(request, bus, feed):
    """The tracker had every trouble before it became this owner's."""
    feed(frames.report(bus.imei, time=EARLIER, stored=True))
    times = ("last_contact_at", "last_fix_at", "wire_cut_at", "bad_checksum_at")
    DeviceStatus.objects.update(**dict.fromkeys(times, EARLIER), main_power=False)
    bus.device.flags.create(kind="clock", first_at=EARLIER, last_at=EARLIER)
    if request.param == "bought":
        Vehicle.objects.update(owned_since=frames.ago(minutes=10))
    else:
        Fitment.objects.update(fitted_at=frames.ago(minutes=10))
        LatestPosition.objects.all().delete()


def all_shown(client, bus):
    urls = f"""/app/ /app/vehicles/{bus.vehicle}/ /vehicles/ /devices/ /devices/{bus.imei}/
        /devices/{bus.imei}/status/"""
    return "".join(client.get(url).text for url in urls.split())


def filters_met(client):
    return {show for show in FILTERS if client.get("/devices/", {"show": show}).context["rows"]}


def test_an_owner_sees_nothing_that_the_tracker_said_before(phone, bus, past):
    shown = all_shown(phone, bus)
    for fact in (EARLIER.isoformat(), "Power cut</span>", "wire cut</span>", "Clock is out"):
        assert fact not in shown
    assert filters_met(phone) == {"unheard"}


def test_the_next_report_brings_back_no_earlier_time(phone, bus, feed, past):
    feed(frames.report(bus.imei, fix=False))
    shown = all_shown(phone, bus)
    assert "12.4 V" in shown
    assert EARLIER.isoformat() not in shown
    assert filters_met(phone) == {"no_fix"}


def test_an_official_still_sees_it_all(client, operator, bus, past):
    client.force_login(operator)
    assert client.get(f"/devices/{bus.imei}/").text.count(EARLIER.isoformat()) == 5
    assert filters_met(client) == {"flagged", "power_cut", "wire_cut"}


def test_a_buyer_gets_no_complaint_or_raw_frame_of_the_sellers(client, owner, bus):
    theirs = actions.lodge(owner, title="Test", text="Test", vehicle=str(bus.vehicle))
    buyer = Owner.objects.create(name="Test Buyer", mobile="9000300009")
    Vehicle.objects.update(owner=buyer, owned_since=timezone.now())
    client.force_login(cast.user(Role.OWNER, owner=buyer))
    assert client.get(f"/complaints/{theirs.pk}/").status_code == 404
    assert client.get(f"/devices/{bus.imei}/frames/").status_code == 404


def test_an_owner_gets_a_panics_positions_but_not_the_panic(client, phone, operator, bus, feed):
    feed(
        frames.report(bus.imei, "EA,10", time=frames.ago(seconds=40), flag=True),
        frames.panic(bus.imei, time=frames.ago(seconds=30)),
        frames.report(bus.imei, time=frames.ago(seconds=20), flag=True),
        frames.off(bus.imei, time=frames.ago(seconds=10)),
    )
    client.force_login(operator)
    url = f"/api/v1/vehicles/{bus.vehicle}/positions/"
    whole, owners = (each.get(url).json()["results"] for each in (client, phone))
    assert (whole[0]["event"], whole[0]["emergency"]) == ("emergency_on", True)
    assert [(row["event"], row["emergency"]) for row in owners] == [("location", None)] * 4
    for route in ("journey", "export/csv", "export/gpx", "export/geojson"):
        answer = phone.get(f"/api/v1/history/{route}/", {"vehicle": str(bus.vehicle)})
        assert (answer.status_code, b"emergency" in answer.getvalue().lower()) == (200, False)
