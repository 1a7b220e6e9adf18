"""What the outbox expects of a transport: return a receipt, or raise `DeliveryError`."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any

import httpx

from ersslink.models import Message

Transport = Callable[[Message], str]

TIMEOUT_S = 8
LONGEST_ANSWER_BYTES = 16_384


class DeliveryError(Exception):
    """The message was not accepted. The text is shown to the person who waits for it."""

    def __init__(self, reason: str, *, permanent: bool = False) -> None:
        super().__init__(reason)
        self.permanent = permanent


@cache
def _client() -> httpx.Client:
    return httpx.Client(timeout=TIMEOUT_S, trust_env=False)


def exchange(peer: str, method: str, url: str, **request: Any) -> tuple[int, bytes]:
    """One HTTP request. Returns the status and the start of the answer."""
    deadline = time.monotonic() + TIMEOUT_S
    try:
        with _client().stream(method, url, **request) as response:
            body = b""
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) >= LONGEST_ANSWER_BYTES:
                    break
                # The client's own limit is on each read, so a trickle would never reach it.
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("The answer trickles")
            return response.status_code, body[:LONGEST_ANSWER_BYTES]
    except httpx.TimeoutException:
        raise DeliveryError(f"{peer} did not answer within {TIMEOUT_S} s") from None
    except httpx.HTTPError:
        raise DeliveryError(f"{peer} cannot be reached") from None


def printable(text: str, limit: int) -> str:
    """Text from outside, made safe to store and show."""
    return "".join(char if char.isprintable() else " " for char in text[:limit]).strip()
