"""Posts a CAP document to ERSS. A state with another interface replaces this module."""

import json

from django.conf import settings

from ersslink.erss.signing import signed_headers
from ersslink.models import Message
from ersslink.transport import DeliveryError, exchange, printable


def send(message: Message) -> str:
    """No failure is permanent here: an emergency is retried until someone mends the link."""
    if not settings.ERSS_URL:
        raise DeliveryError("No ERSS link is configured")
    body = message.payload["document"].encode()
    headers = {
        "Content-Type": "application/cap+xml",
        "Idempotency-Key": str(message.key),
        **signed_headers(settings.ERSS_SECRET, body),
    }
    status, answer = exchange("ERSS", "POST", settings.ERSS_URL, content=body, headers=headers)
    if not 200 <= status < 300:
        raise DeliveryError(f"ERSS refused the message (HTTP {status})")
    # A proxy's or a portal's page also comes with 200, so only ERSS's own word counts.
    try:
        verdict = json.loads(answer)
    except ValueError:
        verdict = None
    if not isinstance(verdict, dict) or verdict.get("accepted") is not True:
        raise DeliveryError("ERSS answered without accepting the message")
    return printable(str(verdict.get("reference") or ""), 100)
