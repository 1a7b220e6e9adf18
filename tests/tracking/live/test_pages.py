from datetime import timedelta

import pytest
from django.utils import timezone

from registry.models import Role, Vehicle
from tests.support import cast, frames
from tracking.live.markers import marker_for
from tracking.models import DeviceStatus, LatestPosition


def found(client, user, typed, what="search"):
    client.force_login(user)
    return client.get(f"/api/v1/map/{what}/", {"q": typed}).json()["results"]


@pytest.mark.parametrize("role", Role)
def test_the_map_is_for_officials_and_owners(client, db, role):
    client.force_login(cast.user(role))
    is_barred = role in (Role.DEALER, Role.MANUFACTURER, Role.AGENCY)
    answer = client.get("/map/")
    assert answer.status_code == (403 if is_barred else 200)
    assert ("In emergency" in answer.text) == (not is_barred and role != Role.OWNER)


def test_a_vehicle_is_found_by_any_part_of_its_number_or_imei(client, operator, bus):
    Vehicle.objects.update(number="ML05AB0012")
    cast.bus()
    for typed in ("ab0", "ml-5 ab 12", bus.imei[3:], bus.imei):
        [row] = found(client, operator, typed)
        assert (row["number"], row["imei"], row["lat"]) == ("ML05AB0012", bus.imei, None)
        assert found(client, cast.user(Role.RTO, ["ML08"]), typed) == []
    assert found(client, operator, "%") == []
    assert client.get("/api/v1/map/search/").status_code == 400


def test_an_owner_is_found_only_within_ones_jurisdiction(client, bus):
    owner = bus.vehicle.owner
    for typed in ("test own", f"+91 {owner.mobile}"):
        [row] = found(client, cast.user(Role.RTO, ["ML05"]), typed, "owners")
        assert row["id"] == owner.pk
        assert found(client, cast.user(Role.RTO, ["ML08"]), typed, "owners") == []


def test_a_card_tells_the_last_fix_from_the_last_contact(client, operator, bus, feed):
    fixed_at = frames.ago(hours=2)
    feed(frames.report(bus.imei, time=fixed_at, stored=True), frames.report(bus.imei, fix=False))
    client.force_login(operator)
    card = client.get(f"/map/vehicles/{bus.vehicle.number}/").text
    fix, contact = card.split("Last fix")[1].split("Last contact")
    assert fixed_at.isoformat() in fix
    assert DeviceStatus.objects.get().last_contact_at.isoformat() in contact
    assert f"/devices/{bus.imei}/" in card


def test_a_buyer_sees_no_marker_from_before_the_transfer(client, operator, bus, feed, numbers):
    number = bus.vehicle.number
    feed(frames.report(bus.imei, time=frames.ago(seconds=20)))
    buyer = cast.user(Role.OWNER, owner=cast.vehicle().owner)
    Vehicle.objects.update(owner=buyer.owner, owned_since=timezone.now())

    def sightings(user):
        on_map = numbers(user, follow=number) == {number}
        pages = (f"/map/vehicles/{number}/", "/vehicles/", f"/api/v1/map/search/?q={number}")
        return [on_map, *("25.569" in client.get(page).text for page in pages)]

    assert (sightings(buyer), sightings(operator)) == ([False] * 4, [True] * 4)
    feed(frames.report(bus.imei, time=frames.ago(seconds=10), stored=True))
    assert sightings(buyer) == [False] * 4
    feed(frames.report(bus.imei, time=frames.ago(seconds=-1)))
    assert sightings(buyer) == [True] * 4


def test_a_clock_that_ran_ahead_shows_a_buyer_nothing(bus, feed):
    feed(frames.report(bus.imei))
    LatestPosition.objects.update(time=timezone.now() + timedelta(minutes=1))
    Vehicle.objects.update(owned_since=timezone.now())
    vehicle = Vehicle.objects.get()
    assert marker_for(vehicle, cast.user(Role.OWNER, owner=vehicle.owner)) is None


def test_a_dealer_gets_no_marker(bus, feed):
    feed(frames.report(bus.imei))
    assert marker_for(bus.vehicle, cast.user(Role.DEALER)) is None
