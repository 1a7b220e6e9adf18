"""What a browser draws of a track. It stays small however long the span is."""

from typing import Any

import numpy as np

from tracking.trips.analysis import Mark
from tracking.trips.fixes import GAP_S, SECOND_US, Floats
from tracking.trips.tracks import Stretch

MOST_ON_LINE = 9000
MOST_MARKED = 400


class Sample:
    """Every nth row of all that it is given, and the last. The n doubles when too many are kept."""

    def __init__(self, most: int, columns: int) -> None:
        self.every = 1
        self._most, self._seen = most, 0
        self._kept: Floats = np.empty((0, columns))
        self._last = self._kept

    def add(self, *columns: Any) -> None:
        rows = np.column_stack(columns)
        self._kept = np.concatenate([self._kept, rows[-self._seen % self.every :: self.every]])
        self._seen += len(rows)
        self._last = rows[-1:] if len(rows) else self._last
        while len(self._kept) > self._most:
            self._kept, self.every = self._kept[::2], self.every * 2

    @property
    def rows(self) -> Floats:
        has_last = (self._seen - 1) % self.every == 0
        return self._kept if has_last else np.concatenate([self._kept, self._last])


class Drawing:
    def __init__(self) -> None:
        self._line = Sample(MOST_ON_LINE, 5)
        self._marked = {mark: Sample(MOST_MARKED, 3) for mark in (Mark.DRIFT, Mark.JUMP)}
        self._pieces = 0

    def add(self, stretch: Stretch) -> None:
        motion, inside, points = stretch.motion, stretch.inside, stretch.points
        fixes, is_drift = motion.fixes[inside], motion.is_drift[inside]
        is_after_gap = fixes["time_us"] - motion.fixes["time_us"][inside - 1] > GAP_S * SECOND_US
        # Numbered, so that a break outlives the thinning of the points beside it.
        pieces = self._pieces + np.cumsum(is_after_gap | ~motion.is_joined[inside])
        self._pieces = int(pieces.max(initial=self._pieces))
        self._line.add(
            fixes["time_us"] // SECOND_US,
            np.where(is_drift, motion.anchor_lat[inside], fixes["lat"]),
            np.where(is_drift, motion.anchor_lon[inside], fixes["lon"]),
            fixes["speed_kmh"],
            pieces,
        )
        for mark, sample in self._marked.items():
            marked = points[stretch.marks == mark]
            sample.add(marked["time_us"] // SECOND_US, marked["lat"], marked["lon"])

    @property
    def is_thinned(self) -> bool:
        return self._line.every > 1

    def as_json(self) -> dict[str, list[Any]]:
        """Times are Unix seconds. A speed that was not stated is -1."""
        time, lat, lon, speed, piece = self._line.rows.T
        return {
            "time": time.astype(np.int64).tolist(),
            "lat": lat.round(6).tolist(),
            "lon": lon.round(6).tolist(),
            "speed": np.nan_to_num(speed, nan=-1).round().astype(np.int64).tolist(),
            "breaks": (np.flatnonzero(np.diff(piece)) + 1).tolist(),
            "drift": self._marked[Mark.DRIFT].rows.round(6).tolist(),
            "jumps": self._marked[Mark.JUMP].rows.round(6).tolist(),
        }
