"""The signature that both directions of the ERSS link carry."""

import hashlib
import hmac
import time
from collections.abc import Mapping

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
