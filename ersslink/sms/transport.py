"""Hands an SMS to Kannel's sendsms interface."""

import math

from django.conf import settings
from django.utils import timezone

from ersslink.models import Message
from ersslink.transport import DeliveryError, exchange, printable


def send(message: Message) -> str:
    if not settings.SMS_URL:
        raise DeliveryError("No SMS gateway is configured", permanent=True)
    # Kannel would read a space as a second recipient, and send an empty text as it is.
    if not message.recipient.isdigit() or not message.payload["text"]:
        raise DeliveryError("The SMS has no usable number or no text", permanent=True)
    text = message.payload["text"]
    minutes_left = (message.expires_at - timezone.now()).total_seconds() / 60
    query = {
        "username": settings.SMS_USERNAME,
        "password": settings.SMS_PASSWORD,
        "from": settings.SMS_SENDER,
        "to": f"91{message.recipient}",
        "text": text,
        "validity": str(max(1, math.ceil(minutes_left))),
    }
    if not text.isascii():
        query |= {"coding": "2", "charset": "UTF-8"}
    status, answer = exchange("The SMS gateway", "GET", settings.SMS_URL, params=query)
    verdict = printable(answer.decode(errors="replace"), 100)
    # "3: Queued" goes out when the link returns, so a retry would double it.
    if status == 202 and verdict.startswith(("0:", "3:")):
        return verdict
    raise DeliveryError(
        f"The SMS gateway refused it (HTTP {status}: {verdict})", permanent=status == 400
    )
