"""Fixes as arrays, and the measures that the analysis judges them by.

Many tracks lie end to end in one array, each in a lane of its own. A lane starts with its head:
the last fix that was dealt with earlier, or zeros if there is none.
"""

import numpy as np
from numpy.typing import NDArray

from tracking.places.geometry import EARTH_RADIUS_M

SECOND_US = 1_000_000
KMH = 1 / 3.6
# No vehicle on a road is faster.
FASTEST_KMH = 250
# A receiver that stands still wanders this far.
WANDER_M = 100
# Reports further apart than this have a gap between them.
GAP_S = 15 * 60

FIX = np.dtype(
    [("time_us", "<i8"), ("lat", "<f8"), ("lon", "<f8"), ("speed_kmh", "<f4"), ("ignition", "i1")]
)
Fixes = NDArray[np.void]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def great_circle_m(lat1: Floats, lon1: Floats, lat2: Floats, lon2: Floats) -> Floats:
    across = np.cos(np.radians(lat1)) * np.cos(np.radians(lat2))
    haversine = np.sin(np.radians(lat2 - lat1) / 2) ** 2
    haversine += across * np.sin(np.radians(lon2 - lon1) / 2) ** 2
    metres: Floats = 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return metres


def between(start: Fixes, end: Fixes) -> tuple[Floats, Floats]:
    """Metres and seconds."""
    metres = great_circle_m(start["lat"], start["lon"], end["lat"], end["lon"])
    return metres, (end["time_us"] - start["time_us"]) / SECOND_US


def legs_of(fixes: Fixes) -> tuple[Floats, Floats]:
    """The metres and seconds of the leg that ends at each fix. A head's mean nothing."""
    metres, seconds = np.zeros(len(fixes)), np.zeros(len(fixes))
    metres[1:], seconds[1:] = between(fixes[:-1], fixes[1:])
    return metres, seconds


def is_within_reach(metres: Floats, seconds: Floats) -> Flags:
    return metres <= WANDER_M + FASTEST_KMH * KMH * seconds


def latest(flags: Flags) -> Ints:
    """For each index, the last flagged one up to and including it."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))


def flags_at(indexes: Ints, size: int) -> Flags:
    flags = np.zeros(size, np.bool_)
    flags[indexes] = True
    return flags
