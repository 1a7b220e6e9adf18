"""Tells driving from standing, among fixes that are no jumps.

Distance is measured from the anchor: the last fix at which the vehicle was seen to move. A slow
fix moves the anchor only once it has left the circle in which a standing receiver wanders, so
drift adds nothing, and a crawl adds all of its length, a step at a time.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tracking.places.geometry import EARTH_RADIUS_M
from tracking.trips.fixes import (
    FASTEST_KMH,
    GAP_S,
    KMH,
    SECOND_US,
    WANDER_M,
    Fixes,
    Flags,
    Floats,
    Ints,
    flags_at,
    great_circle_m,
    is_within_reach,
    latest,
    legs_of,
)

# A stated speed from which the vehicle is taken to be driving. With the ignition off, both this
# and the circle are doubled.
DRIVING_KMH = 5
# Standing for this long ends a trip.
STOP_S = 5 * 60
SHORTEST_TRIP_M = 200
# A leg that outlasts a stop is part of a trip only if it averages this.
SLOWEST_LONG_LEG_KMH = 10
# Fixes further apart than this are not joined.
LONGEST_LEG_S = 6 * 3600
DEGREE_M = EARTH_RADIUS_M * np.pi / 180


@dataclass
class Motion:
    """Each array has a value for each fix, and describes the leg that ends there."""

    fixes: Fixes
    leg_m: Floats
    is_joined: Flags
    is_drift: Flags
    step_mm: Ints
    # Whether the step is part of a trip, since when, and whether it is the trip's first.
    is_driven: Flags
    began_us: Ints
    sets_off: Flags
    moving_us: Ints
    # Here its trip grew long enough to count.
    makes_trip: Flags
    top_speed_kmh: Floats
    # What the next fix needs to know.
    anchor_lat: Floats
    anchor_lon: Floats
    driven_us: Ints
    trip_mm: Ints


def find_motion(fixes: Fixes, heads: Ints, carried: NDArray[np.void]) -> Motion:
    is_head, time_us, speed = flags_at(heads, len(fixes)), fixes["time_us"], fixes["speed_kmh"]
    metres, seconds = legs_of(fixes)
    is_joined = ~is_head & (seconds <= LONGEST_LEG_S) & is_within_reach(metres, seconds)
    doubt = np.where(fixes["ignition"] == 0, 2, 1)
    is_fast = speed >= DRIVING_KMH * doubt
    drives = is_joined & (is_fast | np.roll(is_fast, 1)) & (metres >= 1) & (seconds > 0)

    lat, lon = fixes["lat"].copy(), fixes["lon"].copy()
    lat[heads], lon[heads] = carried["anchor_lat"], carried["anchor_lon"]
    escapes = _escapes(lat, lon, drives | ~is_joined, WANDER_M * doubt)
    moves = drives | escapes
    anchor = latest(moves | ~is_joined)
    anchor_lat, anchor_lon = lat[anchor], lon[anchor]
    from_anchor_m = great_circle_m(np.roll(anchor_lat, 1), np.roll(anchor_lon, 1), lat, lon)
    step_mm = np.rint(from_anchor_m * 1000).astype(np.int64) * moves

    is_driven = moves & ((seconds <= STOP_S) | (metres >= SLOWEST_LONG_LEG_KMH * KMH * seconds))
    driven_us = time_us.copy()
    driven_us[heads] = carried["driven_us"]
    driven_us = driven_us[latest(is_driven | is_head)]
    earlier_us = np.roll(driven_us, 1)
    crawls = escapes & (metres <= WANDER_M * doubt) & (time_us - earlier_us <= STOP_S * SECOND_US)
    began_us = np.where(crawls, earlier_us, np.roll(time_us, 1))
    sets_off = is_driven & (began_us - earlier_us >= STOP_S * SECOND_US)

    gained_mm = step_mm * is_driven
    gained_mm[heads] = carried["trip_mm"]
    total_mm = np.cumsum(gained_mm)
    trip_mm = total_mm - (total_mm - gained_mm)[latest(sets_off | is_head)]
    shortest_mm = SHORTEST_TRIP_M * 1000

    next_move = len(fixes) - 1 - latest((moves | ~is_joined)[::-1])[::-1]
    is_drift = is_joined & ~moves & ~is_fast & (from_anchor_m > 0) & ~crawls[next_move]
    has_speed = ~is_head & (is_fast | moves) & (speed <= FASTEST_KMH)
    return Motion(
        fixes=fixes,
        leg_m=metres,
        is_joined=is_joined,
        is_drift=is_drift,
        step_mm=step_mm,
        is_driven=is_driven,
        began_us=began_us,
        sets_off=sets_off,
        moving_us=(time_us - began_us) * (is_driven & (seconds <= GAP_S)),
        makes_trip=is_driven & (trip_mm >= shortest_mm) & (trip_mm - gained_mm < shortest_mm),
        top_speed_kmh=np.where(has_speed, speed, 0),
        anchor_lat=anchor_lat,
        anchor_lon=anchor_lon,
        driven_us=driven_us,
        trip_mm=np.minimum(trip_mm, shortest_mm),
    )


def _escapes(lat: Floats, lon: Floats, is_anchor: Flags, radius_m: Ints) -> Flags:
    """The slow fixes that leave the anchor's circle, and so become the anchor."""
    anchor, narrowing = latest(is_anchor), np.cos(np.radians(lat))
    limit = (radius_m / DEGREE_M) ** 2
    north, east = lat - lat[anchor], (lon - lon[anchor]) * narrowing
    is_outside = north * north + east * east > limit
    # Each escape decides where the next one is, so these few are walked one by one.
    walked = np.flatnonzero(flags_at(anchor[is_outside], len(lat))[anchor])
    columns = (walked, is_anchor[walked], *(c[walked] for c in (lat, lon, narrowing, limit)))
    found, at_lat, at_lon = [], 0.0, 0.0
    for index, is_given, y, x, narrow, most in zip(*(c.tolist() for c in columns), strict=True):
        up, across = y - at_lat, (x - at_lon) * narrow
        if is_given or up * up + across * across > most:
            at_lat, at_lon = y, x
            found.append(index)
    return flags_at(np.array(found, np.int64), len(lat)) & ~is_anchor
