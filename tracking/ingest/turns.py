"""Works off the sockets' floods a little at a time, so that the loop soon hears the next panic."""

import asyncio
import time
from collections import deque
from collections.abc import Callable

LONGEST_SPELL_S = 0.005


class Turns:
    def __init__(self) -> None:
        self._waiting: deque[Callable[[], None]] = deque()
        self._is_scheduled = False

    def wait(self, turn: Callable[[], None], *, is_first: bool) -> None:
        (self._waiting.appendleft if is_first else self._waiting.append)(turn)
        self._schedule()

    def _schedule(self) -> None:
        if self._waiting and not self._is_scheduled:
            self._is_scheduled = True
            asyncio.get_running_loop().call_soon(self._run)

    def _run(self) -> None:
        ends_at = time.monotonic() + LONGEST_SPELL_S
        try:
            while self._waiting and time.monotonic() < ends_at:
                self._waiting.popleft()()
        finally:
            self._is_scheduled = False
            self._schedule()
