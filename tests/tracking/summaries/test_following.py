from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from registry.models import Fitment, Vehicle
from tests.support import cast
from tests.support.feed import Feed
from tests.tracking.trips.roads import DAY, MIDNIGHT, NEXT_DAY, UNIT_M, after, road
from tracking.models import BatchCursor, DaySummary, Position
from tracking.models.retention import HistoryDay
from tracking.models.summaries import StaleDay
from tracking.summaries import following, redoing, rows, tasks
from tracking.summaries.following import follow_batches
from tracking.summaries.redoing import redo_days
from tracking.summaries.tasks import summarise_days
from tracking.trips.journey import journey_of
from vlts.demo.seed import Cast, simulated_plan
from vlts.demo.seeds import history


def distances(vehicle):
    return {day.day: round(day.distance_m / UNIT_M, 2) for day in vehicle.days.all()}


def test_frames_in_order_are_summarised_without_reading_a_position(db):
    counts = []
    for fleet in ([cast.bus()], [cast.bus() for _ in range(6)]):
        feed = Feed()
        for norths, start in (([0, 2], after()), ([4, 900, 8], after(seconds=40))):
            feed(*(frame for bus in fleet for frame in road(bus, norths, start=start)))
            with CaptureQueriesContext(connection) as queries:
                summarise_days()
        assert [distances(bus.vehicle) for bus in fleet] == [{DAY: 8}] * len(fleet)
        assert not [query for query in queries if '"tracking_position"' in query["sql"]]
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_resend_is_counted_once(bus, feed):
    for _ in range(2):
        feed(*road(bus, [0, 2]))
        summarise_days()
    assert DaySummary.objects.get().reports == 2


def test_a_late_frame_before_midnight_takes_its_leg_back_from_the_next_day(bus, feed):
    first, late, last = road(bus, [0, 3, 5], start=MIDNIGHT - timedelta(seconds=30))
    feed(first, last)
    summarise_days()
    assert distances(bus.vehicle) == {DAY: 0, NEXT_DAY: 5}
    feed(late)
    summarise_days()
    assert distances(bus.vehicle) == {DAY: 3, NEXT_DAY: 2}


def test_a_late_frame_far_from_midnight_leaves_the_next_day_alone(bus, feed):
    first, late = road(bus, [0, 3])
    feed(first, *road(bus, [5], start=after(days=1)))
    summarise_days()
    feed(late)
    follow_batches()
    assert (distances(bus.vehicle)[DAY], StaleDay.objects.count()) == (3, 0)


def test_what_a_redo_has_read_is_not_taken_again_from_its_batch(bus, feed):
    feed(*road(bus, [0, 2, 4]))
    redo_days(DAY, DAY)
    feed(*road(bus, [6], start=after(seconds=60)))
    follow_batches()
    assert (DaySummary.objects.get().reports, StaleDay.objects.count()) == (4, 0)


def test_live_frames_do_not_wait_for_a_queue_of_late_ones(db, monkeypatch):
    monkeypatch.setattr(redoing, "VEHICLES_AT_ONCE", 1)
    monkeypatch.setattr(tasks, "RUN_S", 0)
    fleet, feed = [cast.bus() for _ in range(3)], Feed()
    for north, second in ((2, 20), (0, 0), (5, 40)):
        feed(*(road(bus, [north], start=after(seconds=second))[0] for bus in fleet))
        summarise_days()
    assert [distances(bus.vehicle)[DAY] for bus in fleet] == [5, 5, 3]


def test_a_busy_site_gathers_batches_for_half_a_minute(bus, feed, monkeypatch, time_machine):
    monkeypatch.setattr(following, "BUSY_POINTS", 3)
    feed(*road(bus, [0, 2, 4]))
    summarise_days()
    assert distances(bus.vehicle) == {}
    time_machine.move_to(timezone.now() + timedelta(seconds=40))
    summarise_days()
    assert distances(bus.vehicle) == {DAY: 4}


