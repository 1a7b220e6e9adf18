"""The values that every format writes the same way."""

import re
from collections.abc import Mapping
from datetime import datetime, tzinfo

from tracking.protocols.records import Event, Kind, Record

VENDOR = "VLTS"
OPERATOR = "BSNL"
# BSNL in the North East, on an invented cell.
MCC, MNC, LAC, CELL = "404", "77", "1A2B", "3041"

_ZEROS = {"%Y": "0000"}


def imei_of(record: Record) -> str:
    if not (record.imei and re.fullmatch("[0-9]{15}", record.imei)):
        raise ValueError("A frame needs an IMEI of 15 digits.")
    return record.imei


def event_of(record: Record) -> Event:
    if record.event:
        return record.event
    if record.kind in (Kind.EMERGENCY, Kind.SMS_ALERT):
        return Event.EMERGENCY_OFF if record.emergency is False else Event.EMERGENCY_ON
    return Event.PARAMETER_CHANGED if record.kind is Kind.ACK else Event.LOCATION


def alert_id_of(record: Record, table: Mapping[int, Event]) -> int:
    event = event_of(record)
    if event is Event.LOCATION:
        return 2 if record.history else 1
    return next(alert_id for alert_id, meaning in table.items() if meaning is event)


def stamp(time: datetime | None, pattern: str, zone: tzinfo) -> str:
    if time is None:
        return re.sub("%.", lambda code: _ZEROS.get(code[0], "00"), pattern)
    return time.astimezone(zone).strftime(pattern)


def position(record: Record, pattern: str = ".6f") -> list[str]:
    lat, lon = record.lat or 0.0, record.lon or 0.0
    return [
        format(abs(lat), pattern),
        "S" if lat < 0 else "N",
        format(abs(lon), pattern),
        "W" if lon < 0 else "E",
    ]


def flag(value: bool | None) -> str:
    return "1" if value else "0"


def text(value: str | None, default: str = "0") -> str:
    """The value without anything that would end its field or its frame."""
    return re.sub(r"[^ -~]|[,*$]", "", value or "") or default


def parameter_list(record: Record) -> str:
    pairs = (record.parameters or {}).items()
    return ",".join(f"{text(key)}:{text(value, '')}" for key, value in pairs)
