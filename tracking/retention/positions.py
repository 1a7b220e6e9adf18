"""Moves old packs of positions to the archive, and back."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime, timedelta

import numpy as np
from django.conf import settings
from django.db.models import Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from registry.days import day_of
from registry.models import Fitment
from tracking.history.packs import add_to_packs, drop_packs, unpack
from tracking.models.retention import ArchiveFile, HistoryDay, PositionPack
from tracking.retention import files
from tracking.retention.holds import USUAL_HOLD_DAYS, holds_on, vehicles_in_cases
from tracking.retention.tables import LAYOUT, as_columns, as_table, fitted_on

ROWS_IN_GROUP = 200_000
GROUPS_IN_FILE = 8
PACKS_IN_FILE = 4000
DROPPED_AT_ONCE = 500


def archive_step() -> bool:
    now = timezone.now()
    waiting = PositionPack.objects.filter(
        is_archived=False, day__lt=day_of(now) - timedelta(days=settings.POSITION_DAYS)
    )
    # While a day is being packed its packs are still changing.
    settled = HistoryDay.objects.filter(next_device=None)
    days = waiting.filter(day__in=settled.values("day")).order_by("day")
    if (day := days.values_list("day", flat=True).first()) is None:
        return False
    packs = PositionPack.objects.filter(day=day, is_archived=False).order_by("device_id")
    groups = list(_grouped(packs.values_list("device_id", "positions")[:PACKS_IN_FILE]))
    groups = groups[:GROUPS_IN_FILE]
    tables = (as_table(day, list(unpack(packs.filter(device_id__in=ids)))) for ids in groups)
    files.write(ArchiveFile.Kind.POSITIONS, day, tables, ids="device_id", **LAYOUT)
    state = HistoryDay.objects.get(day=day)
    # Frames that came after their day had gone to the archive stay for a while, to be seen.
    came_late = state.archived_at and state.packed_at and state.packed_at > state.archived_at
    drop_after = now + timedelta(days=USUAL_HOLD_DAYS if came_late else 0)
    packs.filter(device_id__in=[pk for ids in groups for pk in ids]).update(
        is_archived=True, drop_after=Coalesce("drop_after", Value(drop_after))
    )
    HistoryDay.objects.filter(day=day, archived_at=None).update(archived_at=now)
    return True


def _grouped(sizes: Iterable[tuple[int, int]]) -> Iterator[list[int]]:
    group: list[int] = []
    rows = 0
    for device_id, positions in sizes:
        if rows >= ROWS_IN_GROUP:
            yield group
            group, rows = [], 0
        group.append(device_id)
        rows += positions
    yield group


def drop_step() -> bool:
    due = PositionPack.objects.filter(is_archived=True, drop_after__lte=timezone.now())
    keys = list(due.order_by("drop_after").values_list("day", "device_id")[:DROPPED_AT_ONCE])
    if not keys:
        return False
    day = keys[0][0]
    ids = {device_id for its_day, device_id in keys if its_day == day}
    spared: list[tuple[Collection[int] | None, datetime | None]] = [
        (vehicles_in_cases(day), None),
        *(([one.vehicle_id] if one.vehicle_id else None, one.held_until) for one in holds_on(day)),
    ]
    for vehicle_ids, until in spared:
        staying = ids if vehicle_ids is None else ids & _devices_in(vehicle_ids, day)
        PositionPack.objects.filter(day=day, device_id__in=staying).update(drop_after=until)
        ids = ids - staying
    drop_packs(day, list(ids))
    return True


def bring_back(file: ArchiveFile, vehicle_ids: Collection[int] | None, until: datetime) -> int:
    """Of every vehicle, if none are named. Gives the number of positions."""
    wanted = None
    if vehicle_ids is not None:
        in_file = range(file.lowest_id, file.highest_id + 1)
        wanted = [pk for pk in _devices_in(vehicle_ids, file.day) if pk in in_file]
        if not wanted:
            return 0
    count = 0
    for table in files.read(file):
        if wanted:
            table = table.filter(np.isin(table["device_id"].to_numpy(), wanted))
        if len(table):
            add_to_packs(file.day, as_columns(table), restored_until=until)
            count += len(table)
    return count


def _devices_in(vehicle_ids: Collection[int], day: date) -> set[int]:
    fitments = Fitment.objects.filter(fitted_on(day), vehicle_id__in=vehicle_ids)
    return set(fitments.values_list("device_id", flat=True))
