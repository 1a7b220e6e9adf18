"""The columns of a device sheet and of a sheet of SIM renewals. Uses no database."""

import re
from collections.abc import Iterator

from django.core.exceptions import ValidationError

from registry.identifiers import clean_iccid, clean_imei, clean_sim_number
from registry.sheets import Column, Problem, Sheet, date_column, digits, lost_tails, text
from registry.sheets.cells import EXACT_DIGITS

# As many as 8.61235E+14 keeps.
SHOWN_DIGITS = 6
UNTIL = ("valid until", "valid upto", "valid till", "valid to", "validity", "expiry", "expires")


def _clean_imsi(typed: str) -> str:
    joined = re.sub(r"[ -]", "", typed)
    if not re.fullmatch(r"[0-9]{14,15}", joined):
        raise ValidationError("An IMSI has 14 or 15 digits.")
    return joined


def _spelt(*choices: tuple[str, ...]) -> tuple[str, ...]:
    """Every heading that takes one word from each of the choices."""
    first, *rest = choices
    return tuple(f"{word} {end}" for word in first for end in _spelt(*rest)) if rest else first


def _of_profile(nouns: tuple[str, ...], place: int) -> tuple[str, ...]:
    before = ("", "primary", "first", "main") if place == 1 else ("secondary", "second", "fallback")
    numbered = (f"sim {place}", f"esim {place}", f"profile {place}")
    return (
        *_spelt(before, ("", "sim"), nouns),
        *_spelt(("", "sim"), nouns, (str(place),)),
        *_spelt(numbered, nouns),
    )


_NUMBER = ("sim", "esim", "msisdn", "mobile", "phone")
_OPERATOR = ("operator", "network", "carrier", "tsp", "provider")
_ROUNDED = lost_tails(SHOWN_DIGITS)

IMEI = Column(
    "imei",
    "IMEI",
    _spelt(("device", "vlt", "vltd"), ("imei",)),
    digits(clean_imei),
    required=True,
    unique=True,
    doubt=_ROUNDED,
)
SERIAL = Column(
    "serial",
    "Serial number",
    # Not a bare "S. No." or "Sl. No.", which counts the rows.
    (*_spelt(("device", "vlt", "vltd", "unit"), ("serial", "sl", "sr", "sn")), "device s no"),
    text(40),
    required=True,
)
ICCID = Column(
    "iccid",
    "ICCID",
    ("sim iccid", "esim iccid", "ccid"),
    digits(clean_iccid),
    required=True,
    unique=True,
    doubt=lost_tails(EXACT_DIGITS),
)
SIM1 = Column(
    "sim1", "SIM 1", _of_profile(_NUMBER, 1), digits(clean_sim_number), True, doubt=_ROUNDED
)
SIM2 = Column("sim2", "SIM 2", _of_profile(_NUMBER, 2), digits(clean_sim_number), doubt=_ROUNDED)
VALID_UNTIL = date_column(
    "sim_valid_until",
    "SIM valid until",
    _spelt(("", "sim", "esim", "new"), (*UNTIL, "validity upto", "expires on"), ("", "date")),
    required=True,
)
MODEL = Column("model", "Model", ("model name", "device model"), text(100))
DEVICE_COLUMNS = (
    IMEI,
    SERIAL,
    ICCID,
    SIM1,
    SIM2,
    VALID_UNTIL,
    MODEL,
    Column(
        "uin",
        "VAHAN unique number",
        _spelt(("", "vahan"), ("uin", "uid", "unique", "unique id", "unique identification")),
        text(40),
        unique=True,
    ),
    date_column(
        "warranty_until",
        "Warranty until",
        _spelt(("warranty",), ("", "upto", "till", "end", *UNTIL), ("", "date")),
    ),
    Column("imsi", "IMSI", ("sim imsi", "imsi 1"), digits(_clean_imsi), doubt=_ROUNDED),
    Column("operator1", "Operator 1", _of_profile(_OPERATOR, 1), text(40)),
    Column("operator2", "Operator 2", _of_profile(_OPERATOR, 2), text(40)),
)
RENEWAL_COLUMNS = (ICCID, VALID_UNTIL)


def repeats_in(sheet: Sheet) -> Iterator[Problem]:
    """A SIM number may be in either column, and a serial number is unique within its model."""
    first_seen: dict[object, int] = {}
    for row in sheet.rows:
        for column in (SERIAL, SIM1, SIM2):
            value = row.values[column.name]
            key = (row.values["model"], value) if column is SERIAL else value
            if value and (first := first_seen.setdefault(key, row.number)) != row.number:
                cause = f"{column.title} “{value}”: It is a duplicate of row {first}."
                yield Problem(row.number, cause)
