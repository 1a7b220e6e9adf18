"""The tables of Odisha's protocol."""

from tracking.protocols.conformance import rules
from tracking.protocols.conformance.rules import (
    Fault,
    Rule,
    decimal,
    figure,
    flag,
    hexadecimal,
    like,
    moment,
    one_of,
    optional,
    text,
    whole,
)
from tracking.protocols.events import COMMA_IDS, PACKET_TYPES
from tracking.protocols.records import Record


def _degrees(field: str, highest: int, sign: str = "") -> Rule:
    pattern = rf"{sign}\d+\.\d{{6,}}|0+(\.0+)?"
    return figure(field, pattern, highest, "decimal degrees with at least six decimals")


def _neighbour(number: int) -> tuple[Rule, ...]:
    return (
        hexadecimal(f"Neighbour {number} cell id"),
        hexadecimal(f"Neighbour {number} LAC"),
        whole(f"Neighbour {number} signal", 31),
    )


_POSITION = (
    *(_degrees("Latitude", 90), rules.NORTH_SOUTH),
    *(_degrees("Longitude", 180), rules.EAST_WEST),
)
_MAKER = (text("Vendor id"), text("Firmware version"))
_DATE_AND_TIME = (moment("Date", "DDMMYYYY"), moment("Time", "hhmmss"))
_ALTITUDE = figure("Altitude", r"-?\d+(\.\d+)?", 9000, "a number of metres")
_CHECKSUM = like("Checksum", r"[0-9A-Fa-f]{2,8}", "a hexadecimal number")
_TYPES = [name for name in PACKET_TYPES if name not in ("EMR", "SEM")]

_TABLES: dict[str, tuple[Rule, ...]] = {
    "LGN": (
        *(one_of("Header", "LGN"), text("Vehicle number"), rules.IMEI, text("Firmware version")),
        text("Protocol version"),
        *(_degrees("Latitude", 90, "-?"), _degrees("Longitude", 180, "-?"), _CHECKSUM),
    ),
    "PVT": (
        *(one_of("Header", "PVT"), *_MAKER, one_of("Packet type", *_TYPES)),
        figure("Alert id", r"0?[1-9]|[12]\d", max(COMMA_IDS), "an id from the alert table"),
        *(one_of("Packet status", "L", "H"), rules.IMEI, text("Vehicle number"), flag("GPS fix")),
        *_DATE_AND_TIME,
        *_POSITION,
        figure("Speed", r"\d+(\.\d)?", 300, "up to 300 km/h, with at most one decimal"),
        *(decimal("Heading", 360), whole("Satellites", 99), _ALTITUDE),
        *(decimal("PDOP", 100), decimal("HDOP", 100), text("Network operator")),
        *(flag("Ignition"), flag("Main power")),
        figure("Main voltage", r"\d+(\.\d)?", 99, "volts, with at most one decimal"),
        figure("Battery voltage", r"\d+(\.\d)?", 99, "volts, with at most one decimal"),
        *(flag("SOS status"), one_of("Tamper alert", "C", "O"), whole("GSM signal", 31)),
        *(rules.MCC, whole("MNC", 999), hexadecimal("LAC"), hexadecimal("Cell id")),
        *(rules.often_dropped(rule) for number in range(1, 5) for rule in _neighbour(number)),
        like("Digital inputs", "[01]{4}", "four digits, each 0 or 1"),
        like("Digital outputs", "[01]{2}", "two digits, each 0 or 1"),
        optional(decimal("Analog input", 99999)),
        like("Frame number", r"(?!0{6})\d{6}", "six digits, from 000001"),
        optional(_CHECKSUM),
    ),
    "EPB": (
        *(one_of("Header", "EPB"), one_of("Packet type", "EMR", "SEM"), rules.IMEI),
        *(one_of("Packet status", "NM", "SP"), moment("Date and time", "DDMMYYYYhhmmss")),
        *(one_of("GPS validity", "A", "V"), *_POSITION, _ALTITUDE, decimal("Speed", 300)),
        *(decimal("Distance", 10**9), one_of("Provider", "G", "N"), text("Vehicle number")),
        like("Reply number", r"\+?\d[\d-]{9,14}|0+", "a phone number, or 0"),
        like("Checksum", r"[0-9A-Fa-f]{8}", "eight hexadecimal digits"),
    ),
    "HEL": (
        *(one_of("Header", "HEL"), *_MAKER, rules.IMEI, decimal("Battery percentage", 100)),
        *(decimal("Low battery threshold", 100), decimal("Memory percentage", 100)),
        *(whole("Update rate, ignition on", 86400), whole("Update rate, ignition off", 86400)),
        like("Digital I/O status", "[01]{4}", "four digits, each 0 or 1"),
        decimal("Analog I/O status", 99999),
    ),
    "PC": (
        *(one_of("Header", "PC"), one_of("Alert id", "19"), rules.IMEI, flag("Mode")),
        *(text("Mobile number or IP"), *_DATE_AND_TIME, text("Parameter change")),
    ),
}


def faults(packet: str, frame: str, record: Record) -> list[Fault]:
    body, star, trailer = frame.strip("\r\n").partition("*")
    found = []
    if not body.startswith("$"):
        found.append(("Start character", "The frame must begin with $."))
    elif body.startswith("$,"):
        found.append(("Start character", "The header must follow $ with no comma between."))
    body = body.removeprefix("$").removeprefix(",")
    if "$" in body or "," not in body:
        return [*found, ("Separator", "Fields must be separated by commas.")]

    table = _TABLES[packet]
    # A parameter change ends in free text, which may hold commas.
    fields = body.removesuffix(",").split(",", len(table) - 1 if packet == "PC" else -1)
    if record.checksum_ok is not None and trailer.strip(",").isalnum():
        fields.append(trailer.strip(","))
    found += rules.list_faults(table, fields)
    if packet == "PVT" and _disagree(fields):
        found.append(("Alert id", "The alert id and the packet type name different events."))
    if record.checksum_ok is False:
        found.append(("Checksum", "The value matches none of the known checksum algorithms."))
    if not star:
        found.append(("End character", "The frame must end with *."))
    elif trailer:
        found.append(("End character", "Nothing may follow the *."))
    elif body.endswith(","):
        found.append(("End character", "The * must follow the last field with no comma between."))
    return found


def _disagree(fields: list[str]) -> bool:
    packet_type, alert_id = [*fields[3:5], "", ""][:2]
    event = COMMA_IDS.get(int(alert_id)) if alert_id.isdecimal() and len(alert_id) < 3 else None
    return bool(event) and packet_type in PACKET_TYPES and event not in PACKET_TYPES[packet_type]
