"""An owner keeps up the crew, whom the control room calls first in a panic."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from registry.aftercare.owning import lock_own
from registry.models import CrewMember, User, Vehicle

MOST_CREW = 10
LONGEST_NAME = 100


@transaction.atomic
def add_member(vehicle_id: int, *, user: User, **details: str) -> CrewMember:
    vehicle = lock_own(vehicle_id, user)
    if vehicle.crew.count() >= MOST_CREW:
        refusal = _("A vehicle can have %(most)s crew. Remove someone first.")
        raise ValidationError(refusal % {"most": MOST_CREW})
    return _write(vehicle, CrewMember(vehicle=vehicle), **details)


@transaction.atomic
def change_member(vehicle_id: int, member_id: int, *, user: User, **details: str) -> CrewMember:
    vehicle = lock_own(vehicle_id, user)
    return _write(vehicle, get_object_or_404(vehicle.crew, pk=member_id), **details)


@transaction.atomic
def remove_member(vehicle_id: int, member_id: int, *, user: User) -> None:
    get_object_or_404(lock_own(vehicle_id, user).crew, pk=member_id).delete()


def _write(vehicle: Vehicle, member: CrewMember, name: str, duty: str, mobile: str) -> CrewMember:
    member.name, member.duty, member.mobile = " ".join(name.split()), duty, mobile
    member.clean_fields()
    if vehicle.crew.filter(mobile=member.mobile).exclude(pk=member.pk).exists():
        raise ValidationError({"mobile": _("Someone in this crew has that number already.")})
    member.save()
    return member
