"""Moves many rows into PostgreSQL at once, with no ORM object for any of them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.backends.utils import CursorWrapper
from numpy.typing import NDArray

COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
COPY_TRAILER = b"\xff\xff"
POSTGRES_EPOCH_US = 946_684_800_000_000
WIRE_TYPES = {"bool": "?", "int2": ">i2", "int4": ">i4", "int8": ">i8", "float8": ">f8"}
WIRE_TYPES["timestamptz"] = ">i8"


def copy_to_scratch(
    cursor: CursorWrapper, table: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]
) -> None:
    """Fills a temporary table, which empties at commit. `columns` maps names to SQL types."""
    _empty_scratch(cursor, table, columns)
    with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN BINARY") as copy:
        copy.set_types(list(columns.values()))
        for row in rows:
            copy.write_row(row)


class Column(NamedTuple):
    """Times are microseconds since 1970, and text is bytes."""

    sql_type: str
    values: NDArray[Any]
    is_null: NDArray[np.bool_] | None = None

    @property
    def nulls(self) -> NDArray[np.bool_]:
        return np.zeros(len(self.values), np.bool_) if self.is_null is None else self.is_null


def number_column(sql_type: str, values: NDArray[np.float64]) -> Column:
    """NaN is stored as NULL."""
    is_null = np.isnan(values)
    return Column(sql_type, np.where(is_null, 0, values), is_null)


def flag_column(values: NDArray[np.int8]) -> Column:
    """A negative value is stored as NULL."""
    return Column("bool", values > 0, values < 0)


def copy_columns_to_scratch(
    cursor: CursorWrapper, table: str, columns: Mapping[str, Column]
) -> None:
    _empty_scratch(cursor, table, {name: column.sql_type for name, column in columns.items()})
    copy_columns(cursor, table, columns)


def copy_columns(cursor: CursorWrapper, table: str, columns: Mapping[str, Column]) -> None:
    """Like `copy_to_scratch`, but from arrays, into any table, with no Python for each row."""
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN BINARY"
    with connection.wrap_database_errors, cursor.copy(statement) as copy:
        copy.write(COPY_HEADER + _binary_rows(list(columns.values())) + COPY_TRAILER)


def _binary_rows(columns: Sequence[Column]) -> bytes:
    """Gives every value the room of the widest, then leaves out the bytes that it did not use."""
    encoded = [_encode(column) for column in columns]
    parts = [part for lengths, values in encoded for part in (lengths, values)]
    layout = np.dtype([("count", ">i2"), *((f"f{n}", part.dtype) for n, part in enumerate(parts))])
    table = np.empty(len(parts[0]), layout)
    table["count"] = len(columns)
    for number, part in enumerate(parts):
        table[f"f{number}"] = part
    is_used, end = np.ones((len(table), layout.itemsize), np.bool_), 2
    for lengths, values in encoded:
        end += 4 + values.itemsize
        if len(short := np.flatnonzero(lengths < values.itemsize)):
            used = np.arange(values.itemsize) < lengths[short, None]
            is_used[short, end - values.itemsize : end] = used
    return table.view(np.uint8)[is_used.ravel()].tobytes()


def _encode(column: Column) -> tuple[NDArray[np.int32], NDArray[Any]]:
    values = column.values
    if column.sql_type == "text":
        lengths = np.strings.str_len(values)
        values = values.astype(f"S{lengths.max(initial=1)}")
    else:
        values = values - POSTGRES_EPOCH_US if column.sql_type == "timestamptz" else values
        values = values.astype(WIRE_TYPES[column.sql_type])
        lengths = np.full(len(values), values.itemsize)
    lengths[column.nulls] = -1
    return lengths.astype(">i4"), values


def _empty_scratch(cursor: CursorWrapper, table: str, columns: Mapping[str, str]) -> None:
    definition = ", ".join(f"{name} {sql_type}" for name, sql_type in columns.items())
    cursor.execute(f"CREATE TEMP TABLE IF NOT EXISTS {table} ({definition}) ON COMMIT DELETE ROWS")
    cursor.execute(f"DELETE FROM {table}")
