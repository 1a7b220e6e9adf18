"""Cleans the lines under a header, and says what is wrong with each."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from registry.sheets.cells import UNREADABLE, is_blank
from registry.sheets.columns import Column
from registry.sheets.limits import LONGEST_CELL

LONGEST_QUOTED = 40
_FORMULA_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")


@dataclass(frozen=True, slots=True)
class Row:
    # As the person sees it in the file, counting from 1.
    number: int
    values: dict[str, Any]


@dataclass(frozen=True, order=True, slots=True)
class Problem:
    row: int
    cause: str

    def __str__(self) -> str:
        return f"Row {self.row}: {self.cause}"


@dataclass
class Sheet:
    # Only those without a problem.
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    # What was guessed or left out, for the person to check.
    notes: list[str] = field(default_factory=list)
    # The names of the columns that the file has.
    found: set[str] = field(default_factory=set)

    def refuse(self, problems: Iterable[Problem]) -> None:
        """Adds problems, such as those of a caller's own rules, and drops their rows."""
        self.problems = sorted([*self.problems, *problems], key=lambda problem: problem.row)
        refused = {problem.row for problem in self.problems}
        self.rows = [row for row in self.rows if row.number not in refused]


def clean_rows(lines: Mapping[int, Mapping[str, str]], columns: Sequence[Column]) -> Sheet:
    """`lines` holds each row's tidied cells by column name."""
    rows = {number: Row(number, {}) for number in lines}
    problems = []
    for column in columns:
        cells = {
            number: cell
            for number, line in lines.items()
            if not is_blank(cell := line.get(column.name, ""))
        }
        values, causes = _clean_column(column, cells)
        for number, row in rows.items():
            row.values[column.name] = values.get(number)
            if number in causes:
                cause = f"{column.title} “{_shortened(cells[number])}”: {causes[number]}"
                problems.append(Problem(number, cause))
            elif column.required and number not in cells:
                problems.append(Problem(number, f"{column.title} is missing."))
    sheet = Sheet(list(rows.values()))
    sheet.refuse(problems)
    return sheet


def _clean_column(column: Column, cells: dict[int, str]) -> tuple[dict[int, Any], dict[int, str]]:
    values: dict[int, Any] = {}
    causes = dict(column.doubt(cells)) if column.doubt else {}
    first_seen: dict[Any, int] = {}
    for number, cell in cells.items():
        try:
            values[number] = value = column.clean(_sound(cell))
        except ValidationError as error:
            causes[number] = " ".join(error.messages)
            continue
        if column.unique and (first := first_seen.setdefault(value, number)) != number:
            causes.setdefault(number, f"It is a duplicate of row {first}.")
    return values, causes


def _sound(cell: str) -> str:
    if len(cell) > LONGEST_CELL:
        raise ValidationError(f"It is longer than {LONGEST_CELL} characters.")
    if _FORMULA_ERROR.fullmatch(cell):
        raise ValidationError("It is a formula without a result. Enter the value itself.")
    if UNREADABLE in cell:
        raise ValidationError(
            "A character cannot be read. Retype it, and save as XLSX or CSV UTF-8."
        )
    return cell


def _shortened(cell: str) -> str:
    return cell if len(cell) <= LONGEST_QUOTED else f"{cell[:LONGEST_QUOTED]}…"
