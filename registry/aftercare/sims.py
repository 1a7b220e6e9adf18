"""Gives a fitted device another eSIM."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext

from registry.aftercare.editing import changing, fitment_of
from registry.models import Esim, User
from registry.models.aftercare import VehicleChange
from registry.tagging.fitments import reactivate


def change_sim(
    vehicle_id: int, *, user: User, iccid: str, sim1: str, valid_until: date, sim2: str = ""
) -> None:
    """The device counts as not activated until it answers an ACTV on its new number."""
    new = Esim(iccid=iccid, sim1=sim1, sim2=sim2, valid_until=valid_until)
    new.clean_fields()
    if valid_until < timezone.localdate():
        raise ValidationError({"valid_until": gettext("This SIM has expired.")})
    with changing(vehicle_id, user) as vehicle:
        fitment = fitment_of(vehicle)
        device, numbers = fitment.device, [number for number in (new.sim1, new.sim2) if number]
        alike = Esim.objects.filter(Q(iccid=new.iccid) | Q(sim1__in=numbers) | Q(sim2__in=numbers))
        if alike.filter(device__isnull=False).exclude(device=device).exists():
            raise ValidationError(gettext("That ICCID or number is on record for another device."))
        for old in Esim.objects.filter(device=device).exclude(iccid=new.iccid):
            old.device = None
            old.save()
        terms = {"device": device, "sim1": new.sim1, "sim2": new.sim2, "valid_until": valid_until}
        device.esim, _ = Esim.objects.update_or_create(iccid=new.iccid, defaults=terms)
        # Ingest keeps each device's numbers, and rereads a device that was saved.
        device.save()
        reactivate(fitment)
        detail = f"IMEI {device} now has ICCID {new.iccid}"
        vehicle.changes.create(kind=VehicleChange.Kind.SIM_CHANGED, detail=detail, actor=user)


def resend_activation(vehicle_id: int, *, user: User) -> None:
    """For a device that has not answered since its SIM was changed or it was put back."""
    with changing(vehicle_id, user) as vehicle:
        fitment = fitment_of(vehicle)
        if fitment.activated_at:
            raise ValidationError(gettext("The device is activated already."))
        reactivate(fitment)
