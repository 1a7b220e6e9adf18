"""What each kind of sheet must do: hold its rows against the registry, and write them."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from django.db.models import BooleanField, F, Func, Q
from django.db.models.expressions import RawSQL

from registry.sheets import Column, Problem, Row, Sheet

BATCH = 2000


class Intake(Protocol):
    columns: Sequence[Column]

    def problems_in(self, sheet: Sheet) -> list[Problem]: ...

    def notes_on(self, rows: list[Row]) -> list[str]: ...

    def lock(self, rows: list[Row]) -> None: ...

    def write(self, rows: list[Row]) -> None: ...


def batches(rows: list[Row]) -> Iterator[list[Row]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def values_of(rows: list[Row], *names: str) -> list[str]:
    return [row.values[name] for row in rows for name in names if row.values[name]]


def among(field: str, rows: list[Row], *names: str) -> Q:
    """Like `field__in`, but sends one array where that would prepare thousands of parameters."""
    array = RawSQL("%s::text[]", [values_of(rows, *(names or [field]))])
    return Q(
        Func(
            F(field),
            array,
            template="(%(expressions)s))",
            arg_joiner=" = ANY(",
            output_field=BooleanField(),
        )
    )


def note_on(what: str, rows: list[Row]) -> list[str]:
    if not rows:
        return []
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return [f"{what}: row {', '.join(str(row.number) for row in rows[:5])}{more}."]
