import random

import numpy as np
import pytest
import shapely
from django.db import connection
from django.utils import timezone

from registry.models import Dealer, Role, Vehicle
from tests.support import cast, frames
from tracking.live import drawing, fleet, loading
from tracking.live.areas import area_of, district_outline
from tracking.models import DeviceStatus, District, LatestPosition

TURA = (25.514, 90.202)
AROUND_SHILLONG = {"south": 25.4, "west": 91.7, "north": 25.7, "east": 92.0}


def crowd(count, spread=0.5):
    """Vehicles with markers, scattered round Shillong."""
    first, dice, now = cast.vehicle(), random.Random(1), timezone.now()
    vehicles = Vehicle.objects.bulk_create(
        Vehicle(number=f"ML05C{n:04}", category="taxi", office=first.office, owner=first.owner)
        for n in range(1, count + 1)
    )
    for_each = [
        [edge + dice.uniform(-spread, spread) for edge in frames.SHILLONG] for _ in vehicles
    ]
    LatestPosition.objects.bulk_create(
        LatestPosition(vehicle=vehicle, time=now, received_at=now, lat=lat, lon=lon)
        for vehicle, (lat, lon) in zip(vehicles, for_each, strict=True)
    )


def test_only_the_viewport_is_sent(operator, bus, feed, look):
    moment = frames.ago(seconds=5)
    feed(frames.report(bus.imei, time=moment), frames.report(cast.bus().imei, at=TURA))
    marker = {"number": bus.vehicle.number, "lat": 25.569, "lon": 91.883, "status": "moving"}
    marker |= {"speed": 30.0, "heading": 90.0, "time": f"{moment:%Y-%m-%dT%H:%M:%SZ}"}
    assert look(operator, **AROUND_SHILLONG) == {"count": 1, "vehicles": [marker], "clusters": []}


def test_an_empty_fleet_is_an_empty_map(operator, look):
    assert look(operator, status="moving") == {"count": 0, "vehicles": [], "clusters": []}


def test_the_map_shows_each_role_what_the_registry_lets_it_track(feed, numbers):
    dealer = Dealer.objects.create(name="Test Dealer")
    buses = [cast.bus("ML05", dealer=dealer), cast.bus("ML05"), cast.bus("ML08")]
    feed(*(frames.report(bus.imei) for bus in buses))
    links = {"owner": buses[0].vehicle.owner, "dealer": dealer, "manufacturer": cast.maker()}
    users = [cast.user(role, ["ML05"], **links) for role in Role]
    users += [cast.user(role, statewide=True) for role in Role] + [cast.user(Role.RTO)]
    for user in users:
        tracked = {vehicle.number for vehicle in Vehicle.objects.tracked_by(user)}
        drawn = fleet.fleet().count_by_status(fleet.Sight.of(user))
        assert (numbers(user), sum(drawn.values())) == (tracked, len(tracked)), user.role


def test_a_picture_that_followed_the_batches_equals_the_table(operator, feed, look):
    buses, dice = [cast.bus() for _ in range(4)], random.Random(2)
    look(operator)
    for _ in range(fleet.BATCHES_AT_ONCE + 5):
        feed(
            *(
                frames.report(
                    dice.choice(buses).imei,
                    time=frames.ago(seconds=dice.randint(-40, 400)),
                    at=(round(dice.uniform(25.5, 25.51), 6), 91.883),
                    fix=dice.random() < 0.8,
                    stored=dice.random() < 0.3,
                )
                for _ in range(3)
            )
        )
    followed = look(operator)
    table = dict(LatestPosition.objects.values_list("vehicle__number", "lat"))
    assert {row["number"]: row["lat"] for row in followed["vehicles"]} == table
    fleet.fleet.cache_clear()
    assert look(operator) == followed


def test_a_picture_left_unwatched_starts_again_from_the_table(operator, bus, feed, look):
    look(operator)
    feed(frames.report(bus.imei))
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM tracking_positionbatch")
    for _ in range(fleet.LONGEST_CATCH_UP_S):
        fleet.this_second()
    assert look(operator)["count"] == 1


