"""Reads what another centre tells us. Nothing optional can get an emergency refused.

A value that cannot be read becomes a remark, which the operator sees and the sender is told of.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.utils import timezone

from ersslink.transport import printable
from registry.days import IST
from registry.identifiers import clean_phone, clean_plate
from registry.models import Vehicle

LONGEST_REFERENCE = 100
LONGEST_REMARKS = 800
LONGEST_ODD_VALUE = 200
MOST_CONTACTS = 10
FASTEST_KMH = 300
CLOCK_MARGIN = timedelta(minutes=1)
OLDEST_TIME = timedelta(days=365)

Value = TypeVar("Value")


@dataclass(frozen=True)
class Fix:
    lat: float
    lon: float
    speed_kmh: float | None
    time: datetime | None
    # It came with a time that cannot be right, so its age is unknown.
    is_misdated: bool


@dataclass
class Telling:
    reference: str
    plate: str = ""
    category: str = Vehicle.Category.OTHER
    make: str = ""
    colour: str = ""
    pressed_at: datetime | None = None
    fix: Fix | None = None
    contacts: list[list[str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # The names of the fields that could not be read.
    unread: list[str] = field(default_factory=list)


def read_telling(sent: Mapping[str, Any]) -> Telling:
    told = Telling(_reference(sent.get("reference")))

    def read(name: str, parse: Callable[[Any], Value], value: Any) -> Value | None:
        if value in (None, ""):
            return None
        with suppress(ValueError, OverflowError, ValidationError):
            return parse(value)
        told.unread.append(name)
        told.remarks.append(f"Not understood, {name}: {_text(value, LONGEST_ODD_VALUE)}")
        return None

    told.plate = read("vehicle", lambda typed: clean_plate(str(typed)), sent.get("vehicle")) or ""
    told.category = read("category", _category, sent.get("category")) or told.category
    told.make, told.colour = _text(sent.get("make"), 100), _text(sent.get("colour"), 30)
    told.pressed_at = read("pressed_at", _time, sent.get("pressed_at"))
    where = {name: sent[name] for name in ("lat", "lon") if sent.get(name) not in (None, "")}
    told.fix = read("position", lambda _: read_fix(sent), where or None)
    read("time", _time, sent.get("time"))
    read("speed", _speed, sent.get("speed"))
    contacts = sent.get("contacts") or []
    contacts = contacts if isinstance(contacts, list) else [contacts]
    for contact in contacts[:MOST_CONTACTS]:
        if person := read("contacts", _contact, contact):
            told.contacts.append(person)
    if len(contacts) > MOST_CONTACTS:
        told.unread.append("contacts")
    if remarks := _text(sent.get("remarks"), LONGEST_REMARKS):
        told.remarks.insert(0, remarks)
    told.unread = list(dict.fromkeys(told.unread))
    return told


def read_fix(sent: Mapping[str, Any]) -> Fix:
    try:
        lat, lon = _number(sent.get("lat"), -90, 90), _number(sent.get("lon"), -180, 180)
    except ValueError:
        raise ValidationError({"lat": "Give lat and lon in decimal degrees."}) from None
    if lat == lon == 0:
        raise ValidationError({"lat": "Zeros are no position."})
    speed = time = None
    with suppress(ValueError):
        speed = _speed(sent.get("speed"))
    with suppress(ValueError, OverflowError):
        time = _time(sent.get("time"))
    return Fix(lat, lon, speed, time, is_misdated=bool(sent.get("time")) and time is None)


def _reference(value: Any) -> str:
    text = _text(value, LONGEST_REFERENCE + 1) if isinstance(value, str | int) else ""
    if not 0 < len(text) <= LONGEST_REFERENCE:
        problem = f"Give your own id for this emergency, in up to {LONGEST_REFERENCE} characters."
        raise ValidationError({"reference": problem})
    return text


def _text(value: Any, limit: int) -> str:
    return "" if value is None else printable(str(value), limit)


def _number(value: Any, least: float, most: float) -> float:
    number = float(str(value))
    if not least <= number <= most:
        raise ValueError
    return number


def _speed(value: Any) -> float:
    return _number(value, 0, FASTEST_KMH)


def _time(value: Any) -> datetime:
    time, now = datetime.fromisoformat(str(value)), timezone.now()
    time = time if time.tzinfo else time.replace(tzinfo=IST)
    if not now - OLDEST_TIME <= time <= now + CLOCK_MARGIN:
        raise ValueError
    return time


def _category(value: Any) -> str:
    return Vehicle.Category("_".join(str(value).lower().split())).value


def _contact(value: Any) -> list[str]:
    person = value if isinstance(value, dict) else {"phone": value}
    number = clean_phone(_text(person.get("phone") or person.get("mobile"), 40))
    role = _text(person.get("role"), 30).capitalize() or "Contact"
    return [role, _text(person.get("name"), 100) or "name not given", number]
