"""Moves many rows into PostgreSQL at once, with no ORM object for any of them."""

from collections.abc import Iterable, Mapping, Sequence

from django.db import connection
from django.db.backends.utils import CursorWrapper


def copy_to_scratch(
    cursor: CursorWrapper, table: str, columns: Mapping[str, str], rows: Iterable[Sequence[object]]
) -> None:
    """Fills a temporary table, which empties at commit. `columns` maps names to SQL types."""
    definition = ", ".join(f"{name} {sql_type}" for name, sql_type in columns.items())
    cursor.execute(f"CREATE TEMP TABLE IF NOT EXISTS {table} ({definition}) ON COMMIT DELETE ROWS")
    cursor.execute(f"DELETE FROM {table}")
    with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN BINARY") as copy:
        copy.set_types(list(columns.values()))
        for row in rows:
            copy.write_row(row)
