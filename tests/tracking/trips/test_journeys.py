import random
from datetime import timedelta

import pytest

from registry.days import end_of, start_of
from registry.models import Fitment
from tests.support import cast, frames
from tests.tracking.trips.roads import DAY, MIDNIGHT, NEXT_DAY, NOON, UNIT_M, after, place, road
from tracking.models import DaySummary
from tracking.summaries.tasks import summarise_days
from tracking.trips.analysis import Mark
from tracking.trips.journey import journey_of
from tracking.trips.tracks import Track

FAR = 900


def units(metres):
    return round(metres / UNIT_M, 2)


def told(bus, day=DAY):
    """The day's journey, once it is seen to agree with the day's summary."""
    summarise_days()
    journey = journey_of(bus.vehicle, start_of(day), end_of(day))
    summary = DaySummary.objects.get(vehicle=bus.vehicle, day=day)
    for figure in ("distance_m", "moving_s", "top_speed_kmh", "reports"):
        assert getattr(summary, figure) == getattr(journey, figure), figure
    return journey


def marked(bus, mark):
    [stretch] = Track.of_vehicle(bus.vehicle).stretches(start_of(DAY), end_of(DAY))
    return (stretch.marks == mark).nonzero()[0].tolist()


def test_a_stop_of_five_minutes_parts_two_trips_and_a_shorter_one_does_not(bus, feed):
    feed(*road(bus, [0, 2, 4, 6]), *road(bus, [6] * 6, start=after(seconds=80), speed=0))
    feed(*road(bus, [8, 10], start=after(seconds=200), speed=55))
    feed(*road(bus, [10] * 30, start=after(seconds=240), speed=0))
    feed(*road(bus, [12, 14, 16], start=after(seconds=840)))
    journey = told(bus)
    assert [(t.start, t.end, units(t.distance_m), t.top_speed_kmh) for t in journey.trips] == [
        (NOON, after(seconds=220), 10, 55),
        (after(seconds=820), after(seconds=880), 6, 40),
    ]
    [stop] = journey.stops
    assert (stop.start, stop.duration_s, (stop.lat, stop.lon)) == (
        after(seconds=220),
        600,
        place(10),
    )
    assert (journey.moving_s, journey.gaps, DaySummary.objects.get().trips) == (160, [], 2)


@pytest.mark.parametrize(
    ("norths", "jumps", "distance"),
    [
        ([0, 2, 4, FAR, 8, 10], [3], 10),
        ([0, 2, FAR, FAR + 1, FAR + 2, FAR + 3, 12, 14], [2, 3, 4, 5], 14),
        ([0, 2, 4, FAR, -FAR, 2 * FAR, 12, 14], [3, 4, 5], 14),
        # Near enough to have been reached by its end, had the vehicle set out at its start.
        ([0, 2, 4, 6, *[50] * 7, 22, 24, 26, 28], [4, 5, 6, 7, 8, 9, 10], 28),
        ([FAR, 2, 4, 6], [0], 4),
        ([FAR, FAR, 4, 6, 8], [0, 1], 4),
        ([0, 2, 4, FAR], [3], 4),
        ([FAR, 2, 4, 6, FAR, 10, 12], [0, 4], 10),
        ([0, 2, FAR, 6, FAR, 10, 12], [2, 4], 12),
        # A car could do it, but not this one at 40 km/h.
        ([0, 2, 4, (6, 8), 8, 10], [3], 10),
    ],
)
@pytest.mark.parametrize("singly", [False, True])
def test_jumps_are_marked_and_add_nothing(bus, feed, norths, jumps, distance, singly):
    sent = road(bus, norths)
    for batch in [[frame] for frame in sent] if singly else [sent]:
        feed(*batch)
        summarise_days()
    journey = told(bus)
    assert (marked(bus, Mark.JUMP), units(journey.distance_m)) == (jumps, distance)
    assert (len(journey.trips), journey.reports) == (1, len(norths))


def test_a_parked_vehicle_that_seems_to_hop_across_the_street_has_not_moved(bus, feed):
    feed(*road(bus, [0, 0, 0, 3, 3.1, 0.1, 0], speed=0))
    assert (told(bus).distance_m, marked(bus, Mark.JUMP)) == (0, [3, 4])


