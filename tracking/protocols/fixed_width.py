"""Kerala's fixed-width packets. Firmware strays from the widths, so landmarks are used too."""

import re
from collections.abc import Callable
from itertools import pairwise

from tracking.protocols import values
from tracking.protocols.checksums import crc16_kermit
from tracking.protocols.clocks import read_time
from tracking.protocols.errors import unreadable
from tracking.protocols.events import FULL_PACKET_ID, KERALA_IDS, set_stated_event
from tracking.protocols.ota import KEYS
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Family, Kind, Record
from tracking.protocols.values import FIXES, FLAGS, count, digits_only, number

MAX_BATCH_ENTRIES = 360
# An entry up to its vehicle mode, which is all that the older layout has.
CORE_LENGTH = 78
# What follows the mode: altitude and operator, or a full packet's extras.
_USUAL_TAIL, _FULL_TAIL = 13, 132

_FLAGS = re.ASCII | re.DOTALL
_HEAD = re.compile(r"(?P<id>\d\d)(?P<status>[LH])(?P<fix>[01AV])", _FLAGS)
_COORDINATES = r"(?P<lat>{0})(?P<ns>[NS])(?P<lon>{0})(?P<ew>[EW])"
_EXACT = _COORDINATES.format(r"[\d. +-]{10}")
_LOOSE = _COORDINATES.format(r"\d{1,3}\.\d{4,8}")
# Without a fix, the hemispheres may be zeros too.
_ZEROS = r"(?P<lat>[0. xX]{10})(?P<ns>.)(?P<lon>[0. xX]{10})(?P<ew>.)"
_TIME_AND_PLACE = (
    re.compile(r"(?P<time>[\d ]{12})" + _EXACT, _FLAGS),
    re.compile(r"(?P<time>\d{12}|\d{14})" + _LOOSE, _FLAGS),
    re.compile(r"(?P<time>.{12})" + _ZEROS, _FLAGS),
)
_STATE = r"(?P<satellites>..)..(?P<signal>..)(?P<ignition>[01])(?P<main_power>[01])"
_SPEED_AND_HEADING = r"(?P<speed>[\d ]{3}\.\d\d)(?P<heading>[\d ]{3}\.\d\d)"
_MOTION = (
    re.compile(rf".{{19}}(?P<speed>.{{6}})(?P<heading>.{{6}}){_STATE}(?P<mode>[HMS])", _FLAGS),
    re.compile(rf".{{10,26}}?{_SPEED_AND_HEADING}(?:{_STATE}(?P<mode>[A-Z])|.*?(?=\Z))", _FLAGS),
)
_ENTRY_MARK = re.compile(r"(?=\d\d[LH][01AV]\d{12}|.{16}\d{3}\.\d{6}[NS]\d{3}\.\d{6}[EW])", _FLAGS)
_ALTITUDE = re.compile(r"[-+\d ][-\d ]{2}\d\.\d\d", _FLAGS)
_VOLTS = re.compile(r"(\d{3}\.\d)(\d{3}\.\d)?", _FLAGS)
_HEALTH = re.compile(
    r"HLM.{6}(?P<firmware>.{6})\d{15}(?:.{6}(?P<battery>.{3})(?:.{11}(?P<time>\d{12})(?!\d))?)?",
    _FLAGS,
)
_LOGIN = re.compile(
    rf"LGN\d{{15}}(?P<code>.{{0,32}}?){_EXACT}(?P<time>.{{12}})?(?P<speed>.{{6}})?"
    r"|LGN\d{15}(?P<key>.{16})",
    _FLAGS,
)
# A zero that pads the IMEI or the alert id, and would shift everything after it.
_PADDING = re.compile(
    r"^(?!BTH|LGN|HLM)(?:(...)0(?=[1-9]\d{16}[LH][01AV])|(...\d{15})0(?=\d\d[LH][01AV]))", _FLAGS
)
_HEX = re.compile(r"[0-9A-Fa-f]{8}")


def read_packet(text: str, profile_of: Callable[[str | None], Profile]) -> list[Record]:
    """Reads a packet that begins with its header and has an IMEI in its place."""
    text = _PADDING.sub(r"\1\2", text)
    header = text[:3]
    imei = text[15:30] if header == "HLM" else text[3:18]
    profile = profile_of(imei)
    if header == "HLM":
        return [_read_health(text, imei, profile)]
    if header == "LGN":
        return [_read_login(text, imei, profile)]
    if header == "BTH":
        return [_read_entry(entry, header, imei, profile) for entry in batch_entries(text)]
    return [_read_entry(text[18:], header, imei, profile)]


def batch_entries(text: str) -> list[str]:
    """Cuts a batch where entries begin, as their lengths differ even within one batch."""
    # The count of entries may be unpadded or absent.
    first = next((at for at in (21, 20, 19, 18) if _HEAD.match(text, at)), 21)
    starts = [first]
    for mark in _ENTRY_MARK.finditer(text, first):
        # An entry's two landmarks disagree by a little when its time has a wrong width.
        if mark.start() > starts[-1] + 8:
            starts.append(mark.start())
    entries = [text[start:end] for start, end in pairwise([*starts, len(text)])]
    missing = (count(digits_only(text[18:first]), MAX_BATCH_ENTRIES) or 0) - len(entries)
    found = []
    for entry in entries:
        length = CORE_LENGTH + (_FULL_TAIL if entry.startswith("25") else _USUAL_TAIL)
        # An entry that has lost both landmarks shows only as a surplus on the one before.
        while missing > 0 and len(entry) - length > CORE_LENGTH // 2:
            found.append(entry[:length])
            entry, missing = entry[length:], missing - 1
        found.append(entry)
    return found


def _first_match(patterns: tuple[re.Pattern[str], ...], text: str, at: int) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(text, at) for pattern in patterns)), None)


