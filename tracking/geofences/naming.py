"""The vehicles and permits that a geofence names, by their typed or pasted numbers."""

import re
from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db.models import Prefetch, QuerySet
from django.db.models.functions import Upper
from django.utils.translation import gettext as _

from registry.identifiers import plate_or_none
from registry.models import Permit, User, Vehicle
from registry.sheets.cells import tidy
from tracking.models import Geofence

MOST_NAMED = 5000
MOST_QUOTED = 20


def numbers_in(pasted: str) -> list[str]:
    """Takes a spreadsheet's column or row, or a typed list."""
    return [number for entry in re.split(r"[\r\n\t,;]", pasted) if (number := tidy(entry))]


def vehicles_numbered(typed: Sequence[str]) -> list[Vehicle]:
    # A space may lie inside a registration number, or between two.
    entries = [part for each in typed for part in ([each] if plate_or_none(each) else each.split())]
    _check_count("vehicles", entries)
    numbers = {entry: plate_or_none(entry) for entry in entries}
    found = list(Vehicle.objects.filter(number__in=numbers.values()).only("number"))
    known = {vehicle.number for vehicle in found}
    if unknown := [entry for entry, number in numbers.items() if number not in known]:
        message = _("No vehicle has these numbers (%(count)s): %(numbers)s")
        raise _refusal("vehicles", message, unknown)
    return found


def permits_numbered(typed: Sequence[str]) -> list[Permit]:
    _check_count("permits", typed)
    found = list(Permit.objects.filter(number__in=typed))
    # Only what is not spelt exactly costs a pass over all permits.
    if others := {number.upper() for number in set(typed) - {permit.number for permit in found}}:
        found += Permit.objects.alias(upper=Upper("number")).filter(upper__in=others)
    known = {permit.number.upper() for permit in found}
    if unknown := [number for number in dict.fromkeys(typed) if number.upper() not in known]:
        message = _("No permit has these numbers (%(count)s): %(numbers)s")
        raise _refusal("permits", message, unknown)
    return list(dict.fromkeys(found))


def _check_count(field: str, typed: Sequence[str]) -> None:
    if len(typed) > MOST_NAMED:
        message = _("Name up to %(most)s. Choose more than that by category.")
        raise ValidationError({field: message % {"most": MOST_NAMED}})


def _refusal(field: str, message: str, unknown: Iterable[str]) -> ValidationError:
    quoted = [number[:40] for number in unknown]
    shown = quoted if len(quoted) <= MOST_QUOTED else [*quoted[:MOST_QUOTED], "…"]
    return ValidationError({field: message % {"count": len(quoted), "numbers": ", ".join(shown)}})


def with_names_known_to(user: User, fences: QuerySet[Geofence]) -> QuerySet[Geofence]:
    """`vehicles` and `permits` then hold only those in the user's jurisdiction."""
    vehicles = Vehicle.objects.tracked_by(user)
    permits = Permit.objects.filter(vehicle__in=vehicles).order_by("number")
    return fences.prefetch_related(
        Prefetch("vehicles", vehicles.only("number")), Prefetch("permits", permits.only("number"))
    )
