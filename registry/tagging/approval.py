"""From the fitter to the RTO, and the RTO's decision."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.accounts.owners import give_login
from registry.identifiers import clean_plate
from registry.models import Permit, Role, User, Vehicle
from registry.models.tagging import Tagging
from registry.tagging.editing import editing, fitting, require_entitled
from registry.tagging.installing import check_installation
from registry.tagging.steps import next_step
from registry.vahan.publishing import publish_fitment


def submit(tagging_id: int, *, user: User) -> None:
    with fitting(tagging_id, user) as tagging:
        if step := next_step(tagging):
            raise ValidationError(_("Finish the step “%(step)s” first.") % {"step": step.title})
        _require_still_fitted(tagging)
        check_installation(tagging)
        require_entitled(tagging)
        tagging.state, tagging.submitted_at = Tagging.State.SUBMITTED, timezone.now()
        # The vehicle may go into service now, and a passenger's press must never pass for a test.
        tagging.test_armed_at = None


@contextmanager
def _as_rto(tagging_id: int, user: User, state: Tagging.State) -> Iterator[Tagging]:
    with editing(tagging_id, user) as tagging:
        if user.role != Role.RTO:
            raise PermissionDenied(_("Only the vehicle's RTO may do this."))
        if tagging.state != state:
            raise ValidationError(
                _("This tagging is %(state)s.") % {"state": tagging.get_state_display().lower()}
            )
        yield tagging


def approve(tagging_id: int, *, user: User, verified: bool = False) -> None:
    """Details that were entered by hand need `verified`: the RTO has checked them."""
    with _as_rto(tagging_id, user, Tagging.State.SUBMITTED) as tagging:
        if tagging.source == Tagging.Source.MANUAL and not verified:
            raise ValidationError(_("These details were entered by hand. Verify them first."))
        _require_still_fitted(tagging)
        check_installation(tagging)
        fitment, vehicle, now = tagging.fitment, tagging.vehicle, timezone.now()
        assert fitment
        assert vehicle
        tagging.state, tagging.decided_by, tagging.decided_at = Tagging.State.APPROVED, user, now
        tagging.return_reason, tagging.certificate_code = "", secrets.token_urlsafe(16)
        fitment.approved_at = now
        fitment.save()
        if tagging.number and not vehicle.has_plate:
            _give_plate(vehicle, tagging.number)
        _record_permit(tagging)
        give_login(vehicle.owner, vehicle)
        publish_fitment(fitment, "approved")


def send_back(tagging_id: int, *, user: User, reason: str) -> None:
    with _as_rto(tagging_id, user, Tagging.State.SUBMITTED) as tagging:
        tagging.state, tagging.return_reason = Tagging.State.RETURNED, reason
        tagging.decided_by, tagging.decided_at = user, timezone.now()


def record_plate(tagging_id: int, *, user: User, number: str) -> None:
    """For a vehicle that was tagged by its chassis, once it is registered."""
    with _as_rto(tagging_id, user, Tagging.State.APPROVED) as tagging:
        assert tagging.vehicle
        if tagging.vehicle.has_plate:
            raise ValidationError(_("This vehicle has its number already."))
        tagging.number = clean_plate(number)
        _give_plate(tagging.vehicle, tagging.number)


def _give_plate(vehicle: Vehicle, number: str) -> None:
    if Vehicle.objects.filter(number=number).exists():
        raise ValidationError(
            _("%(number)s is on record for another vehicle.") % {"number": number}
        )
    vehicle.number = number
    vehicle.save()


def _require_still_fitted(tagging: Tagging) -> None:
    if tagging.fitment is None or tagging.fitment.removed_at:
        raise ValidationError(_("The device has been taken out of this vehicle."))


def _record_permit(tagging: Tagging) -> None:
    if tagging.permit_number:
        terms = {
            "kind": tagging.permit_kind,
            "valid_from": tagging.permit_valid_from,
            "valid_until": tagging.permit_valid_until,
        }
        Permit.objects.update_or_create(
            number=tagging.permit_number, vehicle=tagging.vehicle, defaults=terms
        )
