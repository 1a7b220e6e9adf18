"""Signed posts, as our contracts with ERSS and VAHAN have them."""

import hashlib
import hmac
import json
import time
from collections.abc import Mapping

from django.utils import timezone

from ersslink.models import Message
from ersslink.transport import DeliveryError, exchange, printable

TIMESTAMP_HEADER = "X-VLTS-Timestamp"
SIGNATURE_HEADER = "X-VLTS-Signature"
LARGEST_CLOCK_SKEW_S = 300


def _signature(secret: str, timestamp: str, body: bytes) -> str:
    digest = hmac.new(secret.encode(), timestamp.encode() + b"." + body, hashlib.sha256)
    return f"sha256={digest.hexdigest()}"


def signed_headers(secret: str, body: bytes) -> dict[str, str]:
    timestamp = str(int(time.time()))
    return {TIMESTAMP_HEADER: timestamp, SIGNATURE_HEADER: _signature(secret, timestamp, body)}


def is_authentic(secret: str, headers: Mapping[str, str], body: bytes) -> bool:
    timestamp = headers.get(TIMESTAMP_HEADER, "")
    if not (secret and timestamp.isascii() and timestamp.isdigit() and len(timestamp) <= 12):
        return False
    if abs(time.time() - int(timestamp)) > LARGEST_CLOCK_SKEW_S:
        return False
    given = headers.get(SIGNATURE_HEADER, "").encode(errors="replace")
    return hmac.compare_digest(given, _signature(secret, timestamp, body).encode())


def post_signed(message: Message, body: bytes, *, media_type: str, url: str, secret: str) -> str:
    """Returns the receiver's reference, if it gives one."""
    peer = message.recipient
    headers = {"Content-Type": media_type, "Idempotency-Key": str(message.key)}
    headers |= signed_headers(secret, body)
    status, answer = exchange(peer, "POST", url, content=body, headers=headers)
    # The outbox saves these with the outcome.
    message.answered_at, message.answer_status, message.answer = timezone.now(), status, answer
    if not 200 <= status < 300:
        raise DeliveryError(f"{peer} refused the message (HTTP {status})")
    # A proxy's or a portal's page also comes with 200, so only the receiver's own word counts.
    try:
        verdict = json.loads(answer)
    except (ValueError, RecursionError):
        verdict = None
    if not isinstance(verdict, dict) or verdict.get("accepted") is not True:
        raise DeliveryError(f"{peer} answered without accepting the message")
    return printable(str(verdict.get("reference") or ""), 100)