def test_each_status_has_its_vehicles_and_an_owner_sees_no_case(operator, feed, numbers):
    statuses = ("moving", "stopped", "no_fix", "silent", "emergency")
    buses = {status: cast.bus() for status in statuses}
    long_ago = frames.ago(minutes=11)
    feed(
        frames.report(buses["moving"].imei),
        frames.report(buses["stopped"].imei, speed=1),
        frames.report(buses["no_fix"].imei, time=long_ago),
        frames.report(buses["silent"].imei, time=long_ago),
        frames.panic(buses["emergency"].imei),
    )
    LatestPosition.objects.filter(time=long_ago).update(received_at=long_ago)
    DeviceStatus.objects.filter(device=buses["silent"].device).update(last_contact_at=long_ago)
    for status, bus in buses.items():
        assert numbers(operator, status=status) == {bus.vehicle.number}
    in_emergency = buses["emergency"].vehicle
    owner = cast.user(Role.OWNER, owner=in_emergency.owner)
    assert numbers(owner, status="emergency") == set()
    assert numbers(owner, status="moving") == {in_emergency.number}


def test_each_filter_narrows_the_map(meghalaya, operator, bus, feed, numbers):
    taxi = cast.bus("ML08")
    Vehicle.objects.filter(pk=taxi.vehicle.pk).update(category="taxi")
    feed(frames.report(bus.imei), frames.report(taxi.imei, at=TURA, speed=80))
    for query in (
        {"category": "taxi"},
        {"office": "ml08"},
        {"owner": taxi.vehicle.owner_id},
        {"min_speed": 80},
        {"district": "West Garo Hills"},
        {"town": "Tura", "status": ""},
    ):
        assert numbers(operator, **query) == {taxi.vehicle.number}, query
    assert numbers(operator, max_speed=79) == {bus.vehicle.number}
    assert numbers(operator, category="taxi", town="Shillong") == set()


def test_a_districts_grid_agrees_with_its_outline(meghalaya):
    outline = district_outline(District.objects.get(name="East Khasi Hills"))
    area, dice = area_of(outline), np.random.default_rng(1)
    lat = dice.integers(area.south, area.north, 20_000, np.int32, endpoint=True)
    lon = dice.integers(area.west, area.east, 20_000, np.int32, endpoint=True)
    assert (area.holds(lat, lon) == shapely.contains_xy(outline, lon / 1e6, lat / 1e6)).all()


def test_a_followed_vehicle_is_sent_wherever_it_is_but_only_to_its_own(bus, feed, numbers):
    feed(frames.report(bus.imei, at=TURA))
    query = {"follow": bus.vehicle.number.lower(), "category": "taxi", **AROUND_SHILLONG}
    assert numbers(cast.user(Role.RTO, ["ML05"]), **query) == {bus.vehicle.number}
    assert numbers(cast.user(Role.RTO, ["ML08"]), **query) == set()


@pytest.mark.parametrize(("spread", "zoom"), [(0.15, 8), (0.15, 13), (0.15, 18), (0.00001, 18)])
def test_a_crowd_is_a_bounded_answer_that_loses_no_vehicle(
    operator, bus, feed, look, monkeypatch, spread, zoom
):
    monkeypatch.setattr(loading, "CHUNK", 1000)
    crowd(2500, spread)
    feed(frames.panic(bus.imei))
    seen = look(operator, zoom=zoom, south=25, west=91, north=26, east=93)
    assert len(seen["vehicles"]) <= drawing.MOST_IN_CROWDS
    assert 0 < len(seen["clusters"]) <= drawing.MOST_CELLS
    assert len(seen["vehicles"]) + sum(row["count"] for row in seen["clusters"]) == 2501
    assert [row["number"] for row in seen["vehicles"] if row["status"] == "emergency"] == [
        bus.vehicle.number
    ]


def test_changes_to_the_registry_reach_the_picture_however_they_are_made(operator, look, numbers):
    crowd(3)
    assert look(operator)["count"] == 3
    Vehicle.objects.filter(number="ML05C0001").update(number="ML05D0001")
    Vehicle.objects.filter(number="ML05C0002").delete()
    assert look(operator)["count"] == 2
    assert numbers(operator) == {"ML05D0001", "ML05C0003"}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"south": "nan"}, "valid number"),
        ({"north": 91}, "less than or equal to 90"),
        ({"south": 26, "north": 25}, "South must be below north"),
        ({"min_speed": 50, "max_speed": 40}, "lowest speed"),
        ({"status": "flying"}, "not a valid choice"),
        ({"owner": 10**20}, "less than or equal"),
        ({"office": "XX99"}, "No office"),
        ({"district": "Atlantis"}, "No district"),
        ({"town": "\0"}, "Null characters"),
    ],
)
def test_a_bad_view_is_refused_with_its_cause(client, operator, query, cause):
    client.force_login(operator)
    answer = client.get("/api/v1/map/", query)
    assert answer.status_code == 400
    assert cause in answer.text
