"""Hands an SMS to Kannel's sendsms interface."""

import math
from urllib.parse import urlencode

from django.conf import settings
from django.utils import timezone

from ersslink.models import Message, SmsTemplate
from ersslink.sms import reports
from ersslink.sms.wording import TO_DEVICES
from ersslink.transport import DeliveryError, exchange, printable


def send(message: Message) -> str:
    if not settings.SMS_URL:
        raise DeliveryError("No SMS gateway is configured", permanent=True)
    # Kannel would read a space as a second recipient, and send an empty text as it is.
    if not message.recipient.isdigit() or not message.payload["text"]:
        raise DeliveryError("The SMS has no usable number or no text", permanent=True)
    # An earlier try got through although its answer was lost, and another would double it.
    if message.report:
        return "Known from its delivery report"
    query = _query(message) | _dlt_ids(message)
    status, answer = exchange("The SMS gateway", "GET", settings.SMS_URL, params=query)
    verdict = printable(answer.decode(errors="replace"), 100)
    # "3: Queued" goes out when the link returns, so a retry would double it.
    if status == 202 and verdict.startswith(("0:", "3:")):
        return verdict
    raise DeliveryError(
        f"The SMS gateway refused it (HTTP {status}: {verdict})", permanent=status == 400
    )


def _kind(message: Message) -> str:
    return message.purpose.partition(".")[2]


def _query(message: Message) -> dict[str, str]:
    text = message.payload["text"]
    minutes_left = (message.expires_at - timezone.now()).total_seconds() / 60
    to_device = _kind(message) in TO_DEVICES
    query = {
        "username": settings.SMS_USERNAME,
        "password": settings.SMS_PASSWORD,
        "from": (to_device and settings.SMS_DEVICE_NUMBER) or settings.SMS_SENDER,
        "to": f"91{message.recipient}",
        "text": text,
        "validity": str(max(1, math.ceil(minutes_left))),
        # So that a stop or a panic overtakes the health checks in Kannel's own queue.
        "priority": "1" if message.urgent else "0",
        "dlr-mask": str(reports.MASK),
        "dlr-url": reports.callback_url(message),
    }
    if route := settings.SMS_DEVICE_ROUTE if to_device else settings.SMS_PEOPLE_ROUTE:
        query["smsc"] = route
    if not text.isascii():
        query |= {"coding": "2", "charset": "UTF-8"}
    return query


def _dlt_ids(message: Message) -> dict[str, str]:
    """A text without a template id still goes, as its route may be exempt, but is marked."""
    if not settings.SMS_DLT_ENTITY_ID:
        return {}
    template = SmsTemplate.objects.get_or_create(kind=_kind(message))[0]
    if message.lacked_template != (not template.dlt_id):
        Message.objects.filter(pk=message.pk).update(lacked_template=not template.dlt_id)
    # The names are those of the smpp-tlv groups in deploy/kannel.conf.
    ids = {"pe_id": settings.SMS_DLT_ENTITY_ID}
    if template.dlt_id:
        ids["template_id"] = template.dlt_id
    return {"meta-data": f"?smpp?{urlencode(ids)}"}
