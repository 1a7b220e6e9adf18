"""Dates as they are written in India: the day first, or else the year."""

import calendar
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from django.core.exceptions import ValidationError

from registry.days import IST
from registry.sheets.cells import in_ascii
from registry.sheets.columns import Column

EARLIEST_YEAR, LATEST_YEAR = 1950, 2099
# A two-digit year from this on is of the last century.
CENTURY_TURNS_AT = 70
HOW = "Write it day first, as 31/12/2027 or 31-Dec-2027."

_MONTHS = {"sept": 9} | {
    name.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if name
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_TIME = re.compile(r"[ t,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)?( ist)?$")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_YEAR_LAST = re.compile(r"(\d{1,2})\W+(\d{1,2})\W+(\d{4}|\d\d)\b")


def date_column(
    name: str, title: str, spellings: tuple[str, ...] = (), *, required: bool = False
) -> Column:
    return Column(name, title, spellings, clean_date, required=required, doubt=_mixed_orders)


@lru_cache(maxsize=4096)
def clean_date(cell: str) -> date:
    cell = in_ascii(cell)
    if _is_month_first(cell):
        raise ValidationError(f"It seems to have the month first. {HOW}")
    if re.fullmatch(r"\d{5}(\.\d+)?", cell):
        raise ValidationError("It is a spreadsheet's day count. Format the column as dates.")
    days = set()
    for year, month, day in _readings(cell):
        with suppress(ValueError):
            days.add(date(_full_year(year), int(month), int(day)))
    days = {day for day in days if EARLIEST_YEAR <= day.year <= LATEST_YEAR}
    if len(days) != 1:
        raise ValidationError(f"It is not a date from {EARLIEST_YEAR} to {LATEST_YEAR}. {HOW}")
    return days.pop()


def _readings(cell: str) -> list[tuple[str, str, str]]:
    """Each way to take it as a year, a month and a day."""
    with suppress(ValueError, OverflowError):
        if ":" in cell and (moment := datetime.fromisoformat(cell)).tzinfo:
            cell = moment.astimezone(IST).date().isoformat()
    bare = _ORDINAL.sub("", _TIME.sub("", _WEEKDAY.sub("", cell.lower())))
    match re.findall(r"[0-9]+|[^\W\d_]+", bare):
        case [run] if len(run) == 8:
            return [(run[:4], run[4:6], run[6:]), (run[4:], run[2:4], run[:2])]
        case [month, day, year] if month in _MONTHS and len(day) <= 2:
            return [(year, str(_MONTHS[month]), day)]
        case [first, month, last] if len(first) <= 4 and len(last) <= 4 and len(month) <= 9:
            month = str(_MONTHS.get(month, month))
            return [(first, month, last) if len(first) == 4 else (last, month, first)]
    return []


def _full_year(year: str) -> int:
    if len(year) != 2:
        return int(year[:5])
    return int(year) + (1900 if int(year) >= CENTURY_TURNS_AT else 2000)


def _is_month_first(cell: str) -> bool:
    parts = _YEAR_LAST.match(cell)
    return bool(parts and 0 < int(parts[1]) <= 12 < int(parts[2]) <= 31)


def _mixed_orders(cells: Mapping[int, str]) -> dict[int, str]:
    """Beside 12/31/2027, 01/02/2027 may well be the second of January."""
    witness = next((row for row, cell in cells.items() if _is_month_first(cell)), None)
    if witness is None:
        return {}
    cause = f"Row {witness} has the month first, so this date could be read either way. {HOW}"
    return {
        row: cause
        for row, cell in cells.items()
        if (parts := _YEAR_LAST.match(cell))
        and int(parts[1]) != int(parts[2])
        and max(int(parts[1]), int(parts[2])) <= 12
    }
