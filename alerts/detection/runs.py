"""Frames that follow each other closely and say the same of a condition."""

import math
import struct
from dataclasses import dataclass, fields, replace
from operator import attrgetter

from alerts.detection.natures import SECOND_US

# A frame's verdict. It is unclear within the margin of a boundary, or without a speed.
FAILS, UNCLEAR, HOLDS = -1, 0, 1
# Frames further apart make two runs, so that stored ones can still fall between them.
WIDEST_STEP_US = 90 * SECOND_US
_LAYOUT = struct.Struct("<bqqIdddddHq?????q")


@dataclass(slots=True)
class Run:
    """A single frame is a run too. A number that is not known is NaN."""

    verdict: int
    first_us: int
    last_us: int
    frames: int
    lat: float
    lon: float
    last_lat: float
    last_lon: float
    top_kmh: float
    limit_kmh: int
    device_id: int
    starts_moving: bool
    starts_live: bool
    has_live: bool
    # The device itself raised the alert.
    is_reported: bool = False
    # Shown to be no jump, spike or drift.
    is_sure: bool = False
    # The alert that was raised for this run. It stays with it, whatever arrives around it.
    alert_id: int = 0

    def absorb(self, other: "Run") -> None:
        """Takes all but the other's alert."""
        if other.first_us < self.first_us:
            self.first_us = other.first_us
            self.starts_moving, self.starts_live = other.starts_moving, other.starts_live
            if not math.isnan(other.lat):
                self.lat, self.lon = other.lat, other.lon
        elif math.isnan(self.lat):
            self.lat, self.lon = other.lat, other.lon
        if other.last_us >= self.last_us:
            self.last_us, self.device_id = other.last_us, other.device_id
            self.last_lat, self.last_lon = other.last_lat, other.last_lon
        if other.top_kmh > self.top_kmh or math.isnan(self.top_kmh):
            self.top_kmh = other.top_kmh
        self.frames += other.frames
        self.limit_kmh = self.limit_kmh or other.limit_kmh
        self.has_live |= other.has_live
        self.is_reported |= other.is_reported
        self.is_sure |= other.is_sure

    def ends(self) -> tuple["Run", "Run"]:
        """Its first frame and its last."""
        return (
            replace(self, last_us=self.first_us, last_lat=self.lat, last_lon=self.lon),
            replace(self, first_us=self.last_us, lat=self.last_lat, lon=self.last_lon, alert_id=0),
        )


def pack(runs: list[Run]) -> bytes:
    return b"".join([_LAYOUT.pack(*_fields_of(run)) for run in runs])


def unpack(packed: bytes) -> list[Run]:
    return [Run(*values) for values in _LAYOUT.iter_unpack(packed)]


_fields_of = attrgetter(*(field.name for field in fields(Run)))
