"""Every read of position history."""

from collections.abc import Collection
from datetime import datetime

import numpy as np
from django.db.models import Q

from registry.models import Vehicle
from tracking.history.points import NOT_STATED, POINT, Points, microseconds_of
from tracking.models import Position

ORDER = ("time", "received_at", "event", "fingerprint")


def positions_of(
    vehicle: Vehicle, start: datetime, end: datetime, *, limit: int, skip: int = 0
) -> list[Position]:
    """The vehicle's positions from start to end, both included, oldest first."""
    span = Position.objects.filter(_while_fitted(vehicle), time__range=(start, end))
    return list(span.filter(lat__isnull=False).order_by(*ORDER)[skip : skip + limit])


def positions_of_device(
    device_id: int, start: datetime, end: datetime, *, limit: int
) -> list[Position]:
    """Like `positions_of`, whatever vehicles the device was in."""
    span = Position.objects.filter(device_id=device_id, time__range=(start, end))
    return list(span.filter(lat__isnull=False).order_by(*ORDER)[:limit])


def fix_before(vehicle: Vehicle, moment: datetime, *, since: datetime) -> Position | None:
    """The vehicle's newest position with a fix and a believable time, in that span."""
    span = Position.objects.filter(_while_fitted(vehicle), time__range=(since, moment))
    sound = span.filter(lat__isnull=False, time_suspect=False).exclude(fix=False)
    return sound.order_by(*ORDER).last()


def points_of(device_ids: Collection[int], start: datetime, end: datetime) -> Points:
    """Every report from start to just before end, by device and time. It names no vehicle."""
    span = Position.objects.filter(device_id__in=device_ids, time__gte=start, time__lt=end)
    return np.array([_point(row) for row in span.order_by("device_id", *ORDER)], POINT)


def _point(row: Position) -> tuple[object, ...]:
    has_fix = row.lat is not None and row.lon is not None and row.fix is not False
    return (
        *(row.device_id, 0, microseconds_of(row.time), microseconds_of(row.received_at)),
        *(row.lat, row.lon, row.speed_kmh, row.heading),
        NOT_STATED if row.ignition is None else row.ignition,
        *(has_fix, row.stored, row.time_suspect, has_fix and not row.time_suspect),
    )


def _while_fitted(vehicle: Vehicle) -> Q:
    while_fitted = Q(device_id__in=[])
    for fitment in vehicle.fitments.all():
        until = Q(time__lt=fitment.removed_at) if fitment.removed_at else Q()
        while_fitted |= Q(device_id=fitment.device_id, time__gte=fitment.fitted_at) & until
    return while_fitted


def emergency_end_after(device_id: int, moment: datetime) -> Position | None:
    """The first report to show that moment's emergency over, if the device is still out of it."""
    later = Position.objects.filter(device_id=device_id, time__gt=moment, time_suspect=False)
    flagged = later.filter(emergency__isnull=False).order_by("time")
    newest = flagged.last()
    if newest is None or newest.emergency:
        return None
    return flagged.filter(emergency=False).first()
