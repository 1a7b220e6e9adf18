"""Logins, health messages and acknowledgements: the frames that are not reports."""

import re

from tracking.protocols import values
from tracking.protocols.clocks import read_time
from tracking.protocols.comma.layouts import Layout
from tracking.protocols.comma.reports import read_report
from tracking.protocols.comma.shapes import NUMBERS
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Kind, Record

_HEADERS = {
    **dict.fromkeys(("LGN", "LI", "LOG", "LOGIN"), Kind.LOGIN),
    **dict.fromkeys(("HEL", "HLM", "HLP", "HLT", "HMP", "HBT", "HP", "HEALTH"), Kind.HEALTH),
    **dict.fromkeys(("PC", "CFG", "ACK", "OTA"), Kind.ACK),
}
# These are also used for reports, so they count only where the structure says nothing.
_NUMBER_HEADERS = {"01": Kind.LOGIN, "02": Kind.HEALTH, "101": Kind.HEALTH}
_HEALTH_FIGURES = re.compile(r"I[123dx][123dx][123dx][1234ndx]{2}")
_PERCENT_FIGURES = re.compile(r"[0-9.]+%")
_VERSIONS_AFTER_IMEI = re.compile(r"I[wd][wd]")
_MOTION = re.compile(rf"[{NUMBERS}]{{4}}")
_STAMP = re.compile(r"[68D][6T]|S")
_BARE_POSITION = re.compile(r",(-?[0-9]{1,3}\.[0-9]{3,}),(-?[0-9]{1,3}\.[0-9]{3,})(?=,)")


def message_kind(fields: list[str], signature: str, layout: Layout) -> Kind | None:
    """What a frame without a report's marks is: by its header if known, else by structure."""
    imei = layout.places.get("imei", len(signature))
    for field in fields[: max(imei, 2)]:
        if kind := _HEADERS.get(field.upper()):
            return kind
    if "lon" in layout.places:
        after = max(layout.places["lon"], layout.places.get("lon_dir", 0)) + 1
        if layout.is_report or _MOTION.match(signature, after):
            return Kind.POSITION
        is_login = not layout.stamp or _VERSIONS_AFTER_IMEI.match(signature, imei)
        return Kind.LOGIN if is_login else Kind.POSITION
    if layout.is_report:
        return None
    if _HEALTH_FIGURES.match(signature, imei) or _PERCENT_FIGURES.fullmatch(fields[imei + 1]):
        return Kind.HEALTH
    if _VERSIONS_AFTER_IMEI.match(signature, imei):
        return Kind.LOGIN
    return _NUMBER_HEADERS.get(fields[0])


def read_message(
    kind: Kind, fields: list[str], signature: str, layout: Layout, profile: Profile
) -> Record:
    place = layout.places["imei"]
    record = Record(kind, values.find_imei(",".join(fields)))
    if stamp := _STAMP.search(signature, place):
        record.time = read_time(fields[stamp.start() : stamp.end()], profile.clock)
    # Two readings in a health message can pass for a position that has no hemispheres.
    if "lat" in layout.places and (kind is Kind.LOGIN or "N" in signature[place:]):
        report = read_report(fields, layout, profile)
        record.lat, record.lon, record.time = report.lat, report.lon, report.time

    if kind is Kind.LOGIN:
        _read_login(record, fields, signature, place)
    elif kind is Kind.HEALTH:
        record.battery_percent = values.count(
            values.digits_only(fields[place + 1].removesuffix("%")), 100
        )
        record.firmware = values.printable(fields[place - 1]) if place > 2 else None
    else:
        record.event = Event.PARAMETER_CHANGED
        # What comes before the time is the command's source, which may be an address and port.
        record.parameters = values.parameters(",".join(fields[stamp.end() if stamp else place :]))
    return record


def _read_login(record: Record, fields: list[str], signature: str, place: int) -> None:
    if "N" not in signature[place:] and (bare := _BARE_POSITION.search(",".join(fields))):
        record.lat, record.lon = values.coordinates(bare[1], "", bare[2], "")
    before, after = fields[place - 1], fields[place + 1]
    # Some vendors put the firmware before the IMEI and the registration after it.
    if "." in before and "." not in after and signature[place + 1 : place + 2] == "w":
        before, after = after, before
    if before.upper() not in _HEADERS and before != record.imei:
        record.plate = values.plate(before)
    if signature[place + 2 : place + 3] != "N" and not _BARE_POSITION.match(
        ",".join(["", *fields[place + 1 : place + 3], ""])
    ):
        record.firmware = values.printable(after)
