"""The SIM number that a manufacturer gives for a test device."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from registry.models import Device, Esim


def lend(device: Device, number: str) -> None:
    """Puts the number on record for as long as the device is in the lab."""
    if device.sim_numbers:
        if number not in device.sim_numbers:
            raise ValidationError(
                {
                    "sim": _(
                        "This device has another SIM on record. Leave this empty to use that one."
                    )
                }
            )
    elif is_anothers(device, [number]):
        raise ValidationError({"sim": _("This number cannot be used for a test device.")})
    else:
        Esim.objects.create(device=device, iccid=_stand_in_iccid(device), sim1=number)


def take_back(device: Device) -> None:
    Esim.objects.filter(device=device, iccid=_stand_in_iccid(device)).delete()


def is_anothers(device: Device, numbers: list[str]) -> bool:
    """The lab's commands, its stop above all, must never reach some other device's SIM."""
    holders = Esim.objects.filter(Q(sim1__in=numbers) | Q(sim2__in=numbers))
    return holders.exclude(device=device).exists()


def _stand_in_iccid(device: Device) -> str:
    # A real ICCID starts with 89, so this is nobody's.
    return f"000{device.imei}"
