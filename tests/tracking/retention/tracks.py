"""Made-up positions, put straight into the table."""

import struct
from datetime import timedelta

import numpy as np
import time_machine
from django.db import connection, transaction
from django.utils import timezone

from registry.days import day_of, start_of
from tracking.bulk import copy_to_scratch
from tracking.history import reading
from tracking.history.columns import ORDER, TIMES, TYPES
from tracking.history.compaction import compact_step
from tracking.history.partitions import ensure_partitions
from tracking.history.rows import as_objects
from tracking.models import Position
from tracking.models.retention import RetentionJob
from tracking.retention.jobs import run_jobs
from tracking.retention.restoring import ask_to_restore

SQL_TYPES = {"i8": "int8", "i2": "int2", "f8": "float8", "?": "bool", "S": "text"}
STORED_COLUMNS = {
    name: "timestamptz" if name in TIMES else SQL_TYPES[kind] for name, kind in TYPES.items()
}


def days_ago(days):
    return day_of(timezone.now()) - timedelta(days=days)


def noon(days):
    return start_of(days_ago(days)) + timedelta(hours=12)


def drive(device_id, day, count, seed=0):
    """A vehicle that never parks, with GPS noise and a mobile network's delays."""
    random = np.random.default_rng([seed, count])
    gap = 86_400 // count
    seconds = np.arange(count) * gap + random.integers(0, 2, count)
    speed = np.clip(40 + 20 * np.sin(np.arange(count) / 30) + random.normal(0, 10, count), 0, None)
    heading = random.normal(0, 30, count).cumsum() % 360
    degrees = speed / 3.6 * gap / 111_000
    lat = 25.5 + (degrees * np.cos(np.radians(heading))).cumsum() + random.normal(0, 4e-5, count)
    lon = 91.8 + (degrees * np.sin(np.radians(heading))).cumsum() + random.normal(0, 4e-5, count)
    altitude = 1400 + random.normal(0, 5, count).cumsum()
    stored = random.random(count) < 0.03
    delay = random.lognormal(0, 0.7, count) + stored * random.uniform(60, 3600, count)
    events = np.where(random.random(count) < 0.01, "harsh_braking", "location")
    satellites = random.integers(6, 15, count)
    columns = [seconds, delay, events, lat.round(6), lon.round(6), speed.round(1)]
    columns += [heading.round(2), altitude.round(1), satellites, stored]
    for second, late, event, y, x, *measured, is_stored in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        time = start_of(day) + timedelta(seconds=second)
        fingerprint = (round(y * 1e6) * 400_000_000 + round(x * 1e6)) * 2
        yield (
            *(device_id, time, event, fingerprint, time + timedelta(seconds=late), None, False),
            *(True, y, x, *measured, True, True, False, is_stored, True),
        )


@transaction.atomic
def store(rows):
    names = ", ".join(TYPES)
    with connection.cursor() as cursor:
        copy_to_scratch(cursor, "made_up", STORED_COLUMNS, rows)
        ensure_partitions(cursor, "made_up")
        cursor.execute(f"INSERT INTO tracking_position ({names}) SELECT {names} FROM made_up")


def step(job=compact_step):
    with transaction.atomic():
        return job()


def compact():
    while step():
        pass


def exact(positions):
    """Every column, with floats as their bits."""
    return [
        [struct.pack("d", value) if isinstance(value, float) else value for value in values]
        for values in ([getattr(position, name) for name in TYPES] for position in positions)
    ]


def as_stored(device):
    """As Django reads the table, with none of our code between."""
    return exact(Position.objects.filter(device=device).order_by(*ORDER))


def online(device):
    """Rows and packs together, whatever vehicles the device was in."""
    always = reading.Span(device.pk, noon(2000), noon(-2))
    return exact(as_objects(reading._first([always], reading.PLACED, 10_000)))


def run_retention(days_on=0):
    with time_machine.travel(timezone.now() + timedelta(days=days_on)):
        return list(run_jobs(seconds=60))


def retain(days_on=0):
    """Like `run_retention`, where no job may fail."""
    steps = run_retention(days_on)
    assert not list(RetentionJob.objects.exclude(failures=0).values_list("name", "last_error"))
    return steps


def restore(vehicle, first_day, last_day=None, hold_days=30):
    wish = ask_to_restore(vehicle, first_day, last_day or first_day, hold_days=hold_days, by=None)
    retain()
    wish.refresh_from_db()
    return wish
