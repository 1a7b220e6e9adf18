"""What the threads that take frames to the database share, and the one that takes panics."""

import logging
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django import db

from tracking.ingest.arrivals import Arrival
from tracking.ingest.pipeline import Pipeline

logger = logging.getLogger(__name__)

# Faults of the database itself, to be waited out. Any other fault is blamed on a frame.
OUTAGES = (db.OperationalError, db.InterfaceError, db.InternalError, db.ProgrammingError)
RETRY_PAUSE_S = 0.5
WARN_EVERY_S = 3.0
BATCH_PAUSE_S = 0.2
# Past this, frames wait in the journal and not in memory.
MOST_URGENT_IN_MEMORY = 10_000
URGENT_SWITCH_S = 0.0001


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

    def offer(self, arrival: Arrival, *, is_repeat: bool = False) -> None:
        """Repeats are gathered for a moment, since hundreds may come each second."""
        self._waiting.append(arrival)
        if not is_repeat:
            self._wake.set()

    def rest(self) -> None:
        self._wake.wait(BATCH_PAUSE_S)
        self._wake.clear()

    def step(self) -> bool:
        arrivals = [self._waiting.popleft() for _ in range(len(self._waiting))]
        try:
            if arrivals:
                with _quick_thread_switches():
                    self._overtake(arrivals)
                    self.pipeline.rehearse(arrivals)
        except OUTAGES:
            self._waiting.extendleft(reversed(arrivals))
            self._warn(arrivals)
            raise
        return bool(arrivals) and self.stopping.is_set()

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


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """A panic makes dozens of queries, and after each it must get the interpreter back."""
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(URGENT_SWITCH_S)
    try:
        yield
    finally:
        sys.setswitchinterval(usual_s)