def test_a_backlog_is_taken_in_helpings(db, monkeypatch):
    monkeypatch.setattr(following, "MOST_POINTS", 8)
    monkeypatch.setattr(following, "POINTS_AT_ONCE", 3)
    fleet, feed = [cast.bus() for _ in range(4)], Feed()
    for frames in zip(*(road(bus, [0, 2, 4, 6, 8]) for bus in fleet), strict=True):
        feed(*frames)
    assert [follow_batches() for _ in range(3)] == [True, True, False]
    assert [distances(bus.vehicle) for bus in fleet] == [{DAY: 8}] * 4


def test_a_track_that_never_calms_down_is_right_and_its_row_stays_small(bus, feed, monkeypatch):
    monkeypatch.setattr(rows, "MOST_WAITING", 4)
    for frame in road(bus, [0, 2, 900, 6, 8, -900, 12, 14]):
        feed(frame)
        summarise_days()
    assert (distances(bus.vehicle), len(DaySummary.objects.get().waiting)) == ({DAY: 14}, 1)


def test_a_run_that_dies_half_way_changes_nothing(bus, feed, monkeypatch):
    feed(*road(bus, [0, 2, 4]))
    BatchCursor.objects.create(job=following.JOB)
    with monkeypatch.context() as patch:
        patch.setattr(BatchCursor, "save", lambda self: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            summarise_days()
    assert distances(bus.vehicle) == {}
    summarise_days()
    assert DaySummary.objects.get().reports == 3


def test_twins_count_each_frame_once(transactional_db):
    def run(_):
        try:
            follow_batches()
        finally:
            connection.close()

    Feed()(*road(cast.bus(), [0, 2, 4]))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    assert (DaySummary.objects.get().reports, StaleDay.objects.count()) == (3, 0)


def test_a_frame_finds_a_fitment_that_ingest_had_not_heard_of(db, feed):
    device, vehicle = cast.device(), cast.vehicle()
    feed(*road(device, [0, 2, 4, 7]))
    Fitment.objects.create(device=device, vehicle=vehicle, fitted_at=after(seconds=30))
    summarise_days()
    assert distances(vehicle) == {DAY: 3}


def test_the_command_moves_a_day_to_the_vehicle_of_a_corrected_fitment(bus, feed):
    feed(*road(bus, [0, 2, 4]))
    summarise_days()
    right = cast.vehicle()
    Fitment.objects.update(vehicle=right)
    call_command("redo_summaries", str(DAY))
    assert (distances(bus.vehicle), distances(right)) == ({}, {DAY: 4})
    with pytest.raises(CommandError, match="No vehicle has the number ML99"):
        call_command("redo_summaries", str(DAY), "--vehicle=ML99")
    with pytest.raises(CommandError, match="earlier day first"):
        call_command("redo_summaries", str(NEXT_DAY), str(DAY))


def test_a_day_that_has_gone_to_the_archive_keeps_its_summary(bus, feed):
    feed(*road(bus, [0, 2, 4]))
    summarise_days()
    Position.objects.all().delete()
    HistoryDay.objects.create(day=DAY, archived_at=timezone.now())
    assert (redo_days(DAY, DAY), distances(bus.vehicle)) == (0, {DAY: 4})
    redo_days(DAY, DAY, force=True)
    assert distances(bus.vehicle) == {}


def test_late_frames_do_not_replace_the_summary_of_an_archived_day(bus, feed):
    day = road(bus, [0, 2, 2.1, 2.2, 2.3, 4])
    feed(day[0], day[-1])
    summarise_days()
    Position.objects.all().delete()
    HistoryDay.objects.create(day=DAY, archived_at=timezone.now())
    feed(*day[1:-1])
    summarise_days()
    assert distances(bus.vehicle) == {DAY: 4}


def test_the_demos_past_is_seeded_once_and_its_summaries_are_true(db):
    Cast().fit([simulated_plan(1)])
    history.seed()
    stored, vehicle = Position.objects.count(), Vehicle.objects.get()
    history.seed()
    journey = journey_of(vehicle, timezone.now() - timedelta(days=32), timezone.now())
    assert Position.objects.count() == stored == journey.reports
    assert round(sum(day.distance_m for day in vehicle.days.all()), 3) == journey.distance_m
    assert min(vehicle.days.count(), len(journey.trips), len(journey.stops)) > 25
