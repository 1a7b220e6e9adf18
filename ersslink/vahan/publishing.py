"""Posts status to VAHAN, by our own contract in docs/outside-links.md: NIC's is not public."""

import json
from datetime import UTC, datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from ersslink import outbox
from ersslink.models import Message
from ersslink.signing import post_signed
from ersslink.transport import DeliveryError

Record = dict[str, Any]


def is_configured() -> bool:
    return bool(settings.VAHAN_PUBLISH_URL and settings.VAHAN_PUBLISH_SECRET)


def wire_time(moment: datetime | None) -> str | None:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ") if moment else None


def tell_vahan(topic: str, records: list[Record], *, lifetime: timedelta, subject: str) -> Message:
    """Messages of one subject reach VAHAN in the order that they were made."""
    payload = {
        "state": settings.STATE_CODE,
        "topic": topic,
        "as_of": wire_time(timezone.now()),
        "records": records,
    }
    return outbox.enqueue(
        f"vahan.{topic}", "VAHAN", payload, lifetime=lifetime, subject=subject, in_order=True
    )


def send(message: Message) -> str:
    """No refusal is permanent: most are a wrong secret or address, which someone will mend."""
    if not is_configured():
        raise DeliveryError("No link for publishing to VAHAN is configured")
    body = json.dumps({"id": str(message.key), **message.payload}).encode()
    return post_signed(
        message,
        body,
        media_type="application/json",
        url=settings.VAHAN_PUBLISH_URL,
        secret=settings.VAHAN_PUBLISH_SECRET,
    )
