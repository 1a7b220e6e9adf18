"""The one analysis behind replay, exports and day summaries. It touches no database.

It takes any number of vehicle-days at once, a lane each, and can go on from where it stopped:
a day given in parts comes out exactly as one given whole.
"""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from registry.days import start_of
from tracking.history.points import Points, microseconds_of
from tracking.trips.fixes import FIX, GAP_S, SECOND_US, Fixes, Flags, Ints, latest
from tracking.trips.jumps import find_jumps
from tracking.trips.motion import LONGEST_LEG_S, Motion, find_motion

# Summaries store this. One of another size is redone, so a change of meaning must change the size.
CARRIED = np.dtype(
    [
        # The last fix that was dealt with, and what the next needs to know of it.
        ("head", FIX),
        ("is_believed", "?"),
        ("is_odd", "?"),
        ("anchor_lat", "<f8"),
        ("anchor_lon", "<f8"),
        ("driven_us", "<i8"),
        ("trip_mm", "<i4"),
        # The day's figures up to that fix. Whole numbers add up the same in any grouping.
        ("distance_mm", "<i8"),
        ("moving_us", "<i8"),
        ("trips", "<i2"),
        ("top_speed_kmh", "<f4"),
        # Those of all its reports so far.
        ("reports", "<i4"),
        ("reports_with_fix", "<i4"),
        ("first_us", "<i8"),
        ("last_us", "<i8"),
        ("reporting_us", "<i8"),
    ]
)
Carried = NDArray[np.void]
DAY_US = 86_400 * SECOND_US


class Mark(IntEnum):
    GOOD = 0
    DRIFT = 1
    JUMP = 2
    NO_FIX = 3
    TIME_SUSPECT = 4


@dataclass
class Progress:
    """How far each lane has come. Fixes that may yet prove to be jumps wait to be read again."""

    carried: Carried
    waiting: Fixes
    waiting_lanes: Ints

    @classmethod
    def of(cls, carried: Carried) -> Self:
        return cls(carried, np.empty(0, FIX), np.empty(0, np.int64))


@dataclass
class Analysis:
    progress: Progress
    # Each lane as it stands if no more reports come.
    outcome: Carried
    motion: Motion
    # Which of the given points each fix of `motion` is. Below 0 for those from earlier.
    sources: Ints

    def marks_of(self, points: Points) -> NDArray[np.int8]:
        marks = np.where(points["has_fix"], Mark.JUMP, Mark.NO_FIX).astype(np.int8)
        marks[points["has_fix"] & points["time_suspect"]] = Mark.TIME_SUSPECT
        given = self.sources >= 0
        marks[self.sources[given]] = np.where(self.motion.is_drift[given], Mark.DRIFT, Mark.GOOD)
        return marks


def order_of(points: Points, lanes: Ints, day: date) -> Ints:
    """Sorts a day's points by lane and time. How they arrived has no bearing, even on ties."""
    keys = lanes * DAY_US + (points["time_us"] - microseconds_of(start_of(day)))
    order = np.argsort(keys)
    keys = keys[order]
    tied = np.flatnonzero((keys == np.roll(keys, 1)) | (keys == np.roll(keys, -1)))
    twins = points[order[tied]]
    by = [twins[name] for name in ("ignition", "speed_kmh", "lon", "lat")]
    order[tied] = order[tied][np.lexsort([*by, keys[tied]])]
    return order


def handed_over(yesterday: Carried, day: date) -> Carried:
    """What a day starts from. A leg across midnight thus counts on the day on which it ends."""
    today, midnight_us = np.zeros(len(yesterday), CARRIED), microseconds_of(start_of(day))
    for name in ("head", "driven_us", "trip_mm"):
        today[name] = yesterday[name]
    today["anchor_lat"], today["anchor_lon"] = today["head"]["lat"], today["head"]["lon"]
    today[today["head"]["time_us"] < midnight_us - LONGEST_LEG_S * SECOND_US] = np.zeros(1, CARRIED)
    today["last_us"] = yesterday["last_us"] * (
        yesterday["last_us"] >= midnight_us - GAP_S * SECOND_US
    )
    return today


