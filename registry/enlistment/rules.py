"""Whether a model may be newly fitted, and by whom. Devices already fitted are never affected."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from registry.models import Dealer, DeviceModel, Manufacturer, Office
from registry.models.enlistment.applications import GRANTED, Stage


def require_enlisted(model: DeviceModel) -> None:
    if obstacle := _obstacle(model):
        raise ValidationError(
            _("%(model)s cannot be tagged: %(obstacle)s. Choose another model.")
            % {"model": model, "obstacle": obstacle}
        )


def _obstacle(model: DeviceModel) -> str:
    maker = Manufacturer.objects.get(pk=model.manufacturer_id)
    if maker.blacklisted_on:
        return _("its manufacturer, %(maker)s, is blacklisted") % {"maker": maker}
    granted = model.enlistments.filter(stage__in=GRANTED).first()
    if granted is None:
        was_enlisted = model.enlistments.filter(stage=Stage.CANCELLED).exists()
        return _("its enlistment was cancelled") if was_enlisted else _("it is not enlisted")
    if granted.stage == Stage.SUSPENDED:
        return _("its enlistment is suspended")
    return (
        _("its enlistment has lapsed, as %(cause)s") % {"cause": granted.lapse}
        if granted.lapse
        else ""
    )


def require_approved(
    dealer: Dealer, office: Office | None = None, manufacturer: Manufacturer | None = None
) -> None:
    # Read afresh: the caller's copy may be older than a termination.
    standing = Dealer.objects.values_list("standing", flat=True).get(pk=dealer.pk)
    if standing == Dealer.Standing.TERMINATED:
        raise ValidationError(
            _("The approval of %(dealer)s was terminated, so it cannot fit devices.")
            % {"dealer": dealer}
        )
    if standing != Dealer.Standing.APPROVED:
        raise ValidationError(
            _(
                "%(dealer)s is not approved yet. The transport department must inspect and "
                "approve it."
            )
            % {"dealer": dealer}
        )
    if office and not dealer.offices.filter(pk=office.pk).exists():
        raise ValidationError(
            _("%(dealer)s is not approved for this zone: the vehicle belongs to %(office)s.")
            % {"dealer": dealer, "office": office}
        )
    if manufacturer and not dealer.manufacturers.filter(pk=manufacturer.pk).exists():
        raise ValidationError(
            _("%(dealer)s is not approved for devices made by %(manufacturer)s.")
            % {"dealer": dealer, "manufacturer": manufacturer}
        )
