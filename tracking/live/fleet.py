"""This process's picture of the fleet. Whoever asks for it first in a second brings it up to date.

Everything here queries or computes, so none of it may run on the event loop.
"""

import math
import threading
import time
from functools import cache

import numpy as np
from django.utils import timezone

from tracking.history.batches import batches_after, newest_batch_id
from tracking.history.points import microseconds_of
from tracking.live import loading
from tracking.live.drawing import Drawing, draw
from tracking.live.picture import Picture, Status
from tracking.live.selecting import Sight, View

REGISTRY_EVERY_S = 3
CONTACTS_EVERY_S = 30
# After so long unwatched, reading all markers is less work than reading the batches missed.
LONGEST_CATCH_UP_S = 60
BATCHES_AT_ONCE = 20
# A view of many vehicles is costly, and so far out that none moves a pixel in a second.
VEHICLES_DRAWN_PER_S = 40_000
LONGEST_PAUSE_S = 5


def this_second() -> int:
    return int(time.monotonic())


class Fleet:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._picture = Picture()
        self._batch_id = 0
        self._horizon: str | None = None
        self._in_emergency: list[int] = []
        self._followed_at = self._registry_at = self._contacts_at = -math.inf
        # Each with the second in which it falls due again.
        self._drawings: dict[tuple[Sight, View], tuple[int, Drawing]] = {}

    def drawing(self, sight: Sight, view: View) -> Drawing:
        with self._lock:
            now = self._catch_up()
            if (sight, view) not in self._drawings:
                drawing = draw(self._picture, sight, view)
                pause_s = min(1 + drawing.count // VEHICLES_DRAWN_PER_S, LONGEST_PAUSE_S)
                self._drawings[sight, view] = (now + pause_s, drawing)
            return self._drawings[sight, view][1]

    def count_by_status(self, sight: Sight) -> dict[Status, int]:
        with self._lock:
            self._catch_up()
            seen = sight.mask(self._picture)
            return {
                status: int(np.count_nonzero(seen & sight.with_status(self._picture, status)))
                for status in Status
            }

    def _catch_up(self) -> int:
        now = this_second()
        if now == self._followed_at:
            return now
        if now - self._followed_at > LONGEST_CATCH_UP_S:
            self._load_markers()
        self._follow_batches()
        if now - self._contacts_at >= CONTACTS_EVERY_S:
            self._picture.hear(loading.contacts_without_fix())
            self._contacts_at = now
        if now - self._registry_at >= REGISTRY_EVERY_S:
            self._follow_registry()
            self._registry_at = now
        in_emergency = loading.vehicles_in_emergency()
        if in_emergency != self._in_emergency:
            self._in_emergency = in_emergency
            self._drawings.clear()
        self._picture.judge(microseconds_of(timezone.now()), in_emergency)
        self._drawings = {key: kept for key, kept in self._drawings.items() if kept[0] > now}
        self._followed_at = now
        return now

    def _load_markers(self) -> None:
        # The cursor first: a batch that commits meanwhile is then applied twice, and never missed.
        self._batch_id = newest_batch_id()
        for markers in loading.all_markers():
            self._picture.place(markers)
            self._picture.hear(markers)

    def _follow_batches(self) -> None:
        while True:
            batches = list(batches_after(self._batch_id, limit=BATCHES_AT_ONCE))
            for batch_id, points in batches:
                self._picture.advance(points)
                self._batch_id = batch_id
            if len(batches) < BATCHES_AT_ONCE:
                return

    def _follow_registry(self) -> None:
        picture, changes = self._picture, loading.changes_since(self._horizon)
        if changes.vehicle_ids:
            self._drawings.clear()
            picture.register(loading.vehicles(changes.vehicle_ids))
        # A deleted vehicle shows only in the count.
        is_whole = np.count_nonzero(picture.registered) == changes.vehicle_count
        if not is_whole or len(changes.vehicle_ids) == loading.CHUNK:
            self._drawings.clear()
            picture.registered[:] = False
            for vehicles in loading.all_vehicles():
                picture.register(vehicles)
        self._horizon = changes.horizon


@cache
def fleet() -> Fleet:
    return Fleet()