def test_a_jump_just_after_a_gap_is_found_by_what_follows_it(bus, feed):
    feed(*road(bus, [0, 2, 4]), *road(bus, [300, 6, 8, 10], start=after(hours=2)))
    assert (units(told(bus).distance_m), marked(bus, Mark.JUMP)) == (10, [3])


def test_a_vehicle_that_turns_up_elsewhere_after_a_gap_has_really_moved(bus, feed):
    feed(*road(bus, [0, 2, 4]), *road(bus, [104, 106, 108], start=after(hours=3)))
    journey = told(bus)
    assert (units(journey.distance_m), journey.jumps, journey.stops) == (108, 0, [])
    assert [units(trip.distance_m) for trip in journey.trips] == [4, 4]
    [gap] = journey.gaps
    assert (gap.start, gap.end) == (after(seconds=40), after(hours=3))
    assert (units(gap.distance_m), gap.reports) == (100, 0)


def test_a_trip_goes_on_through_a_gap_that_it_plainly_drove(bus, feed):
    feed(*road(bus, [0, 2]), *road(bus, [122, 124], start=after(minutes=20)))
    journey = told(bus)
    assert ([units(trip.distance_m) for trip in journey.trips], len(journey.gaps)) == ([124], 1)


def test_a_lasting_leap_is_believed_but_not_counted(bus, feed):
    feed(*road(bus, [*range(0, 40, 2), *range(FAR, FAR + 40, 2)]))
    journey = told(bus)
    assert (units(journey.distance_m), journey.jumps) == (76, 0)


@pytest.mark.parametrize(("speed", "ignition"), [(0, 0), (0, 1), (3, 0), (2, 1), (None, 1), (7, 0)])
def test_a_night_of_drift_is_one_stop_and_no_distance(bus, feed, speed, ignition):
    chance = random.Random(1)
    cloud = [(chance.uniform(-0.3, 0.3), chance.uniform(-0.3, 0.3)) for _ in range(361)]
    feed(*road(bus, cloud, start=start_of(DAY), every=60, speed=speed, ignition=ignition))
    journey = told(bus)
    assert (journey.distance_m, journey.trips, journey.drifts, journey.jumps) == (0, [], 360, 0)
    assert [stop.duration_s for stop in journey.stops] == [6 * 3600]


