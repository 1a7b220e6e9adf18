"""Takes a device out of a vehicle, for good or to put the original back."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from registry.accounts.codes import Deed, check_tagging_code, send_tagging_code
from registry.aftercare.editing import changing, fitment_of
from registry.models import Fitment, User, Vehicle
from registry.models.aftercare import VehicleChange
from registry.models.tagging import Tagging
from registry.tagging.editing import FITTERS
from registry.tagging.fitments import end_fitment, reactivate, refit


def _deed(vehicle: Vehicle) -> Deed:
    return Deed("remove the tracker of", vehicle.number)


def send_untag_code(vehicle_id: int, *, user: User) -> None:
    """Texts the owner the code that a fitter needs to untag."""
    with changing(vehicle_id, user) as vehicle:
        fitment_of(vehicle)
        send_tagging_code(user, vehicle.owner.mobile, _deed(vehicle))


def untag(vehicle_id: int, *, user: User, reason: str, code: str = "") -> None:
    """The vehicle loses its panic cover, so a fitter needs the owner's code."""
    with changing(vehicle_id, user) as vehicle:
        meant = fitment_of(vehicle)
    if user.role in FITTERS:
        check_tagging_code(user, vehicle.owner.mobile, code, _deed(vehicle))
    with changing(vehicle_id, user) as vehicle:
        if fitment_of(vehicle) != meant:
            raise ValidationError(_("Another device was fitted meanwhile."))
        end_fitment(meant)
        detail = f"IMEI {meant.device}: {reason}"
        vehicle.changes.create(kind=VehicleChange.Kind.UNTAGGED, detail=detail, actor=user)


def original_of(fitment: Fitment | None) -> Fitment | None:
    """The fitment that this one stands in for, if it is a standby."""
    standby = Tagging.objects.filter(fitment=fitment, is_standby=True).first() if fitment else None
    return standby.replaces if standby else None


def put_original_back(vehicle_id: int, *, user: User) -> None:
    """Ends a standby. The original regains its approval and certificate, and is activated anew."""
    with changing(vehicle_id, user) as vehicle:
        standby = fitment_of(vehicle)
        original = original_of(standby)
        if original is None:
            raise ValidationError(_("This vehicle's device is not a standby."))
        end_fitment(standby)
        restored = refit(original)
        if restored is None:
            raise ValidationError(
                _("The original is in use elsewhere. Replace the standby instead.")
            )
        reactivate(restored)
        detail = f"IMEI {original.device}, in place of the standby {standby.device}"
        vehicle.changes.create(kind=VehicleChange.Kind.ORIGINAL_BACK, detail=detail, actor=user)
