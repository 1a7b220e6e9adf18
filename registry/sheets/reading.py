"""Finds the table in a file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from django.core.exceptions import ValidationError

from registry.sheets import csv_files, limits, xlsx_files
from registry.sheets.cells import tidy
from registry.sheets.columns import Column, Headings
from registry.sheets.rows import Problem, Sheet, clean_rows

Lines = Iterator[tuple[int, list[str]]]
PROGRESS_EVERY = 2000
MOST_NOTES = 10
_TOTAL = re.compile(r"(grand )?total\b", re.I)


@dataclass
class Table:
    """The line that is most like the header, and the lines after it."""

    header: list[str]
    found: set[str]
    lines: Lines


def read_sheet(
    content: bytes,
    columns: Sequence[Column],
    *,
    most_rows: int = limits.MOST_ROWS,
    on_progress: Callable[[int], None] | None = None,
) -> Sheet:
    """`on_progress` hears now and then how many rows have been read."""
    if len(content) > limits.LARGEST_FILE_BYTES:
        megabytes = limits.LARGEST_FILE_BYTES // limits.MEGABYTE
        raise ValidationError(f"The file is larger than {megabytes} MB. Split it.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValidationError("This is an old XLS file, or has a password. Save it as plain XLSX.")
    headings = Headings(columns)
    find = _table_in_workbook if content.startswith(b"PK\x03\x04") else _table_in_text
    table, notes = find(content, headings)
    places = headings.places_in(table.header)
    lines, problems = {}, []
    for number, cells in table.lines:
        if cells == table.header or not "".join(cells).strip("`"):
            continue
        line = {name: cells[place] for name, place in places.items() if place < len(cells)}
        if _is_total(cells) and len(notes) < MOST_NOTES:
            notes.append(f"Row {number} was taken for a total, and left out.")
        elif any(cells[len(table.header) :]):
            problems.append(Problem(number, "It has more cells than the header has columns."))
        elif any(line.values()) or not (cells[0].isdigit() and not any(cells[1:])):
            # A row with nothing but its count in the margin is blank.
            lines[number] = line
        _check_count(len(lines) + len(problems), most_rows)
        if on_progress and number % PROGRESS_EVERY == 0:
            on_progress(len(lines))
    if not lines and not problems:
        raise ValidationError("The file has a header, but no rows under it.")
    sheet = clean_rows(lines, columns)
    sheet.refuse(problems)
    sheet.found, sheet.notes = set(places), _unread(table.header, headings) + notes
    return sheet


def read_records(
    records: Sequence[Mapping[str, object]],
    columns: Sequence[Column],
    *,
    most_rows: int = limits.MOST_ROWS,
) -> Sheet:
    """The same for rows that came as JSON objects. The first is row 1."""
    if not records:
        raise ValidationError("There are no rows.")
    _check_count(len(records), most_rows)
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > limits.MOST_COLUMNS:
        raise ValidationError(f"The rows have more than {limits.MOST_COLUMNS} different keys.")
    headings, header = Headings(columns), [tidy(key) for key in keys]
    places = headings.places_in(header)
    lines, problems = {}, []
    for number, record in enumerate(records, 1):
        values = {name: record.get(keys[place]) for name, place in places.items()}
        if any(isinstance(value, list | dict | bool) for value in values.values()):
            problems.append(Problem(number, "Each value must be text, a number or null."))
        else:
            lines[number] = {name: tidy(xlsx_files.text_of(each)) for name, each in values.items()}
    sheet = clean_rows(lines, columns)
    sheet.refuse(problems)
    sheet.found, sheet.notes = set(places), _unread(header, headings)
    return sheet


def _table_in_text(content: bytes, headings: Headings) -> tuple[Table, list[str]]:
    text, notes = csv_files.decode(content)
    tables = [Table([], set(), iter(()))]
    for separator in csv_files.separators_of(text):
        # Under the wrong separator, quotation marks make no sense.
        with suppress(ValidationError):
            tables.append(_find_header(csv_files.lines_of(text, separator), headings))
    return _best_of(tables, headings), notes


def _table_in_workbook(content: bytes, headings: Headings) -> tuple[Table, list[str]]:
    worksheets = xlsx_files.worksheets_of(content)
    tables = {name: _find_header(lines, headings) for name, lines in worksheets.items()}
    whole = [name for name, table in tables.items() if _is_header(table.found, headings)]
    if len(whole) > 1:
        raise ValidationError(
            f"The sheets “{tidy(whole[0])}” and “{tidy(whole[1])}” both have the columns. "
            "Put all rows on one sheet, and remove or hide the other."
        )
    chosen = [tables[name] for name in whole or tables] or [Table([], set(), iter(()))]
    table = _best_of(chosen, headings)
    return table, [f"Only the sheet “{tidy(whole[0])}” was read."] if len(tables) > 1 else []


def _find_header(raw: Lines, headings: Headings) -> Table:
    lines = _filled(raw)
    best = Table([], set(), lines)
    for _, cells in islice(lines, limits.HEADER_WITHIN):
        found = headings.found_in(cells)
        if _is_header(found, headings):
            return Table(cells, found, lines)
        if len(found) > len(best.found):
            best = Table(cells, found, lines)
    return best


def _is_header(found: set[str], headings: Headings) -> bool:
    return bool(found) and not headings.missing_from(found)


def _best_of(tables: list[Table], headings: Headings) -> Table:
    best = max(tables, key=lambda table: len(table.found))
    missing = ", ".join(headings.missing_from(best.found))
    if not best.found:
        raise ValidationError(
            f"No header was found in the first {limits.HEADER_WITHIN} rows. "
            f"The file must be CSV or XLSX, with the columns {missing}."
        )
    if missing:
        raise ValidationError([f"The header lacks: {missing}.", *_unread(best.header, headings)])
    return best


def _filled(lines: Lines) -> Lines:
    for number, raw in lines:
        if number > limits.MOST_LINES:
            raise ValidationError(f"The file has more than {limits.MOST_LINES:,} lines.")
        if any(raw) and any(cells := [tidy(cell) for cell in raw]):
            yield number, cells


def _is_total(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) <= 2 and bool(_TOTAL.match(filled[0]))


def _check_count(count: int, most_rows: int) -> None:
    if count > most_rows:
        raise ValidationError(f"There are more than {most_rows:,} rows. Split them.")


def _unread(header: list[str], headings: Headings) -> list[str]:
    header = header[: limits.MOST_COLUMNS]
    unknown = [f"“{cell[:40]}”" for cell in header if cell and not headings.column_for(cell)]
    return [f"Columns that were not read: {', '.join(unknown)}."] if unknown else []
