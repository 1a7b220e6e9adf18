"""The order in which urgent frames reach the stages."""

import threading
import time
from contextlib import contextmanager

import pytest
from django.db import OperationalError

from tests.support import cast, frames
from tracking.ingest import urgent_lane
from tracking.ingest.intake import Intake
from tracking.ingest.stages import Stage
from tracking.ingest.urgent_lane import UrgentLane

STRANGER = "991234567890123"


class Witness(Stage):
    def __init__(self):
        self.rounds, self.warned, self.fault = [], [], None
        self.may_go_on = threading.Event()
        self.may_go_on.set()

    def overtake(self, readings):
        assert self.may_go_on.wait(30)
        if self.fault:
            raise self.fault
        self.rounds.append([reading.arrival for reading in readings])

    def warn(self, readings):
        self.warned += [reading.arrival for reading in readings]


@pytest.fixture
def witness():
    return Witness()


@pytest.fixture
def lane(feed, witness, monkeypatch):
    monkeypatch.setattr(urgent_lane, "MOST_OTHERS_A_ROUND", 2)
    feed.pipeline.stages = [witness]
    return UrgentLane(feed.pipeline)


@pytest.fixture
def offer(feed, lane):
    def offer(imei, frame=frames.panic, **options):
        feed.pipeline.directory.look_up([imei])
        lane.offer(arrival := feed.arrival(frame(imei)), **options)
        return arrival

    return offer


@contextmanager
def running(lane):
    lane.start()
    try:
        yield
    finally:
        lane.stopping.set()
        lane.join(30)


def test_a_new_panic_passes_repeats_and_strangers(lane, offer, witness, bus):
    earlier = [offer(bus.imei, is_repeat=True) for _ in range(4)] + [offer(STRANGER)]
    end, press = offer(cast.bus().imei, frames.off), offer(cast.bus().imei)
    while lane.step():
        pass
    assert witness.rounds == [[press], [end], earlier[4:], earlier[:2], earlier[2:4]]


def test_no_frame_passes_an_earlier_one_of_its_own_device(lane, offer, witness, bus):
    anothers = offer(cast.bus().imei, is_repeat=True)
    own = [offer(bus.imei, is_repeat=True), offer(bus.imei, frames.off), offer(bus.imei)]
    while lane.step():
        pass
    assert witness.rounds == [own, [anothers]]


def test_a_signal_after_a_long_silence_is_no_repeat(lane, offer, witness, feed, bus):
    intake, silent = Intake(None, lane, None), cast.bus()
    feed.pipeline.directory.look_up([bus.imei, silent.imei])
    intake.in_emergency = {bus.imei: time.monotonic(), silent.imei: time.monotonic() - 60}
    sent = [feed.arrival(frames.panic(each.imei)) for each in (bus, silent)]
    repeat, press = (intake.receive(a.raw, a.records, a.transport, "", "", None) for a in sent)
    while lane.step():
        pass
    assert witness.rounds == [[press], [repeat]]


def test_a_full_lane_lets_go_of_repeats_before_a_press(lane, offer, witness, bus, monkeypatch):
    monkeypatch.setattr(urgent_lane, "MOST_IN_MEMORY", 2)
    press, repeats = offer(cast.bus().imei), [offer(bus.imei, is_repeat=True) for _ in range(3)]
    while lane.step():
        pass
    assert witness.rounds == [[press], repeats[-1:]]


def test_a_frame_that_cannot_even_be_warned_of_blocks_no_other(lane, offer, witness, bus):
    offer(bus.imei)
    witness.fault, witness.warned = ValueError(), None
    lane.step()
    witness.fault, press = None, offer(cast.bus().imei)
    lane.step()
    assert witness.rounds == [[press]]


def test_in_an_outage_all_that_waits_is_warned_of_and_kept(lane, offer, witness, bus):
    repeat, press = offer(bus.imei, is_repeat=True), offer(cast.bus().imei)
    witness.fault = OperationalError()
    with pytest.raises(OperationalError):
        lane.step()
    witness.fault = None
    while lane.step():
        pass
    assert (witness.warned, witness.rounds) == ([repeat, press], [[press], [repeat]])


def test_the_store_lane_waits_until_its_panics_are_dealt_with(lane, offer, witness, monkeypatch):
    monkeypatch.setattr(urgent_lane, "PATIENCE_S", 30)
    arrivals = [offer(STRANGER, is_repeat=True) for _ in range(5)]
    with running(lane):
        lane.let_finish(arrivals)
        assert [arrival.is_weighed for arrival in arrivals] == [True] * 5


def test_the_store_lane_does_not_wait_for_a_lane_that_is_stuck(lane, offer, witness, monkeypatch):
    monkeypatch.setattr(urgent_lane, "PATIENCE_S", 0.05)
    witness.may_go_on.clear()
    arrival = offer(STRANGER)
    with running(lane):
        lane.let_finish([arrival])
        assert not arrival.is_weighed
        witness.may_go_on.set()