def test_a_crawl_in_traffic_counts_in_full(bus, feed):
    feed(*road(bus, [step / 10 for step in range(91)], speed=2))
    journey = told(bus)
    assert ([units(trip.distance_m) for trip in journey.trips], journey.stops) == ([9], [])
    # Only until it first leaves the circle can it not be told from drift.
    assert marked(bus, Mark.DRIFT) == [1, 2, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("speed", [0, None])
@pytest.mark.parametrize("ignition", [0, 1])
def test_a_vehicle_that_plainly_advances_moves_whatever_speed_it_states(bus, feed, speed, ignition):
    feed(*road(bus, [0, 0, *range(0, 42, 2), 40], speed=speed, ignition=ignition))
    journey = told(bus)
    assert ([units(trip.distance_m) for trip in journey.trips], journey.jumps) == ([40], 0)


@pytest.mark.parametrize(("every", "step"), [(60, 9), (600, 70)])
@pytest.mark.parametrize("speed", [0, 45])
def test_sparse_frames_there_and_back_give_the_sum_of_their_legs(bus, feed, every, step, speed):
    feed(*road(bus, [n * step for n in (0, 1, 2, 3, 2, 1, 0)], every=every, speed=speed))
    journey = told(bus)
    assert [units(trip.distance_m) for trip in journey.trips] == [6 * step]
    assert (journey.moving_s, journey.gaps) == (6 * every, [])


def test_a_leg_is_measured_on_the_great_circle(bus, feed):
    feed(*road(bus, [0, (0, 100)], every=600))
    # A tenth of a degree of longitude, times the cosine of 25.569°.
    assert told(bus).distance_m == pytest.approx(10_030.5, abs=0.1)


def test_frames_without_a_fix_are_reports_and_no_more(bus, feed):
    feed(*road(bus, [0, 2]), *road(bus, [4, 6], start=after(minutes=20)))
    feed(*road(bus, [FAR] * 3, start=after(minutes=5), every=300, fix=False))
    journey, summary = told(bus), DaySummary.objects.get()
    assert (units(journey.distance_m), marked(bus, Mark.NO_FIX)) == (6, [2, 3, 4])
    assert [gap.reports for gap in journey.gaps] == [3]
    assert (summary.reports, summary.reports_with_fix, summary.reporting_s) == (7, 4, 1220)
    assert (summary.first_at, summary.last_at) == (NOON, after(seconds=1220))


def test_two_reports_in_one_second_are_both_kept_and_add_no_detour(bus, feed):
    feed(*road(bus, [10, 8, 6]), *road(bus, [7.9], start=after(seconds=20), kind="HB,13"))
    journey = told(bus)
    assert (journey.reports, journey.jumps, units(journey.distance_m)) == (4, 0, 4)


def test_a_report_whose_time_is_suspect_adds_no_distance(bus, feed, time_machine):
    time_machine.move_to(after(seconds=30))
    feed(*road(bus, [0, 2]), frames.report(bus.imei, time=after(days=40), at=place(-3)))
    feed(*road(bus, [4], start=after(seconds=40)))
    assert (units(told(bus).distance_m), marked(bus, Mark.TIME_SUSPECT)) == (4, [2])


def test_frames_sent_newest_first_fall_into_place(bus, feed):
    for frame in reversed(road(bus, [0, 2, 4, FAR, 8, 10])):
        feed(frame)
        summarise_days()
    [trip] = told(bus).trips
    assert (trip.origin, trip.destination, units(trip.distance_m)) == (place(0), place(10), 10)


def test_a_leg_across_midnight_counts_once_on_the_day_that_it_ends(bus, feed):
    feed(*road(bus, [0, 2, 4, 7, 9], start=MIDNIGHT - timedelta(seconds=50)))
    assert (units(told(bus).distance_m), units(told(bus, NEXT_DAY).distance_m)) == (4, 5)
    [trip] = journey_of(bus.vehicle, start_of(DAY), end_of(NEXT_DAY)).trips
    assert (units(trip.distance_m), trip.duration_s) == (9, 80)
    assert [day.trips for day in DaySummary.objects.order_by("day")] == [1, 0]


def test_a_jump_just_before_midnight_spoils_neither_day(bus, feed):
    for frame in road(bus, [0, 2, FAR, 6, 8], start=MIDNIGHT - timedelta(seconds=50)):
        feed(frame)
        summarise_days()
    assert (units(told(bus).distance_m), units(told(bus, NEXT_DAY).distance_m)) == (2, 6)


def test_the_parts_of_a_span_add_up_to_it(bus, feed):
    feed(*road(bus, [0, 2, 4, FAR, 8, 10]))
    cut = after(seconds=60)
    parts = [journey_of(bus.vehicle, *span) for span in [(NOON, cut), (cut, MIDNIGHT)]]
    assert [(units(part.distance_m), part.jumps) for part in parts] == [(4, 0), (6, 1)]


def test_a_device_swapped_at_midday_leaves_each_vehicle_its_own_part(bus, feed):
    swap, other = after(seconds=50), cast.vehicle()
    Fitment.objects.filter(pk=bus.fitment.pk).update(removed_at=swap)
    new = Fitment.objects.create(vehicle=bus.vehicle, device=cast.device(), fitted_at=swap)
    moved = Fitment.objects.create(vehicle=other, device=bus.device, fitted_at=swap)
    feed(*road(bus, [0, 2, 4, 5, 6, 7]), *road(new.device, [FAR, FAR, FAR, 6, 8]))
    assert (units(told(bus).distance_m), units(told(moved).distance_m)) == (8, 2)


def test_a_journey_from_the_transfer_on_does_not_begin_where_the_seller_was(bus, feed):
    feed(*road(bus, [0, 2, 4, 6, 8]))
    bus.vehicle.owned_since = after(seconds=30)
    [trip] = journey_of(bus.vehicle, bus.vehicle.owned_since, MIDNIGHT).trips
    assert (trip.origin, units(trip.distance_m)) == (place(4), 4)
