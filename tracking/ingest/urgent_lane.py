"""The thread that takes a panic to the stages at once, ahead of the journal and of any backlog."""

import logging
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum, auto
from functools import partial
from typing import NamedTuple

from django import db

from tracking.ingest.arrivals import Arrival
from tracking.ingest.lanes import BATCH_PAUSE_S, OUTAGES, Lane
from tracking.ingest.pipeline import Pipeline

logger = logging.getLogger(__name__)

WARN_EVERY_S = 3.0
# Past this, frames wait in the journal and not in memory.
MOST_IN_MEMORY = 10_000
# A new panic waits for the round in hand, so rounds are short.
MOST_NEWS_A_ROUND, MOST_OTHERS_A_ROUND = 20, 50
# The store lane waits this long for a frame, and then deals with it itself.
PATIENCE_S = 2.0
THREAD_SWITCH_S = 0.0001


class Rank(IntEnum):
    PRESS = auto()
    # An OFF, a tilt or an impact.
    OTHER_NEWS = auto()
    # Anyone can invent these.
    STRANGER = auto()
    REPEAT = auto()


class Waiting(NamedTuple):
    arrival: Arrival
    sender: str
    rank: Rank


class UrgentLane(Lane):
    """It goes by rank and then by arrival, but each device's frames keep their order."""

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
        rank = Rank.REPEAT if is_repeat else self._rank_of(arrival)
        with self._round_ended:
            if len(self._waiting) >= MOST_IN_MEMORY:
                self._leave_one_to_the_journal()
            self._waiting[arrival.received_us] = Waiting(arrival, arrival.sender, rank)
        if not is_repeat:
            self._wake.set()

    def _rank_of(self, arrival: Arrival) -> Rank:
        if not arrival.records:
            # From an earlier run's journal, and late already.
            return Rank.PRESS
        if arrival.sender not in self.pipeline.directory.devices:
            return Rank.STRANGER
        return Rank.PRESS if any(record.panic for record in arrival.records) else Rank.OTHER_NEWS

    def _leave_one_to_the_journal(self) -> None:
        least = (key for key, each in self._waiting.items() if each.rank >= Rank.STRANGER)
        del self._waiting[next(least, next(iter(self._waiting)))]

    def let_finish(self, arrivals: Sequence[Arrival]) -> None:
        """For the store lane. Two lanes at one case would only wait for each other's locks."""
        if not self.is_alive():
            return
        with self._round_ended:
            for arrival in arrivals:
                if arrival.urgent and not self._is_done_with(arrival):
                    self._wake.set()
                    is_done = partial(self._is_done_with, arrival)
                    if not self._round_ended.wait_for(is_done, PATIENCE_S):
                        return

    def _is_done_with(self, arrival: Arrival) -> bool:
        return arrival.received_us not in self._waiting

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
                # Or this frame would head the lane for ever.
                with suppress(Exception):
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
    best = min(each.rank for each in waiting)
    most = MOST_NEWS_A_ROUND if best < Rank.STRANGER else MOST_OTHERS_A_ROUND
    foremost = [each for each in waiting if each.rank == best][:most]
    # With whatever their devices sent before.
    until = {each.sender: each.arrival.received_us for each in foremost}
    return [
        each.arrival for each in waiting if each.arrival.received_us <= until.get(each.sender, 0)
    ]


@contextmanager
def _quick_thread_switches() -> Iterator[None]:
    """A panic makes dozens of queries, and after each it must get the interpreter back."""
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(THREAD_SWITCH_S)
    try:
        yield
    finally:
        sys.setswitchinterval(usual_s)