def _read_entry(entry: str, header: str, imei: str, profile: Profile) -> Record:
    record = Record(Kind.POSITION, imei, family=Family.FIXED_WIDTH)
    alert_id = int(entry[:2]) if re.match("[0-9]{2}", entry) else -1
    set_stated_event(record, profile.alert_ids.get(alert_id) or KERALA_IDS.get(alert_id))
    if header == "EPB" and record.event in (None, Event.LOCATION):
        # An emergency packet that names no other alert is a panic.
        record.event, record.emergency, record.panic = None, True, True
    if record.emergency is not None:
        record.kind = Kind.EMERGENCY
    if head := _HEAD.match(entry):
        record.history, record.fix = head["status"] == "H", FIXES[head["fix"]]

    place = _first_match(_TIME_AND_PLACE, entry, 4)
    if not (head and place) and record.kind is not Kind.EMERGENCY:
        what = "A batch entry" if header == "BTH" else f"The {header} packet"
        reason = f"{what} has no readable {'time and position' if head else 'alert id and status'}."
        return unreadable(entry.encode("latin-1"), reason, imei=imei, family=Family.FIXED_WIDTH)
    if not place:
        record.time = read_time([entry[4:16]], profile.clock or "ist") if head else None
        return record
    _read_time_and_place(record, place, profile)

    motion = _first_match(_MOTION, entry, place.end())
    tail = entry[motion.end() :] if motion else ""
    if motion:
        _read_motion(record, motion)
    if alert_id == FULL_PACKET_ID or header == "FUL":
        _read_full_tail(record, tail)
        if header == "FUL" and len(tail) >= _FULL_TAIL and profile.checksum != "none":
            end = len(entry) - len(tail) + _FULL_TAIL
            record.checksum_ok = _checksum_ok(header + imei + entry[:end])
    else:
        _read_usual_tail(record, tail, alert_id)
    if record.kind is Kind.POSITION and (header == "ACK" or (alert_id == 12 and ":" in tail)):
        record.kind, record.parameters = Kind.ACK, _read_parameters(tail)
    return record


def _read_time_and_place(record: Record, found: re.Match[str], profile: Profile) -> None:
    record.time = read_time([found["time"] or ""], profile.clock or "ist")
    record.lat, record.lon = values.coordinates(
        digits_only(found["lat"]), found["ns"], digits_only(found["lon"]), found["ew"]
    )


def _read_motion(record: Record, motion: re.Match[str]) -> None:
    record.speed_kmh = number(digits_only(motion["speed"]), values.MAX_SPEED_KMH)
    record.heading = number(digits_only(motion["heading"]), values.MAX_HEADING)
    if motion["mode"]:
        record.satellites = count(digits_only(motion["satellites"]), values.MAX_SATELLITES)
        record.signal = count(digits_only(motion["signal"]), values.MAX_SIGNAL)
        record.ignition, record.main_power = FLAGS[motion["ignition"]], FLAGS[motion["main_power"]]


def _altitude(text: str) -> float | None:
    if not _ALTITUDE.fullmatch(text):
        return None
    return number(digits_only(text), values.MAX_ALTITUDE_M, values.MIN_ALTITUDE_M)


def _read_usual_tail(record: Record, tail: str, alert_id: int) -> None:
    record.altitude_m = _altitude(tail[:7])
    fence = (tail[_USUAL_TAIL:] if _ALTITUDE.match(tail) else tail).strip("* \r\n\0")
    if 18 <= alert_id <= 21 and re.fullmatch("[0-9]{5}", fence):
        record.geofence_id = int(fence)


def _read_full_tail(record: Record, tail: str) -> None:
    if not _ALTITUDE.match(tail, 28):
        return
    record.firmware, record.plate = values.printable(tail[6:12]), values.plate(tail[12:28])
    record.altitude_m = _altitude(tail[28:35])
    if volts := _VOLTS.match(tail, 103):
        record.main_volts = number(volts[1], values.MAX_MAIN_VOLTS)
        record.battery_volts = number(volts[2] or "", values.MAX_BATTERY_VOLTS)


def _checksum_ok(packet: str) -> bool:
    covered, stated = packet[:-8].encode("latin-1"), packet[-8:]
    return bool(_HEX.fullmatch(stated)) and int(stated, 16) in (sum(covered), crc16_kermit(covered))


def _read_parameters(tail: str) -> dict[str, str]:
    text, star, _ = tail.partition("*")
    if not star:
        text = text.rpartition(",")[0]
    before = text.partition(":")[0]
    # Nothing separates the first key from the operator's name, which is not always padded.
    known = [key for key in KEYS if before.endswith(key)]
    start = _USUAL_TAIL if _ALTITUDE.match(text) else 0
    if known and before[start:] not in KEYS and len(before) - start < 3:
        start = len(before) - len(max(known, key=len))
    return values.parameters(text[start:])


def _read_health(text: str, imei: str, profile: Profile) -> Record:
    record = Record(Kind.HEALTH, imei, family=Family.FIXED_WIDTH)
    if found := _HEALTH.match(text):
        record.firmware = values.printable(found["firmware"])
        record.battery_percent = count(digits_only(found["battery"] or ""), 100)
        record.time = read_time([found["time"] or ""], profile.clock or "ist")
    return record


def _read_login(text: str, imei: str, profile: Profile) -> Record:
    record = Record(Kind.LOGIN, imei, family=Family.FIXED_WIDTH)
    if found := _LOGIN.match(text):
        record.code = values.printable(found["code"] or found["key"] or "")
        if found["lat"]:
            _read_time_and_place(record, found, profile)
            record.speed_kmh = number(digits_only(found["speed"] or ""), values.MAX_SPEED_KMH)
    return record
