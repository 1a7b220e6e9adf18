import threading
from datetime import timedelta

import numpy as np
import psycopg
import pytest
import time_machine
from django.db import connection, transaction
from django.utils import timezone

from registry.models import Fitment
from tests.support import cast, frames
from tests.tracking.retention.tracks import (
    as_stored,
    compact,
    days_ago,
    drive,
    exact,
    noon,
    online,
    step,
    store,
)
from tracking.history import compaction, partitions, reading
from tracking.history.batches import batches_after, newest_batch_id
from tracking.history.points import microseconds_of
from tracking.models import Position
from tracking.models.retention import HistoryDay, LateMark, PositionPack

MINUTE = timedelta(minutes=1)


@pytest.fixture(autouse=True)
def _small_steps(monkeypatch):
    monkeypatch.setattr(compaction, "ROWS_AT_ONCE", 1)


def late(bus, minutes, **fields):
    return frames.report(bus.imei, time=noon(3) + minutes * MINUTE, stored=True, **fields)


def counted_as_new(feed, *reports):
    before = newest_batch_id()
    feed(*reports)
    return sum(len(points) for _, points in batches_after(before, limit=9))


def all_readers(bus):
    vehicle, device, start, end = bus.vehicle, bus.device.pk, noon(5), noon(2)
    return [
        exact(reading.positions_of(vehicle, start, end, limit=999)),
        exact(reading.positions_of(vehicle, start, end, limit=30, skip=25)),
        exact(reading.positions_of(vehicle, noon(3), noon(3), limit=9)),
        exact([reading.emergency_end_after(device, noon(3) + 2 * MINUTE)]),
        reading.points_of([device, device + 1], start, end).tobytes(),
    ]


def test_every_reader_gives_the_same_at_each_step(bus, feed):
    earlier = cast.device()
    Fitment.objects.update(fitted_at=noon(4))
    bus.vehicle.fitments.create(device=earlier, fitted_at=noon(9), removed_at=noon(4))
    for device in (bus.device, earlier):
        store(row for days in (5, 4, 3, 0) for row in drive(device.pk, days_ago(days), 24))
    feed(late(bus, 0), late(bus, 0, kind="HB,13"), late(bus, 3, flag=True), late(bus, 4))
    feed(late(bus, 7, fix=False), late(bus, 8, at=(0, 0)))
    before = all_readers(bus)
    while step():
        assert all_readers(bus) == before
    assert list(partitions.partitioned_days()) == [days_ago(0)]
    assert HistoryDay.objects.get(day=days_ago(4)).positions == 48


def test_points_hold_what_the_frames_said(bus, feed):
    feed(late(bus, 1, at=(0, 0), fix=False), late(bus, 0, speed=42.5), late(bus, 2))
    points = reading.points_of([bus.device.pk], noon(3), noon(3) + 2 * MINUTE)
    assert points[["time_us", "speed_kmh", "ignition", "is_sound", "stored"]].tolist() == [
        (microseconds_of(noon(3)), 42.5, 1, True, True),
        (microseconds_of(noon(3) + MINUTE), 30.0, 1, False, True),
    ]
    assert np.isnan(points["lat"]).tolist() == [False, True]
    assert len(reading.points_of([], noon(3), noon(2))) == 0


@pytest.mark.parametrize("carried_over", [0, 1000])
@pytest.mark.parametrize("steps", range(6))
def test_a_late_frame_lands_once_and_a_resend_never_twice(
    bus, feed, monkeypatch, steps, carried_over
):
    monkeypatch.setattr(compaction, "MOST_CARRIED_OVER", carried_over)
    feed(late(bus, 0), late(bus, 2), late(cast.bus(), 0))
    for _ in range(steps):
        step()
    assert counted_as_new(feed, late(bus, 0), late(bus, 1), late(bus, 1)) == 1
    landed = online(bus.device)
    assert [row[1] for row in landed] == [noon(3) + minutes * MINUTE for minutes in range(3)]
    compact()
    assert counted_as_new(feed, late(bus, 1), late(bus, 2)) == 0
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        compact()
    assert online(bus.device) == landed
    assert (Position.objects.count(), LateMark.objects.count()) == (0, 0)
    assert HistoryDay.objects.get().positions == 4


