"""Posts a CAP document to ERSS. A state with another interface replaces this module."""

from django.conf import settings

from ersslink.models import Message
from ersslink.signing import post_signed
from ersslink.transport import DeliveryError


def send(message: Message) -> str:
    """No failure is permanent here: an emergency is retried until someone mends the link."""
    if not settings.ERSS_URL:
        raise DeliveryError("No ERSS link is configured")
    body = message.payload["document"].encode()
    return post_signed(
        message,
        body,
        media_type="application/cap+xml",
        url=settings.ERSS_URL,
        secret=settings.ERSS_SECRET,
    )
