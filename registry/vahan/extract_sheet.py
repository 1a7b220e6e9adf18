"""Reads the files of a VAHAN extract. Uses no database."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from django.core.exceptions import ValidationError

from registry.identifiers import clean_mobile, clean_plate
from registry.sheets import Column, Problem, Row, date_column, digits, read_sheet, text
from registry.sheets.limits import LONGEST_CELL
from registry.vahan.facts import clean_chassis, split_masked, tidy
from registry.vahan.lookup import VAHAN_NAMES
from registry.vahan.masks import as_masked

MOST_VEHICLES = 1_000_000
# Stands for a mobile number that no SMS could reach. Registers are full of them.
UNUSABLE = "?"

# What is too long for the registry is cut later: it is VAHAN's text, which nobody here can mend.
_any_text = text(LONGEST_CELL)


def _number(cell: str) -> str:
    return "" if cell.upper() == "NEW" else clean_plate(cell)


def _chassis(cell: str) -> str:
    cell = _any_text(cell)
    return as_masked("chassis_number", cell.upper()) or clean_chassis(cell)


def _mobile(cell: str) -> str:
    try:
        return as_masked("owner_mobile", cell) or digits(clean_mobile)(cell)
    except ValidationError:
        return UNUSABLE


def _count(cell: str) -> str:
    if not re.fullmatch(r"[0-9]{1,3}", cell):
        raise ValidationError("It is not a whole number below 1000.")
    return str(int(cell))


def _office(cell: str) -> str:
    if coded := re.match(r"([A-Z]{2})[ -]?([0-9]{1,3})\b", cell.upper()):
        return coded[1] + coded[2]
    return digits(_count)(cell)


def _spellings(name: str, others: str) -> tuple[str, ...]:
    """VAHAN's own name for the field is one, with or without its prefix."""
    return (VAHAN_NAMES[name], VAHAN_NAMES[name].removeprefix("rc_"), *others.split(", "))


COLUMNS = [
    Column(name, title, _spellings(name, others), clean, required=name == "chassis_number")
    for name, title, others, clean in (
        ("number", "Registration number", "Reg no, Vehicle no, Vehicle reg no", _number),
        ("chassis_number", "Chassis number", "Chasis no, VIN", _chassis),
        ("engine_number", "Engine number", "Motor number", _any_text),
        ("owner_name", "Owner name", "Owner, Owner's name, Name of owner", _any_text),
        ("owner_address", "Address", "Current address", _any_text),
        ("owner_mobile", "Mobile", "Phone, Contact no", _mobile),
        ("vehicle_class", "Vehicle class", "Class, Class of vehicle", _any_text),
        ("maker", "Maker", "Make, Maker name, Manufacturer", _any_text),
        ("model", "Model", "Model name", _any_text),
        ("colour", "Colour", "Body colour", _any_text),
        ("seats", "Seats", "Seating capacity, Seat capacity", digits(_count)),
        ("state", "State code", "St code", _any_text),
        ("office", "Office code", "RTO code, off_cd", _office),
        ("status", "Status", "Registration status", _any_text),
        ("blacklist", "Blacklisted", "Black list status", _any_text),
        ("permit_number", "Permit number", "pmt_no", _any_text),
        ("permit_kind", "Permit type", "Type of permit", _any_text),
    )
] + [
    date_column(name, title, _spellings(name, others))
    for name, title, others in (
        ("permit_valid_from", "Permit valid from", "Permit from"),
        ("permit_valid_until", "Permit valid until", "Permit valid to, Permit upto, Permit expiry"),
    )
]


@dataclass(frozen=True, slots=True)
class Entry:
    """One vehicle. A column that the file lacks is in neither dictionary."""

    key: str
    full: dict[str, str]
    masked: dict[str, str]


class ExtractReader:
    """Reads one file after another, and gathers what is wrong with them all."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.notes: list[str] = []
        self._seen_at: dict[str, tuple[str, int]] = {}

    @property
    def vehicles(self) -> int:
        return len(self._seen_at)

    def read(self, name: str, content: bytes) -> Iterator[Entry]:
        try:
            sheet = read_sheet(content, COLUMNS, most_rows=MOST_VEHICLES)
            if "number" not in sheet.found:
                raise ValidationError(["The header lacks: Registration number.", *sheet.notes])
            if self.vehicles + len(sheet.rows) > MOST_VEHICLES:
                raise ValidationError(f"The files hold more than {MOST_VEHICLES:,} vehicles.")
        except ValidationError as error:
            self.problems += [f"{name}: {message}" for message in error.messages]
            return
        if unusable := [row for row in sheet.rows if row.values["owner_mobile"] == UNUSABLE]:
            sheet.notes.append(
                f"Mobile numbers that cannot receive an SMS were left out: {len(unusable):,}, "
                f"the first in row {unusable[0].number}."
            )
        refused = []
        for row in sheet.rows:
            try:
                yield self._entry(name, row, sheet.found)
            except ValidationError as error:
                refused.append(Problem(row.number, error.messages[0]))
        sheet.refuse(refused)
        self.problems += [f"{name}: {problem}" for problem in sheet.problems]
        self.notes += [f"{name}: {note}" for note in sheet.notes]

    def _entry(self, name: str, row: Row, found: set[str]) -> Entry:
        cells = {column: tidy(str(row.values[column] or "")) for column in found}
        if cells.get("owner_mobile") == UNUSABLE:
            del cells["owner_mobile"]
        full, masked = split_masked(cells)
        if not (full["number"] or full.get("chassis_number")):
            raise ValidationError(
                "It has neither a registration number nor a whole chassis number."
            )
        key = full["number"] or f"#{full['chassis_number']}"
        if key in self._seen_at:
            first_file, first_row = self._seen_at[key]
            raise ValidationError(f"{key.lstrip('#')} is also in row {first_row} of {first_file}.")
        self._seen_at[key] = (name, row.number)
        return Entry(key, full, masked)
