"""Finds the frames in the body of a device's HTTP POST."""

import re
from urllib.parse import unquote_to_bytes

from tracking.protocols.framing import Framer

# Firmware rarely encodes its body, so "&" ends the value only where another key follows.
_FORM_VALUE = re.compile(
    rb"(?:^|[&?\s])vltdata ?=(.*?)(?=&[\w.-]{1,64}=|&?\Z|\svltdata=)", re.DOTALL | re.IGNORECASE
)
_MULTIPART_VALUE = re.compile(
    rb'name="?vltdata"?[^\n]{0,200}\n(?:[^\r\n][^\n]{0,200}\n){0,8}\r?\n(.*?)(?:\r?\n--|\Z)',
    re.DOTALL,
)
_JSON_VALUE = re.compile(rb'"vltdata"\s{0,8}:\s{0,8}"([^"]*)')
_ESCAPE = re.compile(rb"%[0-9A-Fa-f]{2}")


def frames_in_body(body: bytes) -> list[bytes]:
    """The frames under the key `vltdata`, or in the whole body if it has no such key."""
    found = _MULTIPART_VALUE.findall(body) or _JSON_VALUE.findall(body)
    frames = []
    for value in found or map(_unescaped, _FORM_VALUE.findall(body) or [body]):
        framer = Framer()
        frames += framer.feed(value) + framer.close()
    return frames


def _unescaped(value: bytes) -> bytes:
    # An encoder would have escaped a comma or colon, so beside one a plus is a real plus.
    if b"," not in value and b":" not in value:
        value = value.replace(b"+", b" ")
    return unquote_to_bytes(value) if _ESCAPE.search(value) else value
