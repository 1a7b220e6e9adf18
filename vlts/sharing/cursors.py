"""What the two feeds share: a page, and the opaque cursor that follows it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core import signing
from django.core.exceptions import ValidationError
from django.db.models import Model

from tracking.history.points import microseconds_of

# Words that a client may give for a cursor.
OLDEST, NOW = "oldest", "now"


class Gone(Exception):
    """What follows the cursor is no longer kept."""


@dataclass(frozen=True)
class Page:
    rows: list[dict[str, Any]]
    cursor: str
    has_more: bool


@dataclass(frozen=True)
class Cursors:
    """A cursor's first number is the last row read. It also holds when that row was written.

    After a restore from a backup the same numbers are given again, to rows that are news.
    """

    feed: str
    rows: type[Model]
    written_field: str

    def seal(self, after: int, *more: int) -> str:
        return self._signer.sign_object([self._stamp(after), after, *more])

    def unseal(self, cursor: str) -> list[int]:
        try:
            stamp, *numbers = self._signer.unsign_object(cursor)
        except signing.BadSignature:
            problem = f"Give a cursor that this feed gave you, `{OLDEST}` or `{NOW}`."
            raise ValidationError({"cursor": problem}) from None
        if self._stamp(numbers[0]) not in (stamp, 0):
            raise Gone("This centre has been restored from a backup since.")
        return list(numbers)

    @property
    def _signer(self) -> signing.Signer:
        return signing.Signer(salt=f"feed of {self.feed}", sep=".")

    def _stamp(self, number: int) -> int:
        """0 for a row that has been trimmed, or never was."""
        row = self.rows._default_manager.filter(pk=number)
        written: datetime | None = row.values_list(self.written_field, flat=True).first()
        return microseconds_of(written) if written else 0
