"""However frames are ordered and batched, the figures are those of one pass."""

from datetime import timedelta
from itertools import pairwise

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support import cast
from tests.support.feed import Feed
from tests.tracking.trips.roads import DAY, MIDNIGHT, NEXT_DAY, NOON, place, road
from tracking.history.points import POINT, microseconds_of
from tracking.models import DaySummary
from tracking.summaries.redoing import redo_days
from tracking.summaries.tasks import summarise_days
from tracking.trips.analysis import CARRIED, Progress, analyse, order_of
from tracking.trips.journey import journey_of

# A spell of frames: how many, seconds apart, advance, offset from the road, speed, ignition, fix.
SPELL = st.tuples(
    st.sampled_from([1, 1, 2, 3, 5, 12, 13, 16]),
    st.sampled_from([0, 5, 20, 20, 20, 60, 400, 1000]),
    st.sampled_from([0, 0.1, -0.3, 0.6, 2, 2, 9]),
    st.sampled_from([0, 0, 0, 0, 0.2, 3, 8, 50, 900]),
    st.sampled_from([0, 2, 7, 40, 40, None]),
    st.sampled_from([0, 1, 1]),
    st.sampled_from([True] * 7 + [False]),
)


def unrolled(spells):
    second = north = 0
    for count, every, advance, east, speed, ignition, fix in spells:
        for _ in range(count):
            second, north = second + every, north + advance
            yield second, (north, east), speed, ignition, fix


def points_from(spells):
    rows = list(unrolled(spells))
    points = np.zeros(len(rows), POINT)
    seconds, spots, points["speed_kmh"], points["ignition"], points["has_fix"] = zip(
        *rows, strict=True
    )
    points["time_us"] = microseconds_of(NOON - timedelta(hours=12)) + np.array(seconds) * 10**6
    points["lat"], points["lon"] = zip(*(place(*spot) for spot in spots), strict=True)
    return points[order_of(points, np.zeros(len(points), np.int64), DAY)]


@settings(max_examples=150, deadline=None, database=None)
@given(st.lists(st.lists(SPELL, min_size=1, max_size=12), min_size=1, max_size=3), st.randoms())
def test_days_given_in_parts_and_side_by_side_come_out_as_each_does_whole(days, chance):
    tracks = [points_from(spells) for spells in days]
    blank = np.zeros(len(tracks), CARRIED)
    cuts = [[0, *sorted(chance.choices(range(len(t) + 1), k=9)), len(t)] for t in tracks]
    progress = Progress.of(blank)
    for nth in range(10):
        parts = [track[at[nth] : at[nth + 1]] for track, at in zip(tracks, cuts, strict=True)]
        lanes = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        analysis = analyse(progress, np.concatenate(parts), lanes)
        progress = analysis.progress
    for lane, track in enumerate(tracks):
        whole = analyse(Progress.of(blank[:1]), track, np.zeros(len(track), np.int64))
        for name in set(CARRIED.names) - {"is_believed", "is_odd"}:
            assert analysis.outcome[name][lane].tobytes() == whole.outcome[name].tobytes(), name


@settings(
    max_examples=15,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(st.lists(SPELL, min_size=2, max_size=8), st.randoms(use_true_random=True))
def test_any_order_of_real_frames_around_midnight_gives_the_same_summaries(db, spells, chance):
    bus, rows = cast.bus(), list(unrolled(spells))
    start, feed = MIDNIGHT - timedelta(seconds=chance.choice(rows)[0]), Feed()
    # Two frames of one second and one place would be a resend, of which the first is kept.
    sent = {
        (second, place(*spot)): road(
            bus, [spot], start=start + timedelta(seconds=second), speed=speed, ignition=on, fix=fix
        )[0]
        for second, spot, speed, on, fix in rows
    }
    disorder = chance.choice([0, 3, 1000])
    order = sorted(enumerate(sent.values()), key=lambda f: f[0] + chance.uniform(0, disorder))
    cuts = sorted({0, *chance.choices(range(len(order)), k=5), len(order)})
    for low, high in pairwise(cuts):
        feed(*(frame for _, frame in order[low:high]))
        if chance.random() < 0.7:
            summarise_days()
    summarise_days()

    days = DaySummary.objects.filter(vehicle=bus.vehicle).order_by("day")
    figures = ["day", "reports", "reports_with_fix", "first_at", "last_at", "reporting_s"]
    figures += ["distance_m", "moving_s", "trips", "top_speed_kmh"]
    followed = list(days.values(*figures))
    days.delete()
    redo_days(DAY - timedelta(days=1), NEXT_DAY + timedelta(days=1), [bus.vehicle.pk])
    assert followed == list(days.values(*figures))
    journey = journey_of(bus.vehicle, start, start + timedelta(days=2))
    assert round(sum(day["distance_m"] for day in followed), 3) == journey.distance_m
    assert sum(day["trips"] for day in followed) == len(journey.trips)
