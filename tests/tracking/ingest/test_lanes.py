"""Replay, backlog and poison, with the lanes stepped by hand."""

from contextlib import closing

import pytest
from django.db import OperationalError

from tests.support import frames
from tests.support.frames import ago
from tracking.ingest import store_lane
from tracking.ingest.journal import Journal
from tracking.ingest.pipeline import Pipeline
from tracking.ingest.stages import Stage
from tracking.ingest.store_lane import StoreLane
from tracking.ingest.urgent_lane import UrgentLane
from tracking.models import JournalCheckpoint, Position, RejectedFrame


class FailsOn(Stage):
    def __init__(self, raw, error):
        self.raw, self.error = raw, error

    def store(self, readings):
        if any(reading.arrival.raw == self.raw for reading in readings):
            raise self.error


@pytest.fixture
def reports(bus):
    return [frames.report(bus.imei, time=ago(seconds=100 - number)) for number in range(7)]


@pytest.fixture
def after_a_crash(tmp_path, feed):
    """Journals the frames, and returns the store lane of the next run."""
    journals = []

    def start(*raws):
        for earlier in journals:
            earlier.close()
        with closing(Journal(tmp_path)) as crashed:
            crashed.append([feed.arrival(raw) for raw in raws])
        journals[:] = [Journal(tmp_path)]
        pipeline = Pipeline(journals[0].id)
        return StoreLane(pipeline, journals[0], UrgentLane(pipeline))

    yield start
    journals[0].close()


def test_what_was_only_journalled_is_stored_once_by_the_next_run(after_a_crash, reports):
    after_a_crash(*reports, b"$junk*").step()
    after_a_crash().step()
    assert (Position.objects.count(), RejectedFrame.objects.count()) == (7, 1)


def test_a_journalled_panic_does_not_wait_behind_the_backlog(
    after_a_crash, reports, bus, monkeypatch
):
    monkeypatch.setattr(store_lane, "BATCH_SIZE", 2)
    lane = after_a_crash(*reports, frames.panic(bus.imei))
    lane.step()
    lane.urgent.step()
    assert (Position.objects.count(), bus.case.state) == (2, "open")
    while lane.step():
        pass
    assert (Position.objects.count(), bus.vehicle.emergencies.count()) == (8, 1)


def test_frames_that_overflow_memory_are_read_from_the_journal(
    after_a_crash, reports, feed, monkeypatch
):
    monkeypatch.setattr(store_lane, "MOST_IN_MEMORY", 2)
    lane = after_a_crash()
    start, arrivals = lane.journal.end, [feed.arrival(raw) for raw in reports]
    lane.journal.append(arrivals)
    lane.offer(start, arrivals)
    for _ in range(2):
        lane.step()
    assert (Position.objects.count(), JournalCheckpoint.objects.get().position) == (
        7,
        lane.journal.end,
    )


def test_a_poisonous_frame_costs_only_itself(after_a_crash, reports):
    lane = after_a_crash(*reports)
    lane.pipeline.stages.append(FailsOn(reports[3], ValueError()))
    lane.step()
    assert (Position.objects.count(), RejectedFrame.objects.get().raw) == (6, reports[3])


def test_an_outage_blames_no_frame_and_moves_no_checkpoint(after_a_crash, reports):
    lane = after_a_crash(*reports)
    lane.pipeline.stages.append(FailsOn(reports[3], OperationalError()))
    with pytest.raises(OperationalError):
        lane.step()
    assert (Position.objects.count(), JournalCheckpoint.objects.get().position) == (0, 0)
    lane.pipeline.stages.pop()
    lane.step()
    assert (Position.objects.count(), RejectedFrame.objects.count()) == (7, 0)


@pytest.fixture
def flood_then_live(bus):
    stored = [frames.report(bus.imei, time=ago(hours=n), stored=True) for n in range(1, 8)]
    return [*stored, frames.report(bus.imei)]


def test_a_live_frame_goes_ahead_of_a_flood_of_stored_ones(
    after_a_crash, flood_then_live, monkeypatch
):
    monkeypatch.setattr(store_lane, "BATCH_SIZE", 2)
    after_a_crash(*flood_then_live).step()
    assert list(Position.objects.order_by("-time").values_list("stored", flat=True)) == [
        False,
        True,
        True,
    ]


def test_the_frames_that_waited_are_stored_after_a_crash_and_no_other_twice(
    after_a_crash, flood_then_live, monkeypatch
):
    monkeypatch.setattr(store_lane, "BATCH_SIZE", 3)
    after_a_crash(*flood_then_live, b"$junk*").step()
    lane = after_a_crash()
    while lane.step():
        pass
    assert (Position.objects.count(), RejectedFrame.objects.count()) == (8, 1)
