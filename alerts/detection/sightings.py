"""A batch's positions, vehicle by vehicle, with what each says."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from alerts.detection.runs import FAILS, Run
from alerts.detection.trails import Key
from alerts.detection.verdicts import Judgement
from alerts.models.limits import AlertSettings
from tracking.history.points import Points
from tracking.ingest.arrivals import LIVE_TOLERANCE

_LIVE_WITHIN_US = int(LIVE_TOLERANCE.total_seconds() * 1e6)


class Sighting(NamedTuple):
    at: int
    time_us: int
    received_us: int
    lat: float
    lon: float
    speed_kmh: float
    limit_kmh: int
    device_id: int
    is_moving: bool
    is_live: bool
    said: dict[Key, int]

    def frame(self, key: Key, limit_kmh: int) -> Run:
        _, time_us, _, lat, lon, speed_kmh, _, device_id, is_moving, is_live, said = self
        return Run(
            said.get(key, FAILS), time_us, time_us, 1, lat, lon, lat, lon, speed_kmh,
            limit_kmh, device_id, is_moving, is_live, is_live,
        )  # fmt: skip


def sightings_of(
    vehicle_ids: Collection[int], points: Points, judgement: Judgement, settings: AlertSettings
) -> dict[int, list[Sighting]]:
    chosen = np.flatnonzero(np.isin(points["vehicle_id"], list(vehicle_ids)))
    some, speeds = points[chosen], judgement.speeds[chosen]
    # Some devices send a backlog marked as live.
    is_live = ~some["stored"] & (some["received_us"] - some["time_us"] <= _LIVE_WITHIN_US)
    columns = (
        *(some["vehicle_id"], chosen, some["time_us"], some["received_us"], some["lat"]),
        *(some["lon"], speeds, judgement.limits[chosen], some["device_id"]),
        *(speeds >= settings.moving_kmh, is_live),
    )
    found = defaultdict(list)
    for row in zip(*(column.tolist() for column in columns), strict=True):
        found[row[0]].append(Sighting._make((*row[1:], judgement.verdicts.get(row[1], {}))))
    return found
