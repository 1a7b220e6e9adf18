"""Where a vehicle was at a given time."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from registry.days import day_of, start_of
from registry.models import Vehicle
from tracking.history.points import MICROSECOND, moment_of
from tracking.trips.fixes import GAP_S
from tracking.trips.tracks import Track

DAYS_SEARCHED = 7


@dataclass(frozen=True)
class Whereabouts:
    vehicle: Vehicle | None
    time: datetime
    lat: float
    lon: float
    speed_kmh: float | None
    # How long before the time asked for the fix was taken.
    age_s: int

    @property
    def is_old(self) -> bool:
        return self.age_s > GAP_S


def whereabouts_at(track: Track, moment: datetime) -> Whereabouts | None:
    """The last fix up to that moment that was no jump, from that day or the week before it."""
    end = moment + MICROSECOND
    for back in range(DAYS_SEARCHED + 1):
        start = start_of(day_of(moment) - timedelta(days=back))
        for stretch in reversed(list(track.stretches(start, end))):
            if len(stretch.sources):
                point = stretch.points[stretch.sources[-1]]
                time, speed = moment_of(point["time_us"]), float(point["speed_kmh"])
                return Whereabouts(
                    vehicle=stretch.vehicle,
                    time=time,
                    lat=float(point["lat"]),
                    lon=float(point["lon"]),
                    speed_kmh=None if np.isnan(speed) else speed,
                    age_s=int((moment - time).total_seconds()),
                )
        end = start
    return None