def test_a_packed_part_of_a_frame_is_completed_by_its_whole(bus, feed):
    whole = frames.panic(bus.imei, "SEM", time=noon(3), stored=True, speed=42.5)
    feed(whole[: whole.index(b",E,") + 3])
    compact()
    assert counted_as_new(feed, whole) == 0
    found = reading.positions_of(bus.vehicle, noon(4), noon(2), limit=9)
    assert [position.speed_kmh for position in found] == [42.5]


def test_a_damaged_pack_does_not_keep_a_frame_out(bus, feed):
    feed(late(bus, 0))
    compact()
    PositionPack.objects.update(tail=bytes(PositionPack.objects.get().tail)[:-1])
    assert counted_as_new(feed, late(bus, 1)) == 1


@pytest.mark.parametrize(("devices", "a_day"), [(150, 240), (10, 4320)])
def test_a_position_takes_twenty_bytes_or_less(transactional_db, monkeypatch, devices, a_day):
    monkeypatch.undo()
    store(row for pk in range(1, devices + 1) for row in drive(pk, days_ago(3), a_day, seed=pk))
    compact()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_total_relation_size('tracking_positionpack')")
        size = cursor.fetchone()[0]
    assert HistoryDay.objects.get(day=days_ago(3)).positions == devices * a_day
    assert size / (devices * a_day) <= 20


@pytest.mark.parametrize(
    "holding",
    [
        "SELECT count(*) FROM tracking_position",
        "LOCK TABLE {table} IN SHARE UPDATE EXCLUSIVE MODE",
        f"SELECT pg_advisory_xact_lock_shared(hashtext('{partitions.TABLES_STAY}'))",
    ],
    ids=["a slow reader", "a vacuum", "a backup"],
)
def test_the_drop_gives_way_and_comes_later(transactional_db, bus, holding, monkeypatch):
    monkeypatch.setattr(partitions, "VACUUM_PATIENCE", "50ms")
    store(drive(bus.device.pk, days_ago(3), 10))
    expected = as_stored(bus.device)
    with psycopg.connect(connection.connection.info.dsn) as other:
        other.execute(holding.format(table=partitions.name_of(days_ago(3))))
        compact()
        assert (Position.objects.count(), online(bus.device)) == (10, expected)
    monkeypatch.undo()
    compact()
    assert (Position.objects.count(), online(bus.device)) == (0, expected)


def test_packing_does_not_begin_behind_the_back_of_an_open_batch(transactional_db, bus, feed):
    feed(late(bus, 0))
    stored, may_commit = threading.Event(), threading.Event()

    def slow_ingest():
        with transaction.atomic():
            feed(late(bus, 1))
            stored.set()
            may_commit.wait(30)
        connection.close()

    thread = threading.Thread(target=slow_ingest)
    thread.start()
    stored.wait(30)
    compact()
    may_commit.set()
    thread.join()
    compact()
    assert (Position.objects.count(), len(online(bus.device))) == (0, 2)


@pytest.mark.parametrize("steps", range(6))
def test_frames_that_waited_days_in_the_journal_outlast_compaction(bus, feed, steps):
    def replay(minutes):
        moment = noon(3) + minutes * MINUTE
        arrival = feed.arrival(frames.report(bus.imei, time=moment))
        arrival.received_us = microseconds_of(moment)
        feed.pipeline.store([arrival])

    Fitment.objects.update(fitted_at=noon(4))
    replay(0)
    for _ in range(steps):
        step()
    replay(1)
    compact()
    assert [row[1] for row in online(bus.device)] == [noon(3), noon(3) + MINUTE]
