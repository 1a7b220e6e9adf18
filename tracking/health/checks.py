"""Asks a device, by SMS, to echo a code."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from ersslink.sms.outgoing import text_device
from ersslink.sms.wording import compose
from registry.models import Device, DeviceModel
from tracking.models.health import HealthCheck

SMS_LIFETIME = timedelta(hours=1)
KEY_LENGTH = 16


@transaction.atomic
def send_check(device: Device, kind: str) -> HealthCheck:
    kind = HealthCheck.Kind(kind)
    if not device.sim_numbers:
        raise ValidationError(
            _("Device %(device)s has no SIM number to send an SMS to.") % {"device": device}
        )
    if not settings.SMS_DEVICE_NUMBER:
        raise ValidationError(
            _(
                "No number is configured for devices to reply to. Ask the administrator to set "
                "VLTS_SMS_DEVICE_NUMBER."
            )
        )
    is_fixed_width = device.model.protocol == DeviceModel.Protocol.FIXED_WIDTH
    if kind is HealthCheck.Kind.ACTIVATION and is_fixed_width:
        code, wording = _random_digits(KEY_LENGTH), "activation_key"
        text = compose(wording, key=code)
    else:
        code, wording = _random_digits(6), kind.value
        text = compose(wording, code=code, reply_number=settings.SMS_DEVICE_NUMBER)
    message = text_device(
        _sim_to_try(device), text, subject="", lifetime=SMS_LIFETIME, urgent=False, kind=wording
    )
    return device.health_checks.create(kind=kind, code=code, message=message)


def _random_digits(length: int) -> str:
    """Never led by a zero, which a device that reads the code as a number would drop."""
    lowest = 10 ** (length - 1)
    return str(lowest + secrets.randbelow(9 * lowest))


def _sim_to_try(device: Device) -> str:
    """Either profile may be the live one: keep to one that answered, or else try the other."""
    sims = device.sim_numbers
    earlier = device.health_checks.order_by("-pk").values_list("message__recipient", "answered_at")
    last = earlier.first() if len(sims) > 1 else None
    if last is None or last[0] not in sims:
        return sims[0]
    return sims[(sims.index(last[0]) + (last[1] is None)) % len(sims)]
