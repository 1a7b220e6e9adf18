"""What one day hands on to the next, and the queue of days that must be redone."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

import numpy as np
from django.db import connection

from tracking.history.points import POINT
from tracking.models import DaySummary
from tracking.summaries.rows import load
from tracking.trips.analysis import CARRIED, Carried, analyse, handed_over
from tracking.trips.fixes import Ints

DAY = timedelta(days=1)
AS_BYTES = f"V{CARRIED.itemsize}"


def start_of_day(vehicle_ids: Ints, day: date) -> Carried:
    yesterday = load(vehicle_ids, day - DAY).progress
    return handed_over(analyse(yesterday, np.empty(0, POINT), np.empty(0, np.int64)).outcome, day)


def mark_stale(vehicle_ids: Ints, day: date) -> None:
    if len(vehicle_ids):
        with connection.cursor() as cursor:
            cursor.execute(
                """INSERT INTO tracking_staleday (vehicle_id, day)
                   SELECT unnest(%s::int8[]), %s ON CONFLICT DO NOTHING""",
                [vehicle_ids.tolist(), day],
            )


@contextmanager
def minding_next_day(vehicle_ids: Ints, day: date) -> Iterator[None]:
    """Around a change to these summaries. A next day that now starts otherwise becomes stale."""
    tomorrow = day + DAY
    if not DaySummary.objects.filter(day=tomorrow).exists():
        yield
        return
    followed = vehicle_ids[load(vehicle_ids, tomorrow).exists]
    before = start_of_day(followed, tomorrow).view(AS_BYTES)
    yield
    mark_stale(followed[start_of_day(followed, tomorrow).view(AS_BYTES) != before], tomorrow)
