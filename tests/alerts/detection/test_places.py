import random
from datetime import date, time, timedelta

import pytest

from alerts.models import Alert
from alerts.models.limits import AlertSettings, CategoryLimit, StoredTrail
from tests.alerts.detection.ground import NOON, circle, one_by_one, route, spot, story, track, zone
from tests.support import cast

THROUGH = range(-1000, 1201, 200)
IN_AND_OUT = [("geofence_entry", 1, -340, -340), ("geofence_exit", 1, -240, -240)]


def test_a_drive_through_a_zone_is_an_entry_and_an_exit(bus, feed):
    fence = zone()
    one_by_one(feed, track(bus, THROUGH))
    assert story() == IN_AND_OUT
    named = set(Alert.objects.values_list("geofence", "name", "late"))
    assert named == {(fence.pk, "Test zone", False)}


def test_a_pass_with_one_frame_inside_counts(bus, feed):
    zone(100)
    one_by_one(feed, track(bus, [-400, -200, 0, 200]))
    assert story() == [("geofence_entry", 1, -360, -360), ("geofence_exit", 1, -340, -340)]


@pytest.mark.parametrize(
    "steps",
    [
        [(900, 0, 0), (900, 0, 0), (0, 0, 60), (900, 0, 0), (900, 0, 0)],
        [(-400, 900), (-200, 900), (0, 0), (200, 900), (400, 900)],
    ],
    ids=["parked", "driving"],
)
def test_a_jump_into_a_restricted_area_raises_nothing(bus, feed, steps):
    zone(purpose="restricted")
    one_by_one(feed, track(bus, steps))
    assert story() == []


def test_a_jump_out_of_a_zone_is_no_exit(bus, feed):
    zone()
    one_by_one(feed, track(bus, [-800, -600, -400, -200, (0, 3000), 200, 400]))
    assert story() == [("geofence_entry", 1, -360, -360)]


def test_a_night_of_drift_on_a_boundary_is_quiet(bus, feed, clock):
    zone(purpose="restricted")
    chance = random.Random(1)
    # It wanders 35 m to each side of the edge, and every half hour is thrown 90 m for one frame.
    off = [chance.uniform(-35, 35) if n % 15 else 90 * (-1) ** n for n in range(240)]
    night = track(bus, [(500 + x, 0, chance.uniform(0, 6)) for x in off], start=0, every=120)
    for first in range(0, 240, 4):
        clock.move_to(NOON + timedelta(seconds=120 * (first + 3)))
        feed(*night[first : first + 4])
    assert story() == []
    assert len(StoredTrail.objects.filter(kind="presence").get().runs) < 2000


@pytest.mark.parametrize(("dwell_s", "expected"), [(60, 1), (61, 0)])
def test_a_standing_vehicle_must_dwell_past_the_margin(bus, feed, dwell_s, expected):
    zone()
    AlertSettings.objects.create(dwell_s=dwell_s)
    one_by_one(feed, track(bus, [600, 400, 400, 400, 400], speed=0))
    assert len(story()) == expected


def test_a_restricted_area_is_one_alert_until_the_vehicle_leaves(bus, feed):
    circle(purpose="restricted")
    one_by_one(feed, track(bus, THROUGH))
    assert story() == [("restricted_area", 5, -340, -240)]


def test_a_zone_drawn_around_a_vehicle_is_left_but_was_not_entered(bus, feed):
    sent = track(bus, range(-200, 1001, 200))
    feed(sent[0])
    zone()
    one_by_one(feed, sent[1:])
    assert story() == [("geofence_exit", 1, -320, -320)]


@pytest.mark.parametrize(
    "change",
    [
        {"geometry": {"type": "Point", "coordinates": spot(9000)[::-1]}},
        {"all_vehicles": False, "categories": ["taxi"]},
        {"is_active": False},
    ],
)
def test_a_zone_that_is_moved_or_lifted_has_not_been_left(bus, feed, change):
    fence, sent = zone(), track(bus, range(-600, 401, 200))
    feed(*sent[:3])
    vars(fence).update(change)
    fence.save()
    one_by_one(feed, sent[3:])
    assert [kind for kind, *_ in story()] == ["geofence_entry"]


def test_a_zone_binds_by_category_vehicle_and_permit_in_force(feed):
    taxi, named, permitted, lapsed, other = buses = [cast.bus() for _ in range(5)]
    taxi.vehicle.category = "taxi"
    taxi.vehicle.save()
    fence = circle(on_entry=True, all_vehicles=False, categories=["taxi"])
    fence.vehicles.add(named.vehicle)
    for bus, until in ((permitted, date(2026, 3, 10)), (lapsed, date(2026, 3, 9))):
        dates = {"valid_from": date(2026, 1, 1), "valid_until": until}
        fence.permits.add(bus.vehicle.permits.create(number=bus.imei, **dates))
    feed(*(frame for bus in buses for frame in track(bus, THROUGH)))
    alerted = [alert.vehicle for alert in Alert.objects.order_by("vehicle_id")]
    assert alerted == [taxi.vehicle, named.vehicle, permitted.vehicle]
    assert not StoredTrail.objects.filter(vehicle_id=other.vehicle.pk).exists()


def test_deviation_is_being_outside_every_route_that_binds(bus, feed):
    route(categories=["bus"])
    route(north=1000).vehicles.add(bus.vehicle)
    route(north=500, categories=["taxi"])
    norths = [0, 130, 130, 5000, 0, 300, 500, 700, 1000, 1000]
    one_by_one(feed, track(bus, [(n * 100, north) for n, north in enumerate(norths)]))
    assert story() == [("route_deviation", 3, -300, -240)]


@pytest.mark.parametrize("set_by", ["route", "category"])
def test_hours_run_across_midnight_in_ist(bus, feed, clock, set_by):
    hours = {"hours_from": time(22), "hours_until": time(0, 1)}
    if set_by == "route":
        route(**hours).vehicles.add(bus.vehicle)
    else:
        CategoryLimit.objects.create(category="bus", **hours)
    midnight = 12 * 3600
    clock.shift(midnight + 120)
    one_by_one(feed, track(bus, range(0, 1801, 200), start=midnight - 60))
    assert story() == [("outside_hours", 4, midnight + 60, None)]


def test_a_vehicle_that_only_seems_to_move_is_not_running_outside_hours(bus, feed):
    CategoryLimit.objects.create(category="bus", hours_from=time(6), hours_until=time(9))
    feed(*track(bus, [(0, 0, 3), (20, 0, 12), (5, 0, 14), (30, 0, 11), (0, 0, 0), (900, 0, 50)]))
    assert story() == []
