"""The first step of a tagging, and giving one up."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.identifiers import clean_imei
from registry.locks import take_turn
from registry.models import Device, Fitment, Role, User
from registry.models.tagging import Tagging
from registry.tagging.editing import FITMENTS, FITTERS, OFFICE_STAFF, editing, require_entitled
from registry.tagging.fitments import end_fitment, refit


def devices_to_fit(user: User) -> QuerySet[Device]:
    if user.role == Role.DEALER and user.dealer_id:
        held = Device.objects.filter(dealer_id=user.dealer_id)
    elif user.role == Role.MANUFACTURER:
        held = Device.objects.visible_to(user).filter(dealer=None)
    else:
        return Device.objects.none()
    unfinished = Tagging.objects.unfinished()
    # A draft that has fitted nothing holds its device only while the device is its fitter's.
    in_hand = unfinished.filter(Q(fitment__isnull=False) | Q(dealer_id=user.dealer_id))
    # A device that may have to go back into its vehicle is kept for it.
    may_return = (Tagging.objects.standing_by() | unfinished).filter(replaces__isnull=False)
    return (
        held.filter(in_lab_since=None)
        .exclude(pk__in=Fitment.objects.current().values("device_id"))
        .exclude(pk__in=in_hand.values("device_id"))
        .exclude(pk__in=may_return.values("replaces__device_id"))
    )


@transaction.atomic
def start(*, user: User, imei: str, standby: bool = False) -> Tagging:
    """A `standby` stands in for a vehicle's own device while that is repaired."""
    if user.role not in FITTERS:
        raise PermissionDenied(_("Only a dealer or a manufacturer may tag a device."))
    imei = clean_imei(imei)
    take_turn(FITMENTS)
    device = devices_to_fit(user).filter(imei=imei).first()
    if device is None:
        raise ValidationError(
            _(
                "%(imei)s is not free in your stock. It must be yours, unfitted and in no other"
                " tagging."
            )
            % {"imei": imei}
        )
    if not device.sim_numbers:
        raise ValidationError(
            _("This device has no eSIM on record. Ask its manufacturer to add it.")
        )
    if device.esim.valid_until and device.esim.valid_until < timezone.localdate():
        raise ValidationError(
            _("Its SIM expired on %(day)s.") % {"day": f"{device.esim.valid_until:%d %b %Y}"}
        )
    for stale in device.taggings.unfinished():
        stale.state = Tagging.State.ABANDONED
        stale.save()
    tagging = Tagging(device=device, dealer=device.dealer, started_by=user, is_standby=standby)
    require_entitled(tagging)
    tagging.save()
    return tagging


def abandon(tagging_id: int, *, user: User) -> None:
    """The device goes back to stock, and the one that it replaced is the vehicle's again."""
    with editing(tagging_id, user) as tagging:
        if user.role not in (*FITTERS, *OFFICE_STAFF):
            raise PermissionDenied(_("Only the fitter or the transport office may do this."))
        if tagging.state not in Tagging.WITH_FITTER:
            raise ValidationError(
                _("This tagging is %(state)s.") % {"state": tagging.get_state_display().lower()}
            )
        tagging.state = Tagging.State.ABANDONED
        if tagging.fitment and tagging.fitment.removed_at is None:
            end_fitment(tagging.fitment)
            if tagging.replaces:
                refit(tagging.replaces)
