"""Who may change a tagged vehicle, and the lock under which they do."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from registry.enlistment.rules import require_approved
from registry.locks import take_turn
from registry.models import Fitment, Role, User, Vehicle
from registry.tagging.editing import FITMENTS, FITTERS, OFFICE_STAFF


@contextmanager
def changing(vehicle_id: int, user: User, *, office_only: bool = False) -> Iterator[Vehicle]:
    """A fitter sees, and so may change, only a vehicle that carries its device."""
    with transaction.atomic():
        take_turn(FITMENTS)
        vehicle = get_object_or_404(Vehicle.objects.visible_to(user), pk=vehicle_id)
        if user.role not in (OFFICE_STAFF if office_only else (*OFFICE_STAFF, *FITTERS)):
            raise PermissionDenied(
                _("Only the vehicle's transport office may do this.")
                if office_only
                else _("Only the vehicle's fitter or the transport office may do this.")
            )
        if user.role == Role.DEALER and user.dealer:
            require_approved(user.dealer)
        yield vehicle


def fitment_of(vehicle: Vehicle) -> Fitment:
    fitment = vehicle.fitments.current().first()
    if fitment is None:
        raise ValidationError(_("No device is fitted to this vehicle."))
    return fitment
