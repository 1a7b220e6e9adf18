"""Queues an incident's alert, updates and cancellation, which reach ERSS in that order."""

from datetime import timedelta
from uuid import uuid4

from django.conf import settings
from django.utils import timezone

from ersslink import outbox
from ersslink.erss.cap import MessageType, Notice, build_document, cap_time
from ersslink.models import Message

LIFETIME = timedelta(hours=24)


def tell_erss(
    notice: Notice, message_type: MessageType, *, subject: str, alert: Message | None = None
) -> Message:
    """An update or a cancellation names the `alert` that it follows."""
    key, sent = uuid4(), timezone.now()
    document = build_document(
        notice,
        message_type,
        identifier=str(key),
        sender=settings.ERSS_SENDER,
        sent=sent,
        references=[alert.payload["reference"]] if alert else [],
        is_exercise=settings.ERSS_IS_EXERCISE,
    )
    return outbox.enqueue(
        f"erss.{message_type.lower()}",
        "ERSS",
        {"document": document, "reference": f"{settings.ERSS_SENDER},{key},{cap_time(sent)}"},
        lifetime=LIFETIME,
        subject=subject,
        in_order=True,
        urgent=True,
        key=key,
    )
