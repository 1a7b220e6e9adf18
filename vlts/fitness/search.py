"""Finds the vehicle from the one thing that the officer typed."""

from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from registry.identifiers import clean_imei, clean_plate
from registry.models import Fitment, Role, User, Vehicle
from registry.vahan.facts import clean_chassis

LONGEST_TYPED = 40
MOST_MATCHES = 10


def may_check(user: User) -> bool:
    return user.is_active and user.role in (Role.RTO, Role.SUPERVISOR, Role.ADMIN)


def find_vehicles(typed: str, *, user: User) -> list[Vehicle]:
    """Within the user's jurisdiction. Only a chassis number can match several."""
    readings = _readings(typed) if len(typed) <= LONGEST_TYPED else []
    if not readings:
        raise ValidationError(_("Enter a whole registration number, chassis number or IMEI."))
    vehicles = Vehicle.objects.visible_to(user).select_related("office", "owner")
    for reading in readings:
        if found := list(vehicles.filter(reading)[:MOST_MATCHES]):
            return found
    return []


def _readings(typed: str) -> list[Q]:
    readings = []
    with suppress(ValidationError):
        readings.append(Q(number=clean_plate(typed)))
    with suppress(ValidationError):
        fitted = Fitment.objects.current().filter(device__imei=clean_imei(typed))
        readings.append(Q(pk__in=fitted.values("vehicle_id")))
    with suppress(ValidationError):
        readings.append(Q(chassis_number__iexact=clean_chassis(typed)))
    return readings
