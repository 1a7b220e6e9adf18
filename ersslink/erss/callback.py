"""Reads what ERSS posts back to us."""

import json
from dataclasses import dataclass
from enum import StrEnum

from ersslink.transport import printable

LARGEST_BODY_BYTES = 8192
LIMITS = {"id": 64, "incident": 64, "action": 20, "text": 500}


class Action(StrEnum):
    ACKNOWLEDGE = "acknowledge"
    REPORT = "report"
    STOP = "stop"


@dataclass(frozen=True)
class Callback:
    id: str
    incident: str
    action: Action
    text: str
    body: bytes


def parse_callback(body: bytes) -> Callback:
    """Raises ValueError, naming the cause."""
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError("The body must be a JSON object.")
    texts = {}
    for name, limit in LIMITS.items():
        value = fields.get(name, "")
        if not isinstance(value, str) or len(value) > limit:
            raise ValueError(f'"{name}" must be text of at most {limit} characters.')
        texts[name] = printable(value, limit)
        if not texts[name] and name != "text":
            raise ValueError(f'"{name}" is missing.')
    if texts["action"] not in list(Action):
        raise ValueError(f'"action" must be one of {", ".join(Action)}.')
    return Callback(texts["id"], texts["incident"], Action(texts["action"]), texts["text"], body)
