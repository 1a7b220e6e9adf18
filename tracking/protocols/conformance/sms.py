"""The tables of the SMS texts, which both states share."""

from tracking.protocols.conformance import rules
from tracking.protocols.conformance.rules import (
    Fault,
    decimal,
    flag,
    hexadecimal,
    like,
    moment,
    text,
    whole,
)

ALERT = "Alert SMS"
FALLBACK = "Emergency SMS"
_MAX_SMS = 160

_POSITION = (decimal("Latitude", 90), rules.NORTH_SOUTH, decimal("Longitude", 180), rules.EAST_WEST)
_REPLY = (
    rules.one_of("Header", "ACTVR", "HCHKR"),
    like("Random code", r"\w{6}", "the six characters of the request"),
    *(text("Vendor id"), text("Firmware version"), rules.IMEI, whole("Alert id", 25), *_POSITION),
    *(flag("GPS fix"), moment("Date and time", "DDMMYYYY hhmmss")),
    *(decimal("Heading", 360), decimal("Speed", 300), whole("GSM signal", 31)),
    *(rules.MCC, whole("MNC", 999), hexadecimal("LAC"), flag("Main power"), flag("Ignition")),
    *(decimal("Battery voltage", 99), whole("Frame number", 999999)),
    like("Vehicle mode", r"\w\w", "two characters"),
)
_TABLES = {
    "ACTVR": _REPLY,
    "HCHKR": _REPLY,
    ALERT: (
        *(like("Alert id", r"\d\d", "two digits"), rules.IMEI, text("Vehicle number")),
        *(moment("Date", "DDMMYY"), moment("Time", "hhmmss"), *_POSITION),
    ),
    FALLBACK: (
        *(rules.IMEI, *_POSITION, rules.one_of("GPS fix", "1", "0", "A", "V")),
        *(decimal("Speed", 300), hexadecimal("Cell id"), hexadecimal("LAC")),
        *(moment("Date", "DDMMYYYY"), moment("Time", "hhmmss")),
    ),
}


def faults(packet: str, message: str) -> list[Fault]:
    message = message.strip("\r\n")
    fields = message.split(",")
    # AIS-140 leaves open whether the fallback's date and time are one field or two.
    if packet == FALLBACK and len(fields[-1]) in (14, 15):
        fields[-1:] = fields[-1][:8], fields[-1][-6:]
    found = rules.list_faults(_TABLES[packet], fields)
    if len(message) > _MAX_SMS:
        found.append(("Length", f"The text must fit in one SMS of {_MAX_SMS} characters."))
    return found
