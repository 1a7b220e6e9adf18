"""Each vehicle's limit and category, in arrays by its id. A vehicle is read when first heard."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db import connection
from numpy.typing import NDArray

from registry.models import Vehicle

Ints = NDArray[np.int64]
NOT_READ, NO_CATEGORY = 0, 1
CATEGORY_CODES = {name: code for code, name in enumerate(Vehicle.Category.values, NO_CATEGORY + 1)}
NO_LIMIT = 255
# Rereading a few all the time catches a change that stamped no row.
FORGOTTEN_EACH_SECOND = 500
READ = "SELECT id, speed_limit_kmh, category FROM registry_vehicle WHERE id = ANY(%s::int8[])"


def sql_array(numbers: Sequence[int]) -> str:
    """Several times as quick as letting the driver adapt a long list."""
    return "{" + ",".join(map(str, numbers)) + "}"


def grown(array: NDArray[Any], highest_id: int) -> NDArray[Any]:
    if highest_id < len(array):
        return array
    larger = np.zeros((highest_id + highest_id // 8 + 64, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Fleet:
    def __init__(self) -> None:
        self.limits = np.zeros(0, np.uint8)
        self.categories = np.zeros(0, np.uint8)
        self._forgotten_up_to = 0
        self._forget_at = time.monotonic() + 1

    def forget(self, vehicle_ids: Sequence[int]) -> None:
        ids = np.array(vehicle_ids, np.int64)
        self.categories[ids[ids < len(self.categories)]] = NOT_READ

    def know(self, vehicle_ids: Ints) -> None:
        highest = int(vehicle_ids.max(initial=0))
        self.limits, self.categories = grown(self.limits, highest), grown(self.categories, highest)
        self._forget_a_slice()
        unread = vehicle_ids[self.categories[vehicle_ids] == NOT_READ]
        if not len(unread):
            return
        with connection.cursor() as cursor:
            cursor.execute(READ, [sql_array(unread.tolist())])
            rows = cursor.fetchall()
        self.limits[unread] = NO_LIMIT
        ids = [row[0] for row in rows]
        self.limits[ids] = [min(row[1], NO_LIMIT) for row in rows]
        self.categories[ids] = [CATEGORY_CODES.get(row[2], NO_CATEGORY) for row in rows]

    def _forget_a_slice(self) -> None:
        if time.monotonic() >= self._forget_at:
            start = self._forgotten_up_to if self._forgotten_up_to < len(self.categories) else 0
            self._forgotten_up_to = start + FORGOTTEN_EACH_SECOND
            self.categories[start : self._forgotten_up_to] = NOT_READ
            self._forget_at = time.monotonic() + 1
