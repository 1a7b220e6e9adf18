"""Reads the call by which Kannel passes on an SMS that it received."""

import hmac
import re
from http import HTTPStatus
from urllib.parse import parse_qsl

from django.conf import settings

HOOK_PATH = b"/sms/inbound"
LONGEST_TEXT_BYTES = 2000
COUNTRY_PREFIX = re.compile(r"(?:0091|91|0)(?=(?:\d{10}|\d{13})\Z)")


class HookError(Exception):
    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def read_hook(query: bytes) -> tuple[str, bytes]:
    """Returns the sender's number without +91, and the text."""
    # Latin-1 keeps each byte as it came, since the text's charset is only named beside it.
    fields = dict(parse_qsl(query.decode("latin-1"), encoding="latin-1"))
    key = fields.get("key", "").encode("latin-1")
    if not (settings.SMS_HOOK_KEY and hmac.compare_digest(key, settings.SMS_HOOK_KEY.encode())):
        raise HookError(HTTPStatus.FORBIDDEN, "The key is not VLTS_SMS_HOOK_KEY.")
    text = fields.get("text", "").encode("latin-1")
    if fields.get("charset", "").upper() == "UTF-16BE":
        text = text.decode("utf-16-be", errors="replace").encode()
    if len(text) > LONGEST_TEXT_BYTES:
        raise HookError(HTTPStatus.BAD_REQUEST, f"A text holds at most {LONGEST_TEXT_BYTES} bytes.")
    sender = re.sub(r"[^0-9A-Za-z]", "", fields.get("from", ""))[:20]
    if prefix := COUNTRY_PREFIX.match(sender):
        sender = sender[prefix.end() :]
    return sender or "unknown", text.strip()
