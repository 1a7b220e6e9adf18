"""The first step of a tagging, and giving one up."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from registry.identifiers import clean_imei
from registry.models import Device, Fitment, Role, User
from registry.models.tagging import Tagging
from registry.tagging.editing import FITTERS, fitting, require_entitled
from registry.vahan.publishing import publish_fitment


def devices_to_fit(user: User) -> QuerySet[Device]:
    if user.role == Role.DEALER and user.dealer_id:
        held = Device.objects.filter(dealer_id=user.dealer_id)
    elif user.role == Role.MANUFACTURER:
        held = Device.objects.visible_to(user).filter(dealer=None)
    else:
        return Device.objects.none()
    in_hand = Tagging.objects.filter(state__in=Tagging.UNFINISHED)
    return (
        held.filter(in_lab_since=None)
        .exclude(pk__in=Fitment.objects.current().values("device_id"))
        .exclude(pk__in=in_hand.values("device_id"))
    )


@transaction.atomic
def start(*, user: User, imei: str) -> Tagging:
    if user.role not in FITTERS:
        raise PermissionDenied("Only a dealer or a manufacturer may tag a device.")
    imei = clean_imei(imei)
    # Locked first, so that the second of two at once sees the first one's tagging.
    Device.objects.select_for_update(no_key=True).filter(imei=imei).first()
    device = devices_to_fit(user).filter(imei=imei).first()
    if device is None:
        raise ValidationError(
            f"{imei} is not free in your stock. It must be yours, unfitted and in no other tagging."
        )
    if not device.sim_numbers:
        raise ValidationError("This device has no eSIM on record. Ask its manufacturer to add it.")
    if device.esim.valid_until and device.esim.valid_until < timezone.localdate():
        raise ValidationError(f"Its SIM expired on {device.esim.valid_until:%d %b %Y}.")
    tagging = Tagging(device=device, dealer=device.dealer, started_by=user)
    require_entitled(tagging)
    tagging.save()
    return tagging


def abandon(tagging_id: int, *, user: User) -> None:
    """The device goes back to stock."""
    with fitting(tagging_id, user) as tagging:
        tagging.state = Tagging.State.ABANDONED
        if tagging.fitment and tagging.fitment.removed_at is None:
            end_fitment(tagging.fitment)


def end_fitment(fitment: Fitment) -> None:
    fitment.removed_at = timezone.now()
    fitment.save()
    if fitment.activated_at or fitment.approved_at:
        publish_fitment(fitment, "removed")
