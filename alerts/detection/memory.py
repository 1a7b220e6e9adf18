"""The frames that this process last saw of each vehicle.

A quiet vehicle has no trail, so when one begins, this says where the vehicle came from. It is
only a help: nothing is doubled if it is lost, or if another process has seen newer frames.
"""

import numpy as np
from numpy.typing import NDArray

from alerts.detection.fleet import Ints, grown
from alerts.detection.natures import SECOND_US
from tracking.history.points import POINT, Points

GLIMPSE = np.dtype([("time_s", "<u4"), ("lat", "<f4"), ("lon", "<f4"), ("speed_kmh", "<f2")])
# The newest frame, and the last one to arrive out of order.
NEWEST, OUT_OF_ORDER = 0, 1
# Well within the time for which a trail is kept, or a frame might contradict a forgotten one.
OLDEST_RECALLED_S = 2 * 3600


class Memory:
    def __init__(self) -> None:
        self._glimpses = np.zeros((0, 2), GLIMPSE)
        self._received_us = 0
        self._undo: tuple[Ints, NDArray[np.void]] | None = None

    def begin(self, points: Points) -> None:
        """Frames that arrived no later than the last batch's show that it was rolled back."""
        self._glimpses = grown(self._glimpses, int(points["vehicle_id"].max()))
        if self._undo and points["received_us"].min() <= self._received_us:
            vehicle_ids, before = self._undo
            self._glimpses[vehicle_ids] = before
        self._undo = None

    def is_out_of_order(self, points: Points) -> NDArray[np.bool_]:
        newest_s = self._glimpses["time_s"][points["vehicle_id"], NEWEST]
        is_older: NDArray[np.bool_] = points["time_us"] // SECOND_US < newest_s
        return is_older

    def recall(self, vehicle_ids: Ints, around_us: Ints) -> Points:
        glimpses = self._glimpses[vehicle_ids]
        age_s = (around_us // SECOND_US)[:, None] - glimpses["time_s"]
        is_near = np.abs(age_s) <= OLDEST_RECALLED_S
        is_near[:, NEWEST] |= age_s[:, NEWEST] < 0
        points = np.zeros(np.count_nonzero(is_near), POINT)
        points["vehicle_id"] = vehicle_ids[np.nonzero(is_near)[0]]
        glimpses = glimpses[is_near]
        points["time_us"] = glimpses["time_s"].astype(np.int64) * SECOND_US
        for name in ("lat", "lon", "speed_kmh"):
            points[name] = glimpses[name]
        return points

    def remember(self, points: Points) -> None:
        """`points` are in the order of their times."""
        vehicle_ids = points["vehicle_id"].astype(np.int64)
        self._undo = (vehicle_ids, self._glimpses[vehicle_ids])
        self._received_us = int(points["received_us"].max())
        glimpses = np.empty(len(points), GLIMPSE)
        glimpses["time_s"] = points["time_us"] // SECOND_US
        glimpses["lat"], glimpses["lon"] = points["lat"], points["lon"]
        glimpses["speed_kmh"] = points["speed_kmh"].clip(0, 999)
        # Where a vehicle is named twice the last value stays: the newest, or the last to arrive.
        is_older = self.is_out_of_order(points)
        self._glimpses[vehicle_ids[~is_older], NEWEST] = glimpses[~is_older]
        older = np.flatnonzero(is_older)
        older = older[np.argsort(points["received_us"][older], kind="stable")]
        self._glimpses[vehicle_ids[older], OUT_OF_ORDER] = glimpses[older]
