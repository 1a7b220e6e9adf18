"""The tables of Kerala's Annexure A: each field with its width."""

import re
from collections.abc import Sequence

from tracking.protocols.conformance import rules
from tracking.protocols.conformance.rules import Fault, Rule, figure, flag, like, moment, whole
from tracking.protocols.events import KERALA_HEADERS, KERALA_IDS
from tracking.protocols.fixed_width import MAX_BATCH_ENTRIES, batch_entries
from tracking.protocols.ota import KEYS

Column = tuple[int, Rule]


def _padded(field: str, form: str, highest: int) -> Column:
    pattern = form.replace(".", r"\.").replace("d", r"\d")
    return len(form), figure(field, pattern, highest, f"up to {highest}, zero-padded as {form}")


def _text(field: str, width: int) -> Column:
    return width, like(field, "[ -~]*", f"{width} printable characters")


def _bits(field: str, width: int) -> Column:
    return width, like(field, "[01]*", f"{width} digits, each 0 or 1")


_IMEI = (15, rules.IMEI)
_MAKER = (_text("Vendor id", 6), _text("Firmware version", 6))
_DATE_AND_TIME = ((6, moment("Date", "DDMMYY")), (6, moment("Time", "hhmmss")))
_POSITION = (
    *(_padded("Latitude", "ddd.dddddd", 90), (1, rules.NORTH_SOUTH)),
    *(_padded("Longitude", "ddd.dddddd", 180), (1, rules.EAST_WEST)),
)
_SPEED = _padded("Speed", "ddd.dd", 300)
_ALTITUDE = (7, like("Altitude", r"[-\d]\d{3}\.\d\d", "metres, zero-padded as dddd.dd"))
_OPERATOR = _text("Network operator", 6)
_ALERT_ID = Rule(
    "Alert id", "an id from the alert table", {f"{i:02}" for i in KERALA_IDS}.__contains__
)
_CORE = (
    *((2, _ALERT_ID), (1, rules.one_of("Packet status", "L", "H")), (1, flag("GNSS fix"))),
    *(*_DATE_AND_TIME, *_POSITION, (3, rules.MCC)),
    (3, like("MNC", r"x{0,2}\d+", "digits, padded in front with x")),
    *((4, rules.hexadecimal("LAC")), (9, like("Cell id", r"\d+", "nine decimal digits"))),
    *(_SPEED, _padded("Heading", "ddd.dd", 360), (2, whole("Satellites", 99))),
    *((2, whole("HDOP", 99)), (2, whole("GSM signal", 31))),
    *((1, flag("Ignition")), (1, flag("Main power"))),
    (1, rules.one_of("Vehicle mode", "H", "M", "S")),
)
_USUAL = (*_CORE, _ALTITUDE, _OPERATOR)
_WITH_FENCE = (*_USUAL, (5, whole("Geofence id", 99999)))
_FULL = (
    *(*_CORE, *_MAKER, _text("Vehicle number", 16), _ALTITUDE, (2, whole("PDOP", 99)), _OPERATOR),
    (60, like("NMR", r"(\d\d[0-9A-Fa-f]{4}\d{9})+", "signal, LAC and cell id, four times")),
    *(_padded("Main voltage", "ddd.d", 99), _padded("Battery voltage", "ddd.d", 99)),
    *((1, rules.one_of("Tamper alert", "O", "C")), _bits("Digital I/O status", 4)),
    (6, whole("Frame number", 999999)),
    (8, like("Checksum", "[0-9A-Fa-f]*", "eight hexadecimal digits")),
)
_HEALTH = (
    *(*_MAKER, _IMEI),
    *((3, whole("Update rate, ignition on", 999)), (3, whole("Update rate, ignition off", 999))),
    *((3, whole("Battery percentage", 100)), (2, whole("Low battery threshold", 99))),
    *((3, whole("Memory percentage", 100)), _bits("Digital I/O status", 4)),
    *(_bits("Analog input status", 2), *_DATE_AND_TIME),
)
_LOGIN = (_IMEI, _text("Activation key", 16), *_POSITION, *_DATE_AND_TIME, _SPEED)
_USUAL_LENGTH = sum(width for width, _ in _USUAL)
# The networks of country code 404 all have two digits.
_ZERO_PADDED_MNC = re.compile(r".{37}[EW]4040")


def faults(packet: str) -> list[Fault]:
    header, packet = packet[:3], packet.rstrip("\r\n")
    if header == "HLM":
        return _column_faults(_HEALTH, packet[3:])
    if header == "LGN":
        return _column_faults(_LOGIN, packet[3:])
    if header == "BTH":
        return _batch_faults(packet)

    entry = packet[18:]
    found = _entry_faults(entry[:_USUAL_LENGTH] if header == "ACK" else entry)
    if _ALERT_ID.accepts(entry[:2]) and int(entry[:2]) not in KERALA_HEADERS[header]:
        found.append(("Alert id", f"This alert id does not belong in a {header} packet."))
    if header == "ACK":
        found += _parameter_faults(entry[_USUAL_LENGTH:])
    if header == "FUL" and all(field not in ("Checksum", "Length") for field, _ in found):
        total = sum(packet[:-8].encode("latin-1"))
        if packet[-8:].upper() != f"{total:08X}":
            found.append(("Checksum", "The value must be the sum of all the bytes before it."))
    return found


def _batch_faults(packet: str) -> list[Fault]:
    entries = batch_entries(packet)
    found = [fault for entry in entries for fault in _entry_faults(entry)]
    if packet[18:21] != f"{len(entries):03}":
        found.append(("Batch log count", "The count must be the number of entries that follow."))
    if len(entries) > MAX_BATCH_ENTRIES:
        found.append(("Batch log count", f"A batch may hold {MAX_BATCH_ENTRIES} entries at most."))
    return found


def _entry_faults(entry: str) -> list[Fault]:
    if entry.startswith("25"):
        found = _column_faults(_FULL, entry)
    else:
        found = _column_faults(_WITH_FENCE if entry[:2] in ("18", "19", "20") else _USUAL, entry)
    if _ZERO_PADDED_MNC.match(entry):
        found.append(("MNC", "A short network code must be padded with x, not 0."))
    return found


def _column_faults(columns: Sequence[Column], text: str) -> list[Fault]:
    length = sum(width for width, _ in columns)
    found: list[Fault] = []
    start = 0
    for width, rule in columns:
        value = text[start : start + width]
        start += width
        if len(value) < width:
            short = f"The field must be {width} characters wide."
            found.append((rule.field, short if value else rules.MISSING))
        elif not rule.accepts(value):
            found.append(rule.fault(value))
            if len(text) != length:
                # A wrong width shifts every later field, and blaming those would mislead.
                return [*found, ("Length", "This or an earlier field has the wrong width.")]
    if len(text) > length:
        found.append(("Length", "The packet goes on after its last field."))
    return found


def _parameter_faults(text: str) -> list[Fault]:
    found = []
    pairs = [pair.partition(":") for pair in text.removesuffix("*").split(",") if pair]
    if not all(colon and key.strip() in KEYS for key, colon, _ in pairs):
        found.append(("Parameters", "Each must be KEY:value, with a key from the OTA table."))
    if not text.endswith("*"):
        found.append(("End character", "The packet must end with *."))
    return found
