"""Making, changing and deleting geofences."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from registry.locks import take_turn
from registry.models import User
from tracking.geofences.access import may_draw
from tracking.geofences.naming import permits_numbered, vehicles_numbered
from tracking.geofences.outlines import outline_fields
from tracking.models import Geofence
from tracking.places.shapes import BadShape, geometry_of


def begin_change(user: User) -> None:
    """Changes take turns, so that one never undoes another or slips past the check for twins."""
    if not may_draw(user):
        raise PermissionDenied
    take_turn("geofences")


@transaction.atomic
def save_geofence(
    fence_id: int | None,
    *,
    user: User,
    vehicles: Sequence[str] | None = None,
    permits: Sequence[str] | None = None,
    **values: Any,
) -> Geofence:
    """What is not given stays as it was. The shape follows from the geometry."""
    begin_change(user)
    fence = get_object_or_404(Geofence, pk=fence_id) if fence_id else Geofence(made_by=user)
    if values.keys() & {"geometry", "reach_m"}:
        try:
            geometry = geometry_of({"geometry": values.get("geometry", fence.geometry)})
            values |= outline_fields(geometry, values.get("reach_m", fence.reach_m))
        except BadShape as error:
            raise ValidationError({"geometry": str(error)}) from error
    for field, value in values.items():
        setattr(fence, field, value)
    check_terms(fence)
    fence.full_clean()
    if not fence_id:
        fence.save()
    if vehicles is not None:
        fence.vehicles.set(vehicles_numbered(vehicles))
    if permits is not None:
        fence.permits.set(permits_numbered(permits))
    check_binds(fence, names_some=fence.vehicles.exists() or fence.permits.exists())
    # Last, since ingest finds changes by the row's time.
    fence.save()
    return fence


def check_terms(fence: Geofence) -> None:
    if (fence.hours_from is None) != (fence.hours_until is None):
        raise ValidationError({"hours_until": _("Give both hours, or neither.")})
    if fence.hours_from is not None and fence.hours_from == fence.hours_until:
        raise ValidationError({"hours_until": _("For the whole day, leave both hours empty.")})
    watches = fence.on_entry or fence.on_exit or fence.speed_limit_kmh is not None
    if fence.purpose == Geofence.Purpose.ZONE and not watches:
        raise ValidationError(
            {"purpose": _("A zone needs an alert on entry or on exit, or a speed limit.")}
        )


def check_binds(fence: Geofence, *, names_some: bool) -> None:
    if not (fence.all_vehicles or fence.categories or names_some):
        raise ValidationError(
            {"all_vehicles": _("Choose whom it binds: all, categories, vehicles or permits.")}
        )


@transaction.atomic
def switch_geofence(fence_id: int, *, user: User, is_active: bool) -> Geofence:
    begin_change(user)
    fence = get_object_or_404(Geofence, pk=fence_id)
    fence.is_active = is_active
    fence.save()
    return fence


@transaction.atomic
def delete_geofence(fence_id: int, *, user: User) -> None:
    """Its alerts stay, under its name."""
    begin_change(user)
    get_object_or_404(Geofence, pk=fence_id).delete()
