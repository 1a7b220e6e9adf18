"""The thread that stores the journal, in batches, from the checkpoint on."""

import logging
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice

from tracking.ingest.arrivals import Arrival
from tracking.ingest.journal import ANY, CAN_WAIT, ORDINARY, URGENT, Journal, Priorities
from tracking.ingest.lanes import OUTAGES, Lane
from tracking.ingest.pipeline import Covering, Pipeline
from tracking.ingest.urgent_lane import UrgentLane

logger = logging.getLogger(__name__)

BATCH_SIZE = 10_000
# Each batch costs some dozens of queries, so a busy centre waits longer for it to fill.
BUSY_BATCH, BUSY_PAUSE_S = 2000, 0.25
TICK_EVERY_S = 5.0
# Past this, frames wait in the journal and not in memory.
MOST_IN_MEMORY = 120_000
# By whether the frames can wait.
PRIORITIES: dict[bool | None, Priorities] = {None: ANY, True: {CAN_WAIT}, False: {ORDINARY, URGENT}}


class StoreLane(Lane):
    """It goes in the journal's order, except that when it is behind, live frames go first.

    The frames that can wait are then left for a second pass, which follows as time allows.
    """

    def __init__(self, pipeline: Pipeline, journal: Journal, urgent: UrgentLane) -> None:
        super().__init__(pipeline)
        self.journal = journal
        self.urgent = urgent
        self._earlier_runs_end = journal.end
        self._is_resumed = False
        self._all_until = self._live_until = 0
        # The journal's newest groups, still decoded, each with the position where it starts.
        self._recent: deque[tuple[int, Sequence[Arrival]]] = deque()
        self._recent_frames = 0
        self._unjournalled: deque[Arrival] = deque(maxlen=MOST_IN_MEMORY)
        self._lock = threading.Lock()
        self._next_tick = 0.0
        self._last_batch = 0
        # Clear while a large batch is being stored. See `Turns`.
        self.is_at_ease = threading.Event()
        self.is_at_ease.set()

    @property
    def stored_until(self) -> int:
        return self._all_until

    def offer(self, start: int, arrivals: Sequence[Arrival]) -> None:
        with self._lock:
            self._recent.append((start, arrivals))
            self._recent_frames += len(arrivals)
            while self._recent_frames > MOST_IN_MEMORY:
                self._forget_oldest()

    def offer_unjournalled(self, arrivals: Sequence[Arrival]) -> None:
        """With the journal out of order, the database may still take them."""
        self._unjournalled.extend(arrivals)

    def recover(self) -> None:
        super().recover()
        # A commit may have gone through although its answer was lost.
        self._is_resumed = False

    def rest(self) -> None:
        if self._last_batch < BUSY_BATCH:
            super().rest()
        else:
            self.stopping.wait(BUSY_PAUSE_S)

    def step(self) -> bool:
        if not self._is_resumed:
            self._all_until, self._live_until = self.pipeline.checkpoint()
            self._hurry_earlier_panics()
            self._is_resumed = True
        self.pipeline.directory.refresh()
        self._store_unjournalled()
        if not self._store_newest():
            return True
        if time.monotonic() >= self._next_tick:
            self._next_tick = time.monotonic() + TICK_EVERY_S
            self.pipeline.tick()
        self._store_those_that_waited()
        is_draining = self.stopping.is_set() and bool(self._last_batch)
        return self._all_until < self._live_until or is_draining

    def _store_newest(self) -> bool:
        """Says whether that left no live frame waiting."""
        until = self.journal.end
        is_level = self._all_until == self._live_until
        arrivals, end = self._take(self._live_until, until, can_wait=None if is_level else False)
        # A few stored frames hold nobody up, and leaving them would mean reading it all twice.
        if is_level and (end == until or _are_mostly_live(arrivals)):
            self._store(arrivals, Covering.EVERYTHING)
            self._all_until = end
        else:
            if is_level:
                arrivals, end = self._take(self._live_until, until, can_wait=False)
            self._store(arrivals, Covering.LIVE_FRAMES)
        self._live_until, self._last_batch = end, len(arrivals)
        return end == until

    def _store_those_that_waited(self) -> None:
        arrivals, end = self._take(self._all_until, self._live_until, can_wait=True)
        self._store(arrivals, Covering.EVERYTHING)
        self._all_until = end

    def _take(self, start: int, until: int, *, can_wait: bool | None) -> tuple[list[Arrival], int]:
        """A batch of that kind, or of any, and the position up to which it has all of them."""
        between = self._between(start, until, PRIORITIES[can_wait])
        wanted = between if can_wait is None else (a for a in between if a.can_wait is can_wait)
        arrivals, records = [], 0
        for arrival in wanted:
            arrivals.append(arrival)
            # One frame may be a batch of hundreds of reports, each of about a hundred bytes.
            records += len(arrival.raw) // 400 * 4 or 1
            if records >= BATCH_SIZE:
                return arrivals, arrival.position
        return arrivals, max(start, until)

    def _between(self, start: int, until: int, wanted: Priorities) -> Iterator[Arrival]:
        """What is in memory comes whatever its priority."""
        with self._lock:
            while self._recent and self._recent[0][1][-1].position <= self._all_until:
                self._forget_oldest()
            groups = list(self._recent)
        in_memory_from = min(groups[0][0], until) if groups else until
        if start < in_memory_from:
            yield from self.journal.read(start, in_memory_from, wanted)
        reached = in_memory_from
        for group_start, group in groups:
            if group_start >= until:
                break
            reached = group[-1].position
            if start <= group_start and reached <= until:
                yield from group
            elif start < reached:
                yield from (arrival for arrival in group if start < arrival.position <= until)
        # The journal's end moves a moment before its newest group is offered.
        if max(start, reached) < until:
            yield from self.journal.read(max(start, reached), until, wanted)

    def _forget_oldest(self) -> None:
        self._recent_frames -= len(self._recent.popleft()[1])

    def _hurry_earlier_panics(self) -> None:
        """A panic that an earlier run only journalled must not wait behind that run's backlog."""
        for arrival in self.journal.read(self._live_until, self._earlier_runs_end, [URGENT]):
            self.urgent.offer(arrival)
        self._earlier_runs_end = 0

    def _store_unjournalled(self) -> None:
        arrivals = [self._unjournalled.popleft() for _ in range(len(self._unjournalled))]
        waiting = iter(arrivals)
        while batch := list(islice(waiting, BATCH_SIZE)):
            try:
                self._store(batch, Covering.LIVE_FRAMES)
            except OUTAGES:
                self._unjournalled.extendleft(reversed([*batch, *waiting]))
                raise

    def _store(self, arrivals: Sequence[Arrival], covering: Covering) -> None:
        """Halves a batch that fails, so that a poisonous frame costs only itself."""
        self.urgent.let_finish(arrivals)
        try:
            if len(arrivals) >= BUSY_BATCH:
                self.is_at_ease.clear()
            if arrivals:
                self.pipeline.store(arrivals, covering)
        except OUTAGES:
            raise
        except Exception as error:
            if len(arrivals) == 1:
                logger.exception("Setting aside a frame that cannot be stored")
                reason = f"Could not be stored: {type(error).__name__}"
                self.pipeline.set_aside(arrivals[0], reason, covering)
            else:
                self._store(arrivals[: len(arrivals) // 2], covering)
                self._store(arrivals[len(arrivals) // 2 :], covering)
        finally:
            self.is_at_ease.set()


def _are_mostly_live(arrivals: Sequence[Arrival]) -> bool:
    stored_bytes = sum(len(arrival.raw) for arrival in arrivals if arrival.can_wait)
    return stored_bytes * 20 <= sum(len(arrival.raw) for arrival in arrivals)
