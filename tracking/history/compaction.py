"""Packs a closed day's rows and drops its partition, one short transaction at a time.

Rows are never deleted one by one. The partition stays whole, and open to ingest, until all of it
is in packs. Frames that come later still start a new partition, which is packed in its turn.
"""

from datetime import date, timedelta

from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from registry.days import end_of, start_of
from tracking.history import partitions
from tracking.history.packs import add_to_packs
from tracking.history.rows import fetch
from tracking.models import Position
from tracking.models.retention import HistoryDay, LateMark

# Most stored frames have come by then.
SETTLES_FOR = timedelta(hours=6)
# Each round ends with a lock, so stragglers are gathered and not packed as they come.
BETWEEN_ROUNDS = timedelta(hours=12)
ROWS_AT_ONCE = 200_000
DEVICES_AT_ONCE = 500
LATE_DEVICES_AT_ONCE = 50
# This many late rows can move to a new partition within the moment that the lock may last.
MOST_CARRIED_OVER = 1000


def compact_step() -> bool:
    """Does one step, and says whether there was one to do."""
    begun = HistoryDay.objects.filter(next_device__isnull=False).order_by("day")
    return any(map(_continue, begun)) or any(map(_begin, _due_days()))


def _due_days() -> list[date]:
    now = timezone.now()
    closed = [day for day in partitions.partitioned_days() if end_of(day) + SETTLES_FOR <= now]
    known = HistoryDay.objects.filter(day__in=closed)
    busy = known.exclude(next_device=None, packed_at__lte=now - BETWEEN_ROUNDS)
    return sorted(set(closed) - set(busy.values_list("day", flat=True)))


def _begin(day: date) -> bool:
    # Once the writers under way have finished, every later one sees this and leaves a mark.
    if not partitions.wait_for_writers(day):
        return False
    HistoryDay.objects.update_or_create(day=day, defaults={"next_device": 0})
    return True


def _continue(state: HistoryDay) -> bool:
    return _pack_next_devices(state) or _pack_late_rows(state.day) or _finish(state)


def _rows_of(day: date) -> QuerySet[Position]:
    return Position.objects.filter(time__gte=start_of(day), time__lt=end_of(day))


def _pack_next_devices(state: HistoryDay) -> bool:
    assert state.next_device is not None
    left = _rows_of(state.day).filter(device_id__gte=state.next_device)
    ids = left.order_by("device_id").values_list("device_id", flat=True)
    if (first := ids.first()) is None:
        return False
    ids = ids.filter(device_id__lt=first + DEVICES_AT_ONCE)
    last = next(iter(ids[ROWS_AT_ONCE:][:1]), None) or ids.last()
    assert last is not None
    add_to_packs(state.day, fetch(left.filter(device_id__lte=last)))
    HistoryDay.objects.filter(day=state.day).update(next_device=last + 1)
    return True


def _pack_late_rows(day: date) -> bool:
    marks = LateMark.objects.filter(day=day)
    if not marks[MOST_CARRIED_OVER:].exists():
        return False
    devices = marks.order_by("device_id").values_list("device_id", flat=True).distinct()
    ids = list(devices[:LATE_DEVICES_AT_ONCE])
    # The marks go before the rows are read, so a row that is missed keeps its mark.
    marks.filter(device_id__in=ids).delete()
    add_to_packs(day, fetch(_rows_of(day).filter(device_id__in=ids)))
    return True


def _finish(state: HistoryDay) -> bool:
    if not partitions.lock_for_dropping(state.day):
        return False
    marks, table = LateMark.objects.filter(day=state.day), partitions.name_of(state.day)
    if marks[2 * MOST_CARRIED_OVER :].exists():
        return True
    with connection.cursor() as cursor:
        cursor.execute(
            f"""CREATE TEMP TABLE carried_over AS SELECT late.*
                FROM (SELECT DISTINCT device_id, time FROM tracking_latemark WHERE day = %s) AS m,
                    LATERAL (SELECT * FROM {table}
                        WHERE (device_id, time) = (m.device_id, m.time) OFFSET 0) AS late""",
            [state.day],
        )
        cursor.execute(f"DROP TABLE {table}")
        partitions.ensure_partitions(cursor, "carried_over")
        cursor.execute(f"INSERT INTO {partitions.PARENT} SELECT * FROM carried_over")
        cursor.execute("DROP TABLE carried_over")
    marks.delete()
    HistoryDay.objects.filter(day=state.day).update(next_device=None, packed_at=timezone.now())
    return True
