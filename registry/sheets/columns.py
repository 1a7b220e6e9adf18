"""What a sheet should hold, and how its header is recognised."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError

from registry.sheets.limits import LONGEST_CELL, MOST_COLUMNS

# Sees a whole column's texts by row, and gives the cause for each row that it distrusts.
Doubt = Callable[[Mapping[int, str]], Mapping[int, str]]

_FILLER = {"no", "nos", "num", "number", "of", "the"}
_HINT = re.compile(r"[(\[][^()\[\]]*[)\]]")


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    spellings: tuple[str, ...] = ()
    clean: Callable[[str], Any] = str
    required: bool = False
    unique: bool = False
    doubt: Doubt | None = None


class Headings:
    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._by_key = {
            _key(spelling): column
            for column in columns
            for spelling in (column.name, column.title, *column.spellings)
        }

    def column_for(self, heading: str) -> Column | None:
        """A hint in brackets, as in "Valid until (DD/MM/YYYY)", need not match."""
        heading = heading[:LONGEST_CELL]
        return self._by_key.get(_key(heading)) or self._by_key.get(_key(_HINT.sub("", heading)))

    def found_in(self, cells: Sequence[str]) -> set[str]:
        return {column.name for cell in cells[:MOST_COLUMNS] if (column := self.column_for(cell))}

    def missing_from(self, found: set[str]) -> list[str]:
        return [each.title for each in self.columns if each.required and each.name not in found]

    def places_in(self, header: Sequence[str]) -> dict[str, int]:
        places: dict[str, int] = {}
        for place, heading in enumerate(header[:MOST_COLUMNS]):
            if not (column := self.column_for(heading)):
                continue
            if column.name in places:
                raise ValidationError(
                    f"The columns “{header[places[column.name]]}” and “{heading}” both read as "
                    f"{column.title}. Remove or rename one."
                )
            if re.search(r"\bm+\W*d+\W*y+", heading, re.I):
                raise ValidationError(f"The column “{heading}” is month first. Put the day first.")
            places[column.name] = place
        return places


def _key(heading: str) -> str:
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", heading).casefold())
    joined = "".join([word for word in words if word not in _FILLER] or words)
    return re.sub(r"(?<=...)(number|no)$", "", joined)
