"""What VAHAN knows of a vehicle, in the registry's terms, from the API or an extract alike."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ersslink.transport import printable
from registry.identifiers import clean_mobile, clean_plate
from registry.models import Vehicle
from registry.vahan.masks import as_masked

# The text fields, with the room that the registry has for each.
LONGEST = {
    "chassis_number": 25,
    "engine_number": 30,
    "owner_name": 150,
    "owner_address": 300,
    "owner_mobile": 13,
    "vehicle_class": 60,
    "maker": 100,
    "model": 100,
    "colour": 30,
    "status": 40,
    "blacklist": 100,
    "permit_number": 40,
    "permit_kind": 60,
}
NOTHING = frozenset({"", "-", "--", "NA", "N/A", "N.A.", "NIL", "NULL", "NONE", "NOT AVAILABLE"})
NOT_BLACKLISTED = frozenset({"", "N", "NO", "0", "FALSE", "CLEAR", "NOT BLACKLISTED"})
DATE_FORMS = ("%Y-%m-%d", "%d-%b-%Y", "%d-%m-%Y", "%d/%m/%Y")
# The first that fits: a school's bus is a bus too.
CATEGORIES = (
    (re.compile(r"SCHOOL|EDUCATION"), Vehicle.Category.SCHOOL_BUS),
    (re.compile(r"BUS\b"), Vehicle.Category.BUS),
    (re.compile(r"CAB\b|TAXI"), Vehicle.Category.TAXI),
    (re.compile(r"GOODS|TRUCK|TANKER"), Vehicle.Category.GOODS),
)


@dataclass(frozen=True)
class VehicleFacts:
    source: str
    number: str = ""
    chassis_number: str = ""
    engine_number: str = ""
    owner_name: str = ""
    owner_address: str = ""
    owner_mobile: str = ""
    vehicle_class: str = ""
    category: str = ""
    make: str = ""
    colour: str = ""
    seats: int | None = None
    office_code: str = ""
    status: str = ""
    is_blacklisted: bool = False
    permit_number: str = ""
    permit_kind: str = ""
    permit_valid_from: date | None = None
    permit_valid_until: date | None = None
    # By field name, for display only. The field itself never holds a masked value.
    masked: dict[str, str] = field(default_factory=dict)


def clean_chassis(typed: str) -> str:
    joined = re.sub(r"[\s\-./]+", "", typed.upper())
    if not re.fullmatch(r"[A-Z0-9]{5,25}", joined):
        raise ValidationError(_("A chassis number is 5 to 25 letters and digits."))
    return joined


def tidy(text: str) -> str:
    text = " ".join((text if text.isprintable() else printable(text, len(text))).split())
    return "" if text.upper() in NOTHING else text


def split_masked(values: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The full values and the masked ones, each cut to its field's length."""
    full, masked = {}, {}
    for name, value in values.items():
        if hidden := as_masked(name, value):
            masked[name] = hidden[: LONGEST[name]]
        else:
            full[name] = value[: LONGEST.get(name, 40)].rstrip()
    return full, masked


def facts_from(source: str, full: Mapping[str, str], masked: Mapping[str, str]) -> VehicleFacts:
    """What cannot be understood is left empty, for the dealer to enter."""
    text = {name: full.get(name, "") for name in LONGEST}
    number = chassis = mobile = ""
    # A vehicle with no plate yet has "NEW", or nothing, for its number.
    with suppress(ValidationError):
        number = clean_plate(full.get("number", ""))
    with suppress(ValidationError):
        chassis = clean_chassis(text["chassis_number"])
    with suppress(ValidationError):
        mobile = clean_mobile(text["owner_mobile"])
    kind, seats = text["vehicle_class"].upper(), full.get("seats", "")
    return VehicleFacts(
        source=source,
        number=number,
        chassis_number=chassis,
        engine_number=text["engine_number"],
        owner_name=text["owner_name"],
        owner_address=text["owner_address"],
        owner_mobile=mobile,
        vehicle_class=text["vehicle_class"],
        category=next((str(name) for words, name in CATEGORIES if words.search(kind)), ""),
        make=f"{text['maker']} {text['model']}".strip()[: LONGEST["maker"]],
        colour=text["colour"],
        seats=int(seats) or None if re.fullmatch(r"[0-9]{1,3}", seats) else None,
        office_code=_office_code(full, number),
        status=text["status"],
        is_blacklisted=text["blacklist"].upper() not in NOT_BLACKLISTED,
        permit_number=text["permit_number"],
        permit_kind=text["permit_kind"],
        permit_valid_from=_date(full.get("permit_valid_from", "")),
        permit_valid_until=_date(full.get("permit_valid_until", "")),
        masked={name: value for name, value in masked.items() if not text[name]},
    )


def _office_code(full: Mapping[str, str], number: str) -> str:
    """A vehicle keeps its plate when it moves office, so the plate is the last resort."""
    office = full.get("office", "").upper()
    state = full.get("state", "").upper() or number[:2]
    for code in (office, state + office, number[:4]):
        if match := re.fullmatch(r"([A-Z]{2})[ -]?([0-9]{1,3})", code):
            return f"{match[1]}{int(match[2]):02}"
    return ""


def _date(text: str) -> date | None:
    for form in DATE_FORMS:
        with suppress(ValueError):
            return datetime.strptime(text, form).date()  # noqa: DTZ007
    return None
