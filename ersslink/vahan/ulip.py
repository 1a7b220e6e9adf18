"""Asks VAHAN about one vehicle, through ULIP. A state with another service replaces this module."""

import json
from typing import Any

from django.conf import settings
from lxml import etree

from ersslink.transport import DeliveryError, exchange

NOT_FOUND_CODE = "231"
UNREADABLE = "VAHAN's answer cannot be read"

Record = dict[str, str]

# By address. ULIP does not say when a token ends, so it is used until it is refused.
_tokens: dict[str, str] = {}


def by_number(number: str) -> Record | None:
    """The vehicle's fields under VAHAN's names, or None. Raises `DeliveryError` for no answer."""
    return _ask("01", {"vehiclenumber": number})


def by_chassis(chassis: str) -> Record | None:
    # ULIP spells it so.
    return _ask("02", {"chasisnumber": chassis})


def _ask(service: str, question: dict[str, str]) -> Record | None:
    token = _tokens.get(settings.VAHAN_URL)
    status, answer = _post(f"VAHAN/{service}", question, token or _sign_in())
    if token and status in (401, 403):
        status, answer = _post(f"VAHAN/{service}", question, _sign_in())
    if status == 400:
        return None
    if status != 200:
        raise DeliveryError(f"VAHAN refused the question (HTTP {status})")
    return read_answer(answer)


def _post(path: str, body: dict[str, str], token: str = "") -> tuple[int, bytes]:
    headers = {"Accept": "application/json"}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    return exchange("VAHAN", "POST", f"{settings.VAHAN_URL}/{path}", json=body, headers=headers)


def _sign_in() -> str:
    login = {"username": settings.VAHAN_USERNAME, "password": settings.VAHAN_PASSWORD}
    status, answer = _post("user/login", login)
    if status in (401, 403):
        raise DeliveryError("VAHAN refused this centre's login")
    if status != 200:
        raise DeliveryError(f"VAHAN is out of service (HTTP {status})")
    token = _envelope(answer).get("response")
    if isinstance(token, dict):
        token = token.get("id") or token.get("token")
    if not (isinstance(token, str) and token and token.isascii() and token.isprintable()):
        raise DeliveryError("VAHAN refused this centre's login")
    _tokens[settings.VAHAN_URL] = token
    return token


def _envelope(answer: bytes) -> dict[str, Any]:
    try:
        envelope = json.loads(answer)
    except (ValueError, RecursionError):
        envelope = None
    if not isinstance(envelope, dict):
        raise DeliveryError(UNREADABLE)
    return envelope


def read_answer(answer: bytes) -> Record | None:
    """Only VAHAN's own word means "not found". Anything else that is not a vehicle is a fault."""
    envelope = _envelope(answer)
    # A number that VAHAN will not even look for is not in it.
    if str(envelope.get("code")) == "400":
        return None
    items = envelope.get("response")
    if not (isinstance(items, list) and items and isinstance(items[0], dict)):
        raise DeliveryError(UNREADABLE)
    item = items[0]
    if item.get("responseStatus") == "ERROR":
        message = item.get("message")
        if isinstance(message, dict) and str(message.get("code")) == NOT_FOUND_CODE:
            return None
        raise DeliveryError("VAHAN reported a fault of its own")
    document = item.get("response")
    if not isinstance(document, str):
        raise DeliveryError(UNREADABLE)
    record = _read_xml(document) if document.lstrip().startswith("<") else {}
    # ULIP spells it so.
    verdict = record.pop("stautsMessage", "") if record else document
    if "not found" in verdict.lower():
        return None
    if verdict != "OK" or not record:
        raise DeliveryError(UNREADABLE)
    return record


def _read_xml(document: str) -> Record:
    # JSON has decoded the text already, so the encoding that the XML declares no longer holds.
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(document.strip().encode(errors="replace"), parser)
    except etree.XMLSyntaxError:
        raise DeliveryError(UNREADABLE) from None
    return {field.tag: (field.text or "").strip() for field in root if isinstance(field.tag, str)}
