"""The pattern of the frames that differ from a decoded sample only in their readings."""

import re

from tracking.protocols.comma.fields import body_of
from tracking.protocols.comma.layouts import Layout, infer_layout, settled_length
from tracking.protocols.comma.shapes import SHAPE, WORD, signature_of

_FLAGS = ("ignition", "main_power")
NUMBERS = (
    "lat",
    "lon",
    "speed",
    "heading",
    "altitude",
    "satellites",
    "signal",
    "main_volts",
    "battery_volts",
    *_FLAGS,
)
# These decide what a frame means, so they must be exactly the sample's.
_MEANING = ("type", "alert_id", "status", "fix", "emergency", "firmware", "lat_dir", "lon_dir")

# Whatever matches one of these has the look of a word, so it cannot change the layout.
_SURE_WORDS = (
    rb"[A-WYZa-wyz]\w\w\w[-\w. ]{0,13}+(?<!TVR|HKR)",
    rb"(?=\d*[A-Fa-f])[0-9A-Fa-f]{3,9}",
)
# Every mark that the framer cuts at has one of these.
_REST = rb"[^$*\r\n\0HKLPRT=]{1,500}+"
_ENDINGS = (rb"\*(?![0-9A-Za-z,*])", rb"\*(?:[0-9A-Fa-f]{2}){1,4}(?![0-9A-Za-z])")
_MOST_FIELDS = 64

_FIXED_WIDTH = (
    rb"NRM(?P<imei>\d{15})%b(?P<stamp>\d{12})(?P<lat>\d{3}\.\d{6})N(?P<lon>\d{3}\.\d{6})E"
    rb"[0-9A-Fa-fXx]{19}(?P<speed>\d{3}\.\d\d)(?P<heading>\d{3}\.\d\d)(?P<satellites>\d\d)\d\d"
    rb"(?P<signal>\d\d)(?P<ignition>[01])(?P<main_power>[01])[HMS]"
    rb"(?:(?P<altitude>\d{4}\.\d\d)[A-Za-z]{6})?\Z"
)


def fixed_width_pattern(sample: bytes) -> bytes:
    """The alert id, the live or history letter and the fix flag are the sample's."""
    return _FIXED_WIDTH % re.escape(sample[18:22])


def comma_pattern(sample: bytes) -> bytes | None:
    opening = b"$," if sample.startswith(b"$,") else b"$"
    fields = sample[len(opening) :].split(b",", _MOST_FIELDS)
    signature = signature_of([field.translate(SHAPE) for field in fields])
    length = settled_length(signature)
    # The decoder reads fields without their padding, and a pattern would not.
    if not length or fields[:length] != body_of(sample).split(b",")[:length]:
        return None
    layout = infer_layout(signature[:length])
    if not _is_plain(layout, fields):
        return None
    roles = {place: role for role, place in layout.places.items()}
    parts = [_field(fields[at], signature[at], roles.get(at, "")) for at in range(length)]
    first, last = layout.stamp[0], layout.stamp[-1]
    parts[first : last + 1] = [b"(?P<stamp>%b)" % b",".join(parts[first : last + 1])]
    ending = _ENDINGS[not sample.endswith(b"*")]
    return re.escape(opening) + b",".join([*parts, _REST]) + ending


def _is_plain(layout: Layout, fields: list[bytes]) -> bool:
    places, stamp = layout.places, layout.stamp
    if not (layout.is_report and stamp) or layout.has_odd_position:
        return False
    hemispheres = [fields[places[role]] for role in ("lat_dir", "lon_dir")]
    return (
        hemispheres == [b"N", b"E"]
        and places["lat"] > stamp[0]
        and stamp == tuple(range(stamp[0], stamp[-1] + 1))
        and len({*places.values(), *stamp}) == len(places) + len(stamp)
        and all(fields[places[role]] in (b"0", b"1") for role in _FLAGS if role in places)
    )


def _field(sample: bytes, look: str, role: str) -> bytes:
    if role in _MEANING:
        return re.escape(sample)
    pattern = rb"[01]" if role in _FLAGS else _alike(sample, look)
    return b"(?P<%b>%b)" % (role.encode(), pattern) if role in (*NUMBERS, "imei") else pattern


def _alike(sample: bytes, look: str) -> bytes:
    """A pattern of fields that are sure to have this look."""
    if look == "d":
        return rb"-?[0-9]{1,12}+\.[0-9]{0,12}+"
    if look == WORD and (word := next((w for w in _SURE_WORDS if re.fullmatch(w, sample)), None)):
        return word
    return re.sub(rb"\d+", lambda digits: rb"[0-9]{%d}+" % len(digits[0]), re.escape(sample))