def analyse(before: Progress, points: Points, lanes: Ints) -> Analysis:
    """The points are in the order of `order_of`, and later than any that their lane has had."""
    carried = _with_reports(before.carried, points, lanes)
    usable = np.flatnonzero(points["has_fix"] & ~points["time_suspect"])
    fresh = np.empty(len(usable), FIX)
    for name in FIX.names or ():
        fresh[name] = points[name][usable]
    every_lane = np.arange(len(carried))
    fix_lanes = np.concatenate([every_lane, before.waiting_lanes, lanes[usable]])
    order = np.argsort(fix_lanes, kind="stable")
    fixes = np.concatenate([carried["head"], before.waiting, fresh]).take(order)
    sources = np.concatenate([np.full(len(fixes) - len(usable), -1), usable])[order]
    fix_lanes, heads = fix_lanes[order], np.flatnonzero(order < len(carried))

    jumps = find_jumps(fixes, heads, carried["is_believed"], carried["is_odd"])
    good = np.flatnonzero(~jumps.is_jump)
    among_good = np.cumsum(~jumps.is_jump) - 1
    motion = find_motion(fixes.take(good), among_good[heads], carried)

    lasts = np.append(heads, len(fixes))[1:] - 1
    settled = latest(jumps.is_settled)[lasts]
    sure = _advanced(carried, motion, among_good[heads], among_good[settled])
    sure["is_believed"] |= settled != heads
    sure["is_odd"] = jumps.is_odd[settled]
    waits: Flags = np.arange(len(fixes)) > settled[fix_lanes]
    return Analysis(
        progress=Progress(sure, fixes[waits], fix_lanes[waits]),
        outcome=_advanced(carried, motion, among_good[heads], among_good[lasts]),
        motion=motion,
        sources=sources[good],
    )


def _with_reports(carried: Carried, points: Points, lanes: Ints) -> Carried:
    carried, time_us = carried.view(np.uint8).copy().view(CARRIED), points["time_us"]
    firsts = np.flatnonzero(np.diff(lanes, prepend=-1))
    heard, counts = lanes[firsts], np.diff(firsts, append=len(lanes))
    since_us = np.diff(time_us, prepend=0)
    since_us[firsts] = time_us[firsts] - carried["last_us"][heard]
    reporting_us = since_us * (since_us <= GAP_S * SECOND_US)
    is_first = carried["reports"][heard] == 0
    carried["first_us"][heard[is_first]] = time_us[firsts[is_first]]
    carried["last_us"][heard] = time_us[firsts + counts - 1]
    carried["reports"][heard] += counts
    carried["reports_with_fix"][heard] += np.add.reduceat(points["has_fix"], firsts, dtype="i4")
    carried["reporting_us"][heard] += np.add.reduceat(reporting_us, firsts)
    return carried


def _advanced(carried: Carried, motion: Motion, heads: Ints, upto: Ints) -> Carried:
    after = carried.view(np.uint8).copy().view(CARRIED)
    after["head"] = motion.fixes.take(upto)
    for name in ("anchor_lat", "anchor_lon", "driven_us", "trip_mm"):
        after[name] = getattr(motion, name)[upto]
    gains = {
        "distance_mm": motion.step_mm,
        "moving_us": motion.moving_us,
        "trips": motion.makes_trip,
    }
    for name, gain in gains.items():
        total = np.cumsum(gain)
        after[name] += total[upto] - total[heads]
    edges = np.column_stack([heads, upto + 1]).ravel()
    top = np.maximum.reduceat(np.append(motion.top_speed_kmh, 0), edges)[::2]
    after["top_speed_kmh"] = np.maximum(after["top_speed_kmh"], top)
    return after
