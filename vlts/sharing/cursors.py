"""What the two feeds share: a page, and the opaque cursor that follows it."""

from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.core.exceptions import ValidationError

# Words that a client may give for a cursor.
OLDEST, NOW = "oldest", "now"


class Gone(Exception):
    """What follows the cursor is no longer kept."""


@dataclass(frozen=True)
class Page:
    rows: list[dict[str, Any]]
    cursor: str
    has_more: bool


def seal(feed: str, *numbers: int) -> str:
    return signing.Signer(salt=f"feed of {feed}", sep=".").sign_object(numbers)


def unseal(feed: str, cursor: str) -> list[int]:
    try:
        return list(signing.Signer(salt=f"feed of {feed}", sep=".").unsign_object(cursor))
    except signing.BadSignature:
        problem = f"Give a cursor that this feed gave you, `{OLDEST}` or `{NOW}`."
        raise ValidationError({"cursor": problem}) from None
