"""Every read of position history.

A position is a row, or in a pack, or for a while both. A row goes only after its pack is committed,
so each reader takes the rows first and the packs second, and merges them.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from registry.days import day_of, end_of, start_of
from registry.models import Vehicle
from tracking.history.columns import ORDER, Columns, Mask, is_stated, length, merge, take
from tracking.history.packs import unpack
from tracking.history.points import (
    MICROSECOND,
    NOT_STATED,
    POINT,
    Points,
    microseconds_of,
    moment_of,
)
from tracking.history.rows import as_objects, fetch
from tracking.models import Position
from tracking.models.retention import HistoryDay, PositionPack

# No position lies outside these, and the days of times far outside them cannot be worked out.
EARLIEST, LATEST = start_of(date(1900, 1, 1)), start_of(date(9000, 1, 1))


class Span(NamedTuple):
    """Both ends are included."""

    device_id: int
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Sort:
    """One condition, for rows and for packs."""

    of_rows: Q
    of_packs: Callable[[Columns], Mask]


def _has_fix(rows: Columns) -> Mask:
    return is_stated(rows, "lat") & (rows["fix"] | ~is_stated(rows, "fix"))


PLACED = Sort(Q(lat__isnull=False), lambda rows: is_stated(rows, "lat"))
FLAGGED = Sort(
    Q(emergency__isnull=False, time_suspect=False),
    lambda rows: is_stated(rows, "emergency") & ~rows["time_suspect"],
)
CALM = Sort(
    Q(emergency=False, time_suspect=False),
    lambda rows: FLAGGED.of_packs(rows) & ~rows["emergency"],
)


def positions_of(
    vehicle: Vehicle, start: datetime, end: datetime, *, limit: int, skip: int = 0
) -> list[Position]:
    """The vehicle's positions from start to end, both included, oldest first."""
    found = _first(_while_fitted(vehicle, start, end), PLACED, skip + limit)
    return as_objects(take(found, slice(skip, None)))


def emergency_end_after(device_id: int, moment: datetime) -> Position | None:
    """The first report to show that moment's emergency over, if the device is still out of it."""
    later = [Span(device_id, moment + MICROSECOND, LATEST)]
    newest = _only(_first(later, FLAGGED, 1, backwards=True))
    if newest is None or newest.emergency:
        return None
    return _only(_first(later, CALM, 1))


def points_of(device_ids: Collection[int], start: datetime, end: datetime) -> Points:
    """Every report from start to just before end, by device and time. It names no vehicle."""
    unpacked = fetch(
        Position.objects.filter(device_id__in=device_ids, time__gte=start, time__lt=end)
    )
    days = _days(start, end - MICROSECOND)
    packs = PositionPack.objects.filter(device_id__in=device_ids, day__range=days)
    packed = [
        _within(rows, start, end - MICROSECOND)
        for rows in unpack(packs.order_by("device_id", "day"))
    ]
    return _as_points(merge(*packed, unpacked))


def archived_days(first: date, last: date) -> set[date]:
    """Days whose positions may be online only in part, or not at all."""
    days = HistoryDay.objects.filter(day__range=(first, last), archived_at__isnull=False)
    return set(days.values_list("day", flat=True))


def _as_points(rows: Columns) -> Points:
    points = np.zeros(length(rows), POINT)
    points["time_us"], points["received_us"] = rows["time"], rows["received_at"]
    for name in ("device_id", "stored", "time_suspect"):
        points[name] = rows[name]
    for name in ("lat", "lon", "speed_kmh", "heading"):
        points[name] = np.where(is_stated(rows, name), rows[name], np.nan)
    points["ignition"] = np.where(is_stated(rows, "ignition"), rows["ignition"], NOT_STATED)
    points["has_fix"] = _has_fix(rows) & is_stated(rows, "lon")
    points["is_sound"] = points["has_fix"] & ~rows["time_suspect"]
    return points


def _while_fitted(vehicle: Vehicle, start: datetime, end: datetime) -> list[Span]:
    return [
        Span(
            fitment.device_id,
            max(start, fitment.fitted_at),
            min(end, fitment.removed_at - MICROSECOND) if fitment.removed_at else end,
        )
        for fitment in vehicle.fitments.all()
    ]


def _first(spans: Sequence[Span], sort: Sort, count: int, *, backwards: bool = False) -> Columns:
    """Opens the packs a day at a time, and only as far as it must."""
    in_rows, in_packs = Q(device_id__in=[]), Q(device_id__in=[])
    for device_id, start, end in spans:
        if start <= end:
            in_rows |= Q(device_id=device_id, time__range=(start, end))
            in_packs |= Q(device_id=device_id, day__range=_days(start, end))
    rows = Position.objects.filter(in_rows, sort.of_rows).order_by(*ORDER)
    found = _leading([fetch((rows.reverse() if backwards else rows)[:count])], count, backwards)
    packs = PositionPack.objects.filter(in_packs)
    for day in sorted(set(packs.values_list("day", flat=True)), reverse=backwards):
        if count and length(found) == count:
            last = moment_of(found["time"][-1])
            if last >= end_of(day) if backwards else last < start_of(day):
                break
        packed = [
            _within(take(pack, sort.of_packs(pack)), span.start, span.end)
            for pack in unpack(packs.filter(day=day))
            for span in spans
            if span.device_id == pack["device_id"][0]
        ]
        found = _leading([*packed, found], count, backwards)
    return found


def _leading(parts: list[Columns], count: int, backwards: bool) -> Columns:
    rows = merge(*parts)
    # A vehicle has one device at a time, so rows of one instant are in order already.
    order = np.argsort(rows["time"], kind="stable")
    return take(rows, (order[::-1] if backwards else order)[:count])


def _within(rows: Columns, start: datetime, end: datetime) -> Columns:
    edges = np.searchsorted(rows["time"], [microseconds_of(start), microseconds_of(end) + 1])
    return take(rows, slice(*edges))


def _days(start: datetime, end: datetime) -> list[date]:
    return [day_of(min(max(moment, EARLIEST), LATEST)) for moment in (start, end)]


def _only(rows: Columns) -> Position | None:
    return next(iter(as_objects(rows)), None)
