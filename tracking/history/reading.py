"""Every read of position history."""

from datetime import datetime

from django.db.models import Q

from registry.models import Vehicle
from tracking.models import Position


def positions_of(
    vehicle: Vehicle, start: datetime, end: datetime, *, limit: int, skip: int = 0
) -> list[Position]:
    """The vehicle's positions from start to end, both included, oldest first."""
    while_fitted = Q(device_id__in=[])
    for fitment in vehicle.fitments.all():
        until = Q(time__lt=fitment.removed_at) if fitment.removed_at else Q()
        while_fitted |= Q(device_id=fitment.device_id, time__gte=fitment.fitted_at) & until
    located = Position.objects.filter(while_fitted, time__range=(start, end), lat__isnull=False)
    return list(
        located.order_by("time", "received_at", "event", "fingerprint")[skip : skip + limit]
    )


def emergency_end_after(device_id: int, moment: datetime) -> Position | None:
    """The first report to show that moment's emergency over, if the device is still out of it."""
    later = Position.objects.filter(device_id=device_id, time__gt=moment, time_suspect=False)
    flagged = later.filter(emergency__isnull=False).order_by("time")
    newest = flagged.last()
    if newest is None or newest.emergency:
        return None
    return flagged.filter(emergency=False).first()
