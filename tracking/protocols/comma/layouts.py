"""Which field of a report holds what, worked out from its signature (see `shapes`)."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter

from tracking.protocols.comma.shapes import NUMBERS, Places, first_match, places_in
from tracking.protocols.comma.tails import places_after_position, places_by_tamper_letter
from tracking.protocols.profiles import FIELD_NAMES, SKIPPED, TIME_FIELDS

ROLES = tuple(name for name in FIELD_NAMES if name not in (SKIPPED, *TIME_FIELDS))
_NUMERIC_ROLES = (
    *("alert_id", "speed", "heading", "satellites", "altitude"),
    *("main_volts", "battery_volts", "signal"),
)
# Everything that is read lies within this many fields of the longitude.
_REACH = 17

_STAMP = r"[68D][6Td]|[6T][8D]|S|[12]{2}[24](?:[12]{3}|[6T])|4[12]{5}|[68D][12]{3}"
# A run of readings can look like the looser spellings, so those count only just after the IMEI.
_SURE_STAMP = rf"[68D][6T]|S|(?:LI|IM).{{0,3}}?(?:{_STAMP})"
# The registration, the fix flag and a time that may be blank or zeros.
_UP_TO_POSITION = (
    rf"I.(?:[1A](?:{_STAMP}|1{{6}}|x{{6}}|[1x]{{2}}|x|1(?!1{{5}}))|(?:[68D][6T]|S|xx?)[1A])"
)
# Speed, heading and satellites, which show how many fields an empty position has.
_THEN_MOTION = r"(?=[d123x]{2}[123x])"
# Two decimals before satellites, altitude, dilutions and operator are speed and heading.
_NOT_AFTER_MOTION = r"(?![123].dd[wuax]11)"
# The position is the anchor: nothing else looks like it, and the rest keeps its order around it.
_POSITION = re.compile(r"(?P<lat>[d123xw])(?P<lat_dir>N)(?P<lon>[d123xw])(?P<lon_dir>E)")
_ODD_POSITIONS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<lat>Y)(?P<lon>X)",
        r"(?P<lat>(?P<lon>Z))",
        r"(?P<lon>d)(?P<lon_dir>E)(?P<lat>d)(?P<lat_dir>N)",
        r"(?P<lat_dir>N)(?P<lat>d)(?P<lon_dir>E)(?P<lon>d)",
        r"(?P<lat>.)(?P<lat_dir>N)(?P<lon>.)(?P<lon_dir>E)",
        # Zeros or blanks stand for the position, so the decimals after them are not coordinates.
        rf"{_UP_TO_POSITION}(?P<lat>[d1x])(?P<lat_dir>[1x])(?P<lon>[d1x])(?P<lon_dir>[1x])"
        rf"{_THEN_MOTION}",
        rf"I.[1A](?:[68D][6T]|S)(?P<lat>[23468n])(?P<lat_dir>[1x])(?P<lon>[23468n])"
        rf"(?P<lon_dir>[1x]){_THEN_MOTION}",
        rf"{_UP_TO_POSITION}(?P<lat>[1x])(?P<lon>[1x]){_THEN_MOTION}",
        r"(?:[68D][6T]|S)[1A]??(?P<lat>[1x])(?P<lat_dir>[1x])(?P<lon>[1x])(?P<lon_dir>[1x])(?=d)",
        # Hemispheres that are blank, damaged or absent: the time then shows the place.
        rf"(?:{_SURE_STAMP})[1A]?(?P<lat>d)(?P<lon>d){_NOT_AFTER_MOTION}",
        rf"(?:{_SURE_STAMP})[1A]?(?P<lat>[d1x])(?P<lat_dir>[Nx1aw])(?P<lon>[d1x])"
        r"(?P<lon_dir>[Ex1aw])",
        # The same in the SMS fallback, whose time comes last.
        r"(?<=I)(?P<lat>[d1x])(?P<lat_dir>[x1])(?P<lon>[d1x])(?P<lon_dir>[x1])"
        r"(?=[1A]...(?:[68]6|S)$)",
    )
]
_STAMPS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<stamp>{_STAMP})(?P<fix>[1A])$",
        rf"(?P<fix>[1A])?(?P<stamp>{_STAMP})$",
        # A blank or damaged time still shows where the fix flag is.
        r"(?P<fix>A)$|I.(?P<before>[1A])(?:..|1{6}|x{6}|[1x])$",
        r"(?P<fix>[1A])?(?P<stamp>8[6T]|S)",
    )
]
_LATE_STAMP = re.compile(r"8[6T]|S")
_TYPE_AND_ID = [
    re.compile(pattern)
    for pattern in (
        # A number before the type is the firmware, unless header, vendor and firmware precede it.
        r"(?<=..)(?P<firmware>[wd4])(?P<alert_id>[12])(?P<type>u)(?=L|w?I)",
        r"(?P<type>[uR])(?P<alert_id>[123xw])?[LM]",
        r"(?P<type>w)?(?P<alert_id>[123])L",
        r"(?P<type>R)(?P<alert_id>2)?",
        r"^[^I]*(?P<type>u)(?P<alert_id>[123])[^I]*I",
        r"(?P<type>u).?I|(?P<alert_id>2)IM",
        r"(?P<type>w)LI",
    )
]


@dataclass(frozen=True, slots=True)
class Layout:
    places: Places
    stamp: tuple[int, ...]
    # Gives the fields in the order of ROLES. An absent one is read from the end of the list.
    pick: Callable[[list[str]], tuple[str, ...]]
    # It has a live or history letter, a type with an alert id, or EMR or SEM.
    is_report: bool
    is_emergency: bool
    # Its coordinates are joined to their hemispheres or are not numbers.
    has_odd_position: bool


def find_position(signature: str) -> re.Match[str] | None:
    return first_match((_POSITION, *_ODD_POSITIONS), signature)


def settled_length(signature: str) -> int | None:
    """How many leading fields decide the layout, or None if a later one could change it."""
    position = _POSITION.search(signature)
    if position and "I" in signature[: position.start()]:
        length = position.end() + _REACH
        return length if length < len(signature) else None
    return None


@lru_cache(maxsize=4096)
def infer_layout(signature: str) -> Layout:
    position = find_position(signature)
    places = places_in(position)
    imei = signature.find("I")
    # Without a position, a field well after the IMEI could be anything.
    head = signature[: min(places.values()) if position else imei + 5 if imei >= 0 else 8]
    places |= _identity(head, signature)
    is_report = "status" in places or "alert_id" in places or "R" in head

    stamp = first_match(_STAMPS, head)
    places |= places_in(stamp)
    if "before" in places:
        places["fix"] = places.pop("before")
    stamp_places = range(*stamp.span("stamp")) if stamp and "stamp" in places else range(0)
    if stamp_places and signature[stamp_places[-1]] in "8D":
        stamp_places = stamp_places[::-1]
    if 0 <= (imei := places.get("imei", -1)) < len(head) - 1 and head[imei + 1] in "wu":
        places["plate"] = imei + 1

    is_emergency = _is_emergency(signature, places)
    if position:
        tail = signature[position.end() : position.end() + _REACH]
        if not stamp and (late := _LATE_STAMP.search(tail)):
            # The fields are in an order of their own, so nothing else is clear.
            stamp_places = range(position.end() + late.start(), position.end() + late.end())
        else:
            after = places_after_position(tail, is_emergency)
            places |= {role: position.end() + place for role, place in after.items()}
    elif is_report and imei >= 0 and not is_emergency:
        places |= places_by_tamper_letter(signature, imei + 1)
    return _layout(signature, places, stamp_places, is_report, is_emergency)


def stated_layout(order: tuple[str, ...], signature: str) -> Layout:
    """The layout that a profile spells out, counting from the field after `$` or `$,`."""
    places = {name: place for place, name in enumerate(order)}
    stamp = [places[name] for name in TIME_FIELDS if name in places]
    return _layout(signature, places, stamp, True, _is_emergency(signature, places))


def _is_emergency(signature: str, places: Places) -> bool:
    packet_type, status = (signature[places[r]] if r in places else "" for r in ("type", "status"))
    return packet_type == "R" or (
        status == "M" and (packet_type != "u" or "alert_id" not in places)
    )


def _identity(head: str, signature: str) -> Places:
    places = places_in(first_match(_TYPE_AND_ID, head))
    if status := re.search(r"[LM](?=I)|(?<=I)[LM]|(?<=[u123])L|(?<=R)M|(?<=R.)M", head):
        places["status"] = status.start()
    # An envelope may hold an IMSI, which is as long as an IMEI but is not next to the status.
    if imei := re.search(r"(?<=[LMR])I", head) or re.search("I", signature):
        places["imei"] = imei.start()
    if places.get("type", 0) > 2 and head[places["type"]] == "u":
        places.setdefault("firmware", places["type"] - 1)
    return places


def _layout(
    signature: str, places: Places, stamp: Iterable[int], is_report: bool, is_emergency: bool
) -> Layout:
    places = {
        role: place
        for role, place in places.items()
        if role in ROLES and (role not in _NUMERIC_ROLES or signature[place] in NUMBERS)
    }
    is_odd = any(signature[places[r]] not in NUMBERS for r in ("lat", "lon") if r in places)
    read = dict(places)
    # A whole number with no hemisphere letter is a placeholder, not a coordinate.
    if "lat" in places and signature[places["lat"]] in "123468n" and "N" not in signature:
        del read["lat"]
    pick = itemgetter(*(read.get(role, -1) for role in ROLES))
    return Layout(places, tuple(stamp), pick, is_report, is_emergency, is_odd)
