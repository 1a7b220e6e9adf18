"""The thread that takes a panic to the stages at once, ahead of the journal and of any backlog."""

import logging
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from django import db

from tracking.ingest.arrivals import Arrival
from tracking.ingest.lanes import BATCH_PAUSE_S, OUTAGES, Lane
from tracking.ingest.pipeline import Pipeline

logger = logging.getLogger(__name__)

WARN_EVERY_S = 3.0
# Past this, frames wait in the journal and not in memory.
MOST_IN_MEMORY = 10_000
# A new panic waits for one round at most, so rounds are short.
MOST_NEWS_A_ROUND, MOST_OTHERS_A_ROUND = 10, 50
# After this long without a finished round, the store lane does the work itself.
PATIENCE_S = 2.0
THREAD_SWITCH_S = 0.0001


class Waiting(NamedTuple):
    arrival: Arrival
    imei: str
    # From a registered device, and not just its signal again.
    is_news: bool


class UrgentLane(Lane):
    """News goes before repeats and strangers, but each device's frames keep their order."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(pipeline)
        # By the time of arrival. Each stays until it is dealt with.
        self._waiting: dict[int, Waiting] = {}
        self._round_ended = threading.Condition()
        self._wake = threading.Event()
        self._warned_at = 0.0
        self._last_warned: Arrival | None = None

    def offer(self, arrival: Arrival, *, is_repeat: bool = False) -> None:
        """Repeats are gathered for a moment, since hundreds may come each second."""
        imei = (arrival.records and arrival.records[0].imei) or arrival.link_imei
        is_news = not is_repeat and imei in self.pipeline.directory.devices
        with self._round_ended:
            if len(self._waiting) >= MOST_IN_MEMORY:
                del self._waiting[next(iter(self._waiting))]
            self._waiting[arrival.received_us] = Waiting(arrival, imei, is_news)
        if not is_repeat:
            self._wake.set()

    def let_finish(self, arrivals: Sequence[Arrival]) -> None:
        """For the store lane. Two lanes at one case would only wait for each other's locks."""
        with self._round_ended:
            for arrival in arrivals:
                while arrival.urgent and arrival.received_us in self._waiting:
                    self._wake.set()
                    if not (self.is_alive() and self._round_ended.wait(PATIENCE_S)):
                        return

    def rest(self) -> None:
        self._wake.wait(BATCH_PAUSE_S)
        self._wake.clear()

    def step(self) -> bool:
        with self._round_ended:
            waiting = list(self._waiting.values())
        if not waiting:
            return False
        arrivals = _next_round(waiting)
        try:
            with _quick_thread_switches():
                self._overtake(arrivals)
                self.pipeline.rehearse(arrivals)
        except OUTAGES:
            self._warn([each.arrival for each in waiting])
            raise
        with self._round_ended:
            for arrival in arrivals:
                self._waiting.pop(arrival.received_us, None)
            self._round_ended.notify_all()
        return len(arrivals) < len(waiting) or self.stopping.is_set()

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


def _next_round(waiting: Sequence[Waiting]) -> list[Arrival]:
    hurried = set([each.imei for each in waiting if each.is_news][:MOST_NEWS_A_ROUND])
    if hurried:
        return [each.arrival for each in waiting if each.imei in hurried]
    return [each.arrival for each in waiting[:MOST_OTHERS_A_ROUND]]


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """A panic makes dozens of queries, and after each it must get the interpreter back."""
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(THREAD_SWITCH_S)
    try:
        yield
    finally:
        sys.setswitchinterval(usual_s)
