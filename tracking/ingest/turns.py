"""Gives each socket its turn at having its bytes read as frames.

Taking bytes off a socket is thus quick, and the loop soon hears the next panic, however much is
waiting. It is also faster to read many sockets' frames in a row than each between system calls.
"""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable

LONGEST_SPELL_S = 0.01
# The loop lets go of the interpreter for each read. While another thread is waiting for it, that
# costs more than the read itself. So the loop stands back for a large batch, this long at a time.
LONGEST_COURTESY_S = 0.03
# The loop accepts one connection each time round, so while they come it must go round quickly.
HURRY_FOR_S, HURRIED_SPELL_S = 0.05, 0.0005
# Floods go last, but have a spell this often in any case, since one may hold a panic.
LONGEST_FLOOD_WAIT_S = 0.03

Turn = Callable[[], None]


class Turns:
    def __init__(self, store_is_at_ease: threading.Event) -> None:
        self._store_is_at_ease = store_is_at_ease
        # What has just come goes before the rest of a flood.
        self.fresh: deque[Turn] = deque()
        self.floods: deque[Turn] = deque()
        self._is_scheduled = self._is_accepting = False
        self._hurry_until = self._flood_due_at = 0.0

    def expect_connections(self) -> None:
        self._is_accepting = True
        self._hurry_until = time.monotonic() + HURRY_FOR_S

    def wait(self, turn: Turn) -> None:
        self.fresh.append(turn)
        if not self._is_scheduled:
            self._schedule()

    def wait_again(self, turn: Turn, *, is_first: bool) -> None:
        (self.floods.appendleft if is_first else self.floods.append)(turn)
        self._schedule()

    def _schedule(self) -> None:
        if (self.fresh or self.floods) and not self._is_scheduled:
            self._is_scheduled = True
            asyncio.get_running_loop().call_soon(self._run)

    def _run(self) -> None:
        is_hurried = time.monotonic() < self._hurry_until
        if not is_hurried:
            self._store_is_at_ease.wait(LONGEST_COURTESY_S)
        ends_at = time.monotonic() + (HURRIED_SPELL_S if is_hurried else LONGEST_SPELL_S)
        try:
            _serve(self.fresh, ends_at)
            now = time.monotonic()
            if now >= self._flood_due_at:
                self._serve_floods(now + LONGEST_SPELL_S)
            elif not (self.fresh or self._is_accepting):
                self._serve_floods(ends_at)
        finally:
            self._is_scheduled = self._is_accepting = False
            self._schedule()

    def _serve_floods(self, ends_at: float) -> None:
        _serve(self.floods, ends_at)
        self._flood_due_at = time.monotonic() + LONGEST_FLOOD_WAIT_S


def _serve(waiting: deque[Turn], ends_at: float) -> None:
    """The first has its turn however late it is."""
    while waiting:
        waiting.popleft()()
        if time.monotonic() >= ends_at:
            return
