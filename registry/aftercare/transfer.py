"""Gives a vehicle to a new owner. The transport office does it, and the buyer proves a mobile."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from registry.accounts.codes import Deed, check_tagging_code, send_tagging_code
from registry.accounts.owners import give_login
from registry.aftercare.editing import changing
from registry.identifiers import clean_mobile
from registry.models import Owner, User, Vehicle
from registry.models.aftercare import VehicleChange


def _deed(vehicle: Vehicle) -> Deed:
    return Deed("become the owner of", vehicle.number)


def _require_transferable(vehicle: Vehicle, mobile: str) -> None:
    if vehicle.owner.mobile == mobile:
        raise ValidationError({"mobile": _("This is the present owner's mobile.")})
    if vehicle.taggings.unfinished().filter(fitment__isnull=False).exists():
        raise ValidationError(
            _("A tagging of this vehicle is unfinished. Decide or abandon it first.")
        )


def send_transfer_code(vehicle_id: int, *, user: User, mobile: str) -> None:
    """Texts the buyer a code."""
    with changing(vehicle_id, user, office_only=True) as vehicle:
        _require_transferable(vehicle, clean_mobile(mobile))
        send_tagging_code(user, mobile, _deed(vehicle))


def transfer(
    vehicle_id: int, *, user: User, name: str, mobile: str, code: str, address: str = ""
) -> None:
    """The seller loses the vehicle at once, and the buyer sees nothing from before."""
    with changing(vehicle_id, user, office_only=True) as vehicle:
        mobile = clean_mobile(mobile)
    check_tagging_code(user, mobile, code, _deed(vehicle))
    with changing(vehicle_id, user, office_only=True) as vehicle:
        _require_transferable(vehicle, mobile)
        seller = vehicle.owner
        buyer = Owner.objects.filter(mobile=mobile).order_by("pk").first()
        buyer = buyer or Owner.objects.create(name=name, mobile=mobile, address=address)
        vehicle.part_from_owner()
        vehicle.owner = buyer
        vehicle.save()
        for permit in vehicle.permits.filter(holder=seller):
            permit.holder = None
            permit.save()
        for tagging in vehicle.taggings.filter(fitment__in=vehicle.fitments.current()):
            tagging.owner, tagging.masked = buyer, {}
            tagging.owner_name, tagging.owner_mobile = buyer.name, buyer.mobile
            tagging.owner_address, tagging.owner_verified_at = buyer.address, vehicle.owned_since
            tagging.save()
        detail = f"From {seller} to {buyer}"
        vehicle.changes.create(kind=VehicleChange.Kind.TRANSFERRED, detail=detail, actor=user)
        give_login(buyer, vehicle)
