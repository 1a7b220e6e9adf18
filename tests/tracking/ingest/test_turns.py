"""The order in which sockets are read, on a clock that only their turns move."""

import asyncio
import threading
from types import SimpleNamespace

import pytest

from tracking.ingest import turns


class Listener:
    def __init__(self):
        self.now, self.served = 1.0, ""
        at_ease = threading.Event()
        at_ease.set()
        self.turns = turns.Turns(at_ease)

    def turn(self, letter, takes_s):
        def take():
            self.served += letter
            self.now += takes_s

        return take

    def serve(self, *, fresh=0, floods=0, connections=0):
        """As the loop does, it accepts one connection each time round."""

        async def go_round():
            for _ in range(floods):
                self.turns.wait_again(self.turn("F", 0.015), is_first=False)
            for _ in range(fresh):
                self.turns.wait(self.turn("n", 0.004))
            while self.turns.fresh or self.turns.floods:
                if self.served.count("c") < connections:
                    self.turn("c", 0.004)()
                    self.turns.expect_connections()
                await asyncio.sleep(0)

        asyncio.run(go_round())
        return self.served


@pytest.fixture
def listener(monkeypatch):
    listener = Listener()
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: listener.now))
    return listener


def test_what_has_just_come_goes_before_floods_which_still_move(listener):
    assert listener.serve(fresh=15, floods=4) == "nnnF" + "nnnnnnnnnF" + "nnnFF"


def test_a_floods_turn_does_not_use_up_a_hurried_spell(listener):
    assert listener.serve(fresh=5, floods=4, connections=1) == "cnF" + "nnnnFFF"


def test_waiting_connections_go_before_floods_which_still_move(listener):
    assert listener.serve(floods=4, connections=12) == "cF" + "ccccccccF" + "cccFF"
