"""Compacted positions. Whoever changes them holds the retention turn."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db import connection
from django.db.models import F, QuerySet, Sum
from django.db.models.functions import Length

from tracking.bulk import copy_to_scratch
from tracking.history.codec import PackError, decode, encode
from tracking.history.columns import Columns, are_identical, by_device, length, merge
from tracking.models.retention import HistoryDay, PositionPack

TOAST_CHUNK = 1996
PACK_COLUMNS = {"device_id": "int8", "positions": "int4", "bulk": "bytea", "tail": "bytea"}
# What comes from the archive leaves a pack as archived as it was. Anything else is yet to be.
SAVE_PACKS = """
    INSERT INTO tracking_positionpack AS old
        (device_id, day, positions, is_archived, drop_after, bulk, tail)
    SELECT device_id, %(day)s, positions, %(from_archive)s, %(drop_after)s, bulk, tail
    FROM new_packs
    ON CONFLICT (device_id, day) DO UPDATE SET
        positions = excluded.positions, bulk = excluded.bulk, tail = excluded.tail,
        is_archived = old.is_archived AND excluded.is_archived"""


def contents(packs: QuerySet[PositionPack]) -> Iterator[tuple[int, bytes]]:
    for device_id, bulk, tail in packs.values_list("device_id", "bulk", "tail"):
        yield device_id, bytes(bulk) + bytes(tail)


def unpack(packs: QuerySet[PositionPack]) -> Iterator[Columns]:
    return (decode(packed, device_id) for device_id, packed in contents(packs))


def add_to_packs(day: date, rows: Columns, *, restored_until: datetime | None = None) -> None:
    """Adding the same rows again changes nothing."""
    arrived = by_device(merge(rows))
    packs = PositionPack.objects.filter(day=day, device_id__in=arrived)
    existing = dict(contents(packs))
    changed, more_positions, more_bytes = [], 0, 0
    for device_id, whole in arrived.items():
        if before := existing.get(device_id, b""):
            old = decode(before, device_id)
            whole = merge(whole, old) if restored_until else merge(old, whole)
            if are_identical(whole, old):
                continue
            more_positions -= length(old)
        packed = encode(whole)
        if not are_identical(whole, decode(packed, device_id)):
            raise PackError(f"Positions of device {device_id} on {day} did not read back the same.")
        cut = len(packed) - len(packed) % TOAST_CHUNK
        changed.append((device_id, length(whole), packed[:cut], packed[cut:]))
        more_positions += length(whole)
        more_bytes += len(packed) - len(before)
    with connection.cursor() as cursor:
        copy_to_scratch(cursor, "new_packs", PACK_COLUMNS, changed)
        cursor.execute(
            SAVE_PACKS,
            {"day": day, "from_archive": bool(restored_until), "drop_after": restored_until},
        )
    _count(day, more_positions, more_bytes)


def drop_packs(day: date, device_ids: list[int]) -> None:
    packs = PositionPack.objects.filter(day=day, device_id__in=device_ids, is_archived=True)
    size = Sum(Length("bulk") + Length("tail"), default=0)
    gone = packs.aggregate(rows=Sum("positions", default=0), size=size)
    packs.delete()
    _count(day, -gone["rows"], -gone["size"])


def _count(day: date, more_positions: int, more_bytes: int) -> None:
    HistoryDay.objects.filter(day=day).update(
        positions=F("positions") + more_positions, packed_bytes=F("packed_bytes") + more_bytes
    )
