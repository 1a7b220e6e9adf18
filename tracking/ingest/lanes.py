"""The two threads that take frames to the database: one for panics, one for everything."""

import logging
import threading
import time
from collections import deque
from collections.abc import Sequence
from itertools import islice

from django import db

from tracking.ingest.arrivals import Arrival
from tracking.ingest.journal import Journal
from tracking.ingest.pipeline import Pipeline

logger = logging.getLogger(__name__)

# Faults of the database itself, to be waited out. Any other fault is blamed on a frame.
OUTAGES = (db.OperationalError, db.InterfaceError, db.InternalError, db.ProgrammingError)
RETRY_PAUSE_S = 0.5
WARN_EVERY_S = 3.0
BATCH_PAUSE_S = 0.2
BATCH_SIZE = 5000
TICK_EVERY_S = 5.0
# Past these, frames wait in the journal and not in memory.
MOST_URGENT_IN_MEMORY = 10_000
MOST_IN_MEMORY = 50_000


class Lane(threading.Thread):
    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(name=type(self).__name__, daemon=True)
        self.pipeline = pipeline
        self.stopping = threading.Event()

    def step(self) -> bool:
        """Does one round of work, and says whether there was any."""
        raise NotImplementedError

    def rest(self) -> None:
        self.stopping.wait(BATCH_PAUSE_S)

    def recover(self) -> None:
        db.connection.close()

    def run(self) -> None:
        failing = False
        while True:
            is_last_round = self.stopping.is_set()
            try:
                busy = self.step()
                failing = False
            except Exception:
                if not failing:
                    logger.exception("%s cannot reach its store, and keeps trying", self.name)
                busy, failing = False, True
                self.recover()
            if is_last_round and not busy:
                db.connection.close()
                return
            if failing:
                self.stopping.wait(RETRY_PAUSE_S)
            elif not busy:
                self.rest()


class UrgentLane(Lane):
    """Takes a panic to the stages at once, ahead of the journal and of any backlog."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(pipeline)
        self._waiting: deque[Arrival] = deque(maxlen=MOST_URGENT_IN_MEMORY)
        self._wake = threading.Event()
        self._warned_at = 0.0
        self._last_warned: Arrival | None = None

    def offer(self, arrival: Arrival) -> None:
        self._waiting.append(arrival)
        self._wake.set()

    def rest(self) -> None:
        self._wake.wait(BATCH_PAUSE_S)
        self._wake.clear()

    def step(self) -> bool:
        arrivals = [self._waiting.popleft() for _ in range(len(self._waiting))]
        try:
            if arrivals:
                self._overtake(arrivals)
        except OUTAGES:
            self._waiting.extendleft(reversed(arrivals))
            self._warn(arrivals)
            raise
        return bool(arrivals)

    def _overtake(self, arrivals: Sequence[Arrival]) -> None:
        # A connection that died while idle is no outage, and must not delay a panic.
        if db.connection.connection and not db.connection.is_usable():
            db.connection.close()
        try:
            self.pipeline.overtake(arrivals)
        except OUTAGES:
            raise
        except Exception:
            if len(arrivals) == 1:
                logger.exception("An urgent frame could not be handled")
                self.pipeline.warn(arrivals)
            else:
                for arrival in arrivals:
                    self._overtake([arrival])

    def _warn(self, arrivals: Sequence[Arrival]) -> None:
        """Repeats itself, for screens that were opened or reconnected since."""
        now = time.monotonic()
        if arrivals[-1] is not self._last_warned or now - self._warned_at > WARN_EVERY_S:
            self._last_warned, self._warned_at = arrivals[-1], now
            self.pipeline.warn(arrivals)


class StoreLane(Lane):
    """Stores the journal in order, in batches, from the checkpoint on."""

    def __init__(self, pipeline: Pipeline, journal: Journal, urgent: UrgentLane) -> None:
        super().__init__(pipeline)
        self.journal = journal
        self.urgent = urgent
        self._earlier_runs_end = journal.end
        self._checkpoint: int | None = None
        # The journal's newest entries, still decoded, each with the position where it starts.
        self._recent: deque[tuple[int, Arrival]] = deque(maxlen=MOST_IN_MEMORY)
        self._unjournalled: deque[Arrival] = deque(maxlen=MOST_IN_MEMORY)
        self._lock = threading.Lock()
        self._next_tick = 0.0

    def offer(self, start: int, arrivals: Sequence[Arrival]) -> None:
        with self._lock:
            for arrival in arrivals:
                self._recent.append((start, arrival))
                start = arrival.position

    def offer_unjournalled(self, arrivals: Sequence[Arrival]) -> None:
        """With the journal out of order, the database may still take them."""
        self._unjournalled.extend(arrivals)

    def recover(self) -> None:
        super().recover()
        # A commit may have gone through although its answer was lost.
        self._checkpoint = None

    def step(self) -> bool:
        if self._checkpoint is None:
            self._checkpoint = self.pipeline.checkpoint()
            self._hurry_earlier_panics(self._checkpoint)
        self.pipeline.directory.refresh()
        self._store_unjournalled()
        arrivals, end = self._next_batch(self._checkpoint)
        if arrivals:
            self._store(arrivals)
        self._checkpoint = end
        if len(arrivals) < BATCH_SIZE and time.monotonic() >= self._next_tick:
            self._next_tick = time.monotonic() + TICK_EVERY_S
            self.pipeline.tick()
        # A short batch means we have caught up, and waiting lets the next one fill.
        return len(arrivals) == BATCH_SIZE or (self.stopping.is_set() and bool(arrivals))

    def _hurry_earlier_panics(self, checkpoint: int) -> None:
        """A panic that an earlier run only journalled must not wait behind that run's backlog."""
        for arrival in self.journal.read(checkpoint, self._earlier_runs_end):
            if arrival.urgent:
                self.urgent.offer(arrival)
        self._earlier_runs_end = 0

    def _store_unjournalled(self) -> None:
        count = min(len(self._unjournalled), BATCH_SIZE)
        if arrivals := [self._unjournalled.popleft() for _ in range(count)]:
            try:
                self._store(arrivals)
            except OUTAGES:
                self._unjournalled.extendleft(reversed(arrivals))
                raise

    def _next_batch(self, start: int) -> tuple[list[Arrival], int]:
        with self._lock:
            recent = self._recent
            while recent and recent[0][0] < start:
                recent.popleft()
            if recent and recent[0][0] == start:
                arrivals = [arrival for _, arrival in islice(recent, BATCH_SIZE)]
                return arrivals, arrivals[-1].position
            until = recent[0][0] if recent else self.journal.end
        if start >= until:
            return [], start
        arrivals = list(islice(self.journal.read(start, until), BATCH_SIZE))
        return arrivals, arrivals[-1].position if len(arrivals) == BATCH_SIZE else until

    def _store(self, arrivals: Sequence[Arrival]) -> None:
        """Halves a batch that fails, so that a poisonous frame costs only itself."""
        try:
            self.pipeline.store(arrivals)
        except OUTAGES:
            raise
        except Exception as error:
            if len(arrivals) == 1:
                logger.exception("Setting aside a frame that cannot be stored")
                self.pipeline.set_aside(arrivals[0], f"Could not be stored: {type(error).__name__}")
            else:
                self._store(arrivals[: len(arrivals) // 2])
                self._store(arrivals[len(arrivals) // 2 :])
