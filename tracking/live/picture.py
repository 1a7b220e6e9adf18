"""The whole fleet as arrays, with each vehicle at the index of its id."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from registry.models import Vehicle
from tracking.history.points import Points

MICRODEGREES = 1_000_000
MOVING_KMH = 3
STALE_AFTER_US = 600 * 1_000_000
# Each array holds a choice as its index in these lists.
CATEGORIES = list(Vehicle.Category.values)
SPARE_ROOM = 1000

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]
Records = NDArray[np.void]


class Status(StrEnum):
    MOVING = "moving"
    STOPPED = "stopped"
    NO_FIX = "no_fix"
    SILENT = "silent"
    EMERGENCY = "emergency"

    @property
    def code(self) -> int:
        return STATUSES.index(self)


STATUSES = list(Status)


class Picture:
    def __init__(self) -> None:
        self.registered = np.zeros(0, np.bool_)
        self.number = np.zeros(0, "S16")
        self.category = np.zeros(0, np.int8)
        self.office_id = np.zeros(0, np.int32)
        self.owner_id = np.zeros(0, np.int32)
        self.owned_since_us = np.zeros(0, np.int64)

        # The marker, in microdegrees. A vehicle without one has `fixed_us` of 0.
        self.lat = np.zeros(0, np.int32)
        self.lon = np.zeros(0, np.int32)
        self.speed_kmh = np.zeros(0, np.float32)
        self.heading = np.zeros(0, np.float32)
        # The earlier of the fix's own time and its arrival.
        self.fixed_us = np.zeros(0, np.int64)
        self.heard_us = np.zeros(0, np.int64)

        # Worked out by `judge`. No status here is EMERGENCY, which not every user may know.
        self.status = np.zeros(0, np.int8)
        self.on_map = np.zeros(0, np.bool_)
        self.in_emergency = np.zeros(0, np.bool_)

    def _rows(self, ids: NDArray[np.integer]) -> Rows:
        if len(ids) and (missing := int(ids.max()) + 1 - len(self.lat)) > 0:
            for name, column in list(vars(self).items()):
                room = np.zeros(missing + SPARE_ROOM, column.dtype)
                setattr(self, name, np.concatenate([column, room]))
        return ids.astype(np.intp)

    def register(self, vehicles: Records) -> None:
        rows = self._rows(vehicles["vehicle_id"])
        self.registered[rows] = True
        for name in ("number", "category", "office_id", "owner_id", "owned_since_us"):
            getattr(self, name)[rows] = vehicles[name]

    def place(self, markers: Records) -> None:
        rows = self._rows(markers["vehicle_id"])
        self.lat[rows] = np.rint(markers["lat"] * MICRODEGREES)
        self.lon[rows] = np.rint(markers["lon"] * MICRODEGREES)
        self.speed_kmh[rows] = markers["speed_kmh"]
        self.heading[rows] = markers["heading"]
        self.fixed_us[rows] = np.minimum(markers["time_us"], markers["received_us"])

    def hear(self, contacts: Records) -> None:
        rows = self._rows(contacts["vehicle_id"])
        np.maximum.at(self.heard_us, rows, contacts["received_us"].astype(np.int64))

    def advance(self, points: Points) -> None:
        """Does with one batch what MOVE_MARKERS does to the table."""
        self.hear(points)
        sound = np.flatnonzero(points["is_sound"])
        ids, time_us, received_us, stored = (
            points[name][sound] for name in ("vehicle_id", "time_us", "received_us", "stored")
        )
        order = np.lexsort((-received_us, stored, -np.minimum(time_us, received_us), ids))
        best = order[np.diff(ids[order], prepend=0) != 0]
        is_newer = time_us[best] >= self.fixed_us[ids[best]]
        self.place(points.take(sound[best[is_newer]]))

    def judge(self, now_us: int, in_emergency: list[int]) -> None:
        rows = self._rows(np.array(in_emergency, np.intp))
        self.in_emergency[:] = False
        self.in_emergency[rows] = True
        self.on_map = self.registered & (self.fixed_us > 0)
        # Arithmetic, since assigning through masks of this size takes ten times as long.
        is_stopped = ~(self.speed_kmh > MOVING_KMH)
        self.status = is_stopped * np.int8(Status.STOPPED.code)
        for status, latest_us in ((Status.NO_FIX, self.fixed_us), (Status.SILENT, self.heard_us)):
            is_stale = latest_us < now_us - STALE_AFTER_US
            np.maximum(self.status, is_stale * np.int8(status.code), out=self.status)
