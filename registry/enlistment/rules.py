"""Whether a model may be newly fitted, and by whom. Devices already fitted are never affected."""

from django.core.exceptions import ValidationError

from registry.models import Dealer, DeviceModel, Manufacturer, Office
from registry.models.enlistment.applications import GRANTED, Stage


def require_enlisted(model: DeviceModel) -> None:
    if obstacle := _obstacle(model):
        raise ValidationError(f"{model} cannot be tagged: {obstacle}. Choose another model.")


def _obstacle(model: DeviceModel) -> str:
    maker = Manufacturer.objects.get(pk=model.manufacturer_id)
    if maker.blacklisted_on:
        return f"its manufacturer, {maker}, is blacklisted"
    granted = model.enlistments.filter(stage__in=GRANTED).first()
    if granted is None:
        was_enlisted = model.enlistments.filter(stage=Stage.CANCELLED).exists()
        return "its enlistment was cancelled" if was_enlisted else "it is not enlisted"
    if granted.stage == Stage.SUSPENDED:
        return "its enlistment is suspended"
    return f"its enlistment has lapsed, as {granted.lapse}" if granted.lapse else ""


def require_approved(
    dealer: Dealer, office: Office | None = None, manufacturer: Manufacturer | None = None
) -> None:
    # Read afresh: the caller's copy may be older than a termination.
    standing = Dealer.objects.values_list("standing", flat=True).get(pk=dealer.pk)
    if standing == Dealer.Standing.TERMINATED:
        raise ValidationError(f"The approval of {dealer} was terminated, so it cannot fit devices.")
    if standing != Dealer.Standing.APPROVED:
        raise ValidationError(
            f"{dealer} is not approved yet. The transport department must inspect and approve it."
        )
    if office and not dealer.offices.filter(pk=office.pk).exists():
        raise ValidationError(
            f"{dealer} is not approved for this zone: the vehicle belongs to {office}."
        )
    if manufacturer and not dealer.manufacturers.filter(pk=manufacturer.pk).exists():
        raise ValidationError(f"{dealer} is not approved for devices made by {manufacturer}.")
