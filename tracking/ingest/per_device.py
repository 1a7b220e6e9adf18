"""What a stage remembers of each device, in an array that is indexed by the device's id."""

import numpy as np
from numpy.typing import DTypeLike, NDArray

from tracking.ingest.rows import Mask


class PerDevice:
    """A device that has not been heard of has zeros."""

    def __init__(self, fields: DTypeLike) -> None:
        self._table: NDArray[np.void] = np.zeros(0, fields)

    def covering(self, device_ids: NDArray[np.int64]) -> NDArray[np.void]:
        """The whole table, grown to hold these."""
        if (missing := int(device_ids.max(initial=0)) + 1 - len(self._table)) > 0:
            room = np.zeros(missing + len(self._table) // 4, self._table.dtype)
            self._table = np.concatenate([self._table, room])
        return self._table


def starts_run(keys: NDArray[np.int64]) -> Mask:
    """True for the first of each run of equal keys."""
    return np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)]


def ends_run(keys: NDArray[np.int64]) -> Mask:
    return np.concatenate([keys[1:] != keys[:-1], [True]])[: len(keys)]
