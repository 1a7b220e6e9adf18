"""Positions as one array, for work on thousands at a time."""

from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)
NOT_STATED = -1
# A number that the frame did not state is NaN.
POINT = np.dtype(
    [
        ("device_id", "<i4"),
        # 0 if the device was in no vehicle at that time.
        ("vehicle_id", "<i4"),
        ("time_us", "<i8"),
        ("received_us", "<i8"),
        ("lat", "<f8"),
        ("lon", "<f8"),
        ("speed_kmh", "<f8"),
        ("heading", "<f4"),
        # 1, 0 or NOT_STATED.
        ("ignition", "i1"),
        ("has_fix", "?"),
        ("stored", "?"),
        ("time_suspect", "?"),
        # It has a fix, a vehicle, a sound time and a known sender, so it may move the marker.
        ("is_sound", "?"),
    ]
)
Points = NDArray[np.void]


def microseconds_of(moment: datetime) -> int:
    return (moment - EPOCH) // MICROSECOND


def moment_of(microseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=int(microseconds))
