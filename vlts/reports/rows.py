"""Where a report's rows come from: a listing of any length, or a short table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from vlts.reports.columns import Column, Row

ROWS_PER_FETCH = 2000

# Where the next page starts. It is None before the first page and after the last.
Mark = list[Any] | None


@dataclass(frozen=True)
class Listing:
    """A row for each record. Every page costs the same, however far along it is."""

    records: QuerySet[Any]
    # Together these must tell all records apart, and none may be null.
    order: Sequence[str]

    def count(self) -> int:
        return self.records.count()

    def page(self, columns: Sequence[Column], after: Mark, limit: int) -> tuple[list[Row], Mark]:
        values = self._values(columns)
        found = list((values.filter(self._after(after)) if after else values)[: limit + 1])
        rows = [_row(columns, record) for record in found[:limit]]
        if len(found) <= limit:
            return rows, None
        return rows, [str(found[limit - 1][key.lstrip("-")]) for key in self.order]

    def stream(self, columns: Sequence[Column]) -> Iterator[Row]:
        return (_row(columns, record) for record in self._values(columns).iterator(ROWS_PER_FETCH))

    def _values(self, columns: Sequence[Column]) -> QuerySet[Any, Row]:
        fields = {name for column in columns for name in column.fields}
        fields |= {key.lstrip("-") for key in self.order}
        return self.records.order_by(*self.order).values(*sorted(fields))

    def _after(self, mark: list[Any]) -> Q:
        later = Q()
        for key, value in reversed(list(zip(self.order, mark, strict=True))):
            beyond = f"{key[1:]}__lt" if key.startswith("-") else f"{key}__gt"
            # Written so that the leading key alone bounds an index scan.
            tie = Q(**{f"{beyond}e": value})
            later = tie & (Q(**{beyond: value}) | later) if later else Q(**{beyond: value})
        return later


def _row(columns: Sequence[Column], record: Row) -> Row:
    return {
        column.key: column.make(*(record[name] for name in column.fields))
        if column.make
        else record[column.fields[0]]
        for column in columns
    }


@dataclass(frozen=True)
class Table:
    """Rows that are worked out together, such as totals by office."""

    rows: list[Row]

    def count(self) -> int:
        return len(self.rows)

    def page(self, columns: Sequence[Column], after: Mark, limit: int) -> tuple[list[Row], Mark]:
        start = after[0] if after else 0
        end = start + limit
        return self.rows[start:end], [end] if end < len(self.rows) else None

    def stream(self, columns: Sequence[Column]) -> Iterator[Row]:
        return iter(self.rows)


Rows = Listing | Table
