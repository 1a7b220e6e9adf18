"""What ingest does for frames of a day that compaction has begun on."""

from collections.abc import Collection
from datetime import date, datetime

import numpy as np
from django.db.backends.utils import CursorWrapper

from registry.days import end_of, start_of
from tracking.history.codec import PackError, decode
from tracking.history.columns import (
    LATER_COLUMNS,
    NULL_BITS,
    Columns,
    by_device,
    merge,
    take,
)
from tracking.history.packs import contents
from tracking.history.points import moment_of
from tracking.history.rows import fetch_sql
from tracking.models.retention import HistoryDay, PositionPack

Key = tuple[int, datetime, str, int]
PACKS_AT_ONCE = 200
LATER_BITS = sum(NULL_BITS[name] for name in LATER_COLUMNS)
# A row that says more than its pack stays, and completes it.
DELETE_RESENT = f"""
    DELETE FROM tracking_position AS row
    USING unnest(%s::int8[], %s::timestamptz[], %s::text[], %s::int8[], %s::int[])
        AS packed (device_id, time, event, fingerprint, lacking)
    WHERE (row.device_id, row.time, row.event, row.fingerprint)
            = (packed.device_id, packed.time, packed.event, packed.fingerprint)
        AND row.time >= %s AND row.time < %s
        AND num_nulls({", ".join(LATER_COLUMNS)}) >= lacking"""


def settle_late(cursor: CursorWrapper, scratch_table: str, days: Collection[date]) -> set[Key]:
    """Takes back the rows just stored that packs hold already, and gives their keys.

    It must run after the insert, whose lock keeps a day's packing from starting or ending.
    """
    resent: set[Key] = set()
    cursor.execute(
        f"SELECT day, next_device FROM {HistoryDay._meta.db_table} WHERE day = ANY(%s)",
        [list(days)],
    )
    for day, next_device in cursor.fetchall():
        of_day = f"FROM {scratch_table} WHERE time >= %s AND time < %s"
        bounds = [start_of(day), end_of(day)]
        if next_device is not None:
            cursor.execute(
                "INSERT INTO tracking_latemark (day, device_id, time) "
                f"SELECT %s, device_id, time {of_day}",
                [day, *bounds],
            )
        if packed := _in_packs(day, fetch_sql(f"SELECT * {of_day}", bounds)):
            keys = map(list, zip(*packed, strict=True))
            cursor.execute(DELETE_RESENT, [*keys, list(packed.values()), *bounds])
            resent.update(packed)
    return resent


def _in_packs(day: date, incoming: Columns) -> dict[Key, int]:
    found: dict[Key, int] = {}
    of_device = by_device(merge(incoming))
    ids = list(of_device)
    for at in range(0, len(ids), PACKS_AT_ONCE):
        packs = PositionPack.objects.filter(day=day, device_id__in=ids[at : at + PACKS_AT_ONCE])
        for device_id, packed in contents(packs):
            try:
                pack = decode(packed, device_id)
            except PackError:
                # The frame must land all the same. Compaction reports the pack.
                continue
            new = of_device[device_id]
            old = _lacking(take(pack, np.isin(pack["time"], new["time"])))
            found |= {key: old[key] for key in old.keys() & _lacking(new).keys()}
    return found


def _lacking(rows: Columns) -> dict[Key, int]:
    """For each position, how many of the later columns are null."""
    names = ("device_id", "time", "event", "fingerprint", "nulls")
    return {
        (device_id, moment_of(time), event.decode(), fingerprint): (nulls & LATER_BITS).bit_count()
        for device_id, time, event, fingerprint, nulls in zip(
            *(rows[name].tolist() for name in names), strict=True
        )
    }
