"""Takes a frame's envelope off and leaves its fields, separated by commas."""

import re

from tracking.protocols.comma.free_text import final_star, is_in_text
from tracking.protocols.comma.shapes import SHAPE, signature_of

_BLANKS = b" \t\r\n\0"
_AROUND_IMEI = re.compile(rb"([^\w.+*-])0{0,5}\d{15}\1|^\d{15}([^\w.+*-])")
_DRESSED_IMEI = re.compile(rb"(?<![^,])(?:0{1,5}(?=[1-9])|(?i:IMEI)[-:= ]*|[#'])(?=\d{15}(?![^,]))")
_PLAIN_IMEI = re.compile(rb"(?<![^,])\d{15}(?![^,])")
_LABEL = re.compile(rb"(?<=\$)[A-Za-z][A-Za-z _]{3,24}[-:=] *")
_PADDING = b' \t\0"'
# A last field that looks like one of these cannot have been longer.
_WHOLE_LOOKS = "NEXZIR"
_WHOLE_TIME = re.compile(rb"(?:^|,)(?:9{8}[, ]?9{6}|9{6}[, ]9{6})$")


def body_of(frame: bytes, separator: str = "") -> bytes:
    """The fields from the header on, unpadded, less a last one that may have been cut short."""
    star = final_star(frame)
    body = (frame if star < 0 else frame[:star]).lstrip(_BLANKS)
    has_dollar = body.startswith(b"$")
    if separator or body.count(b",") < 5 or body.find(b"$", 1) > 0:
        body = _with_commas(body, separator)
    # An SMS has no terminator but arrives whole.
    is_whole = star >= 0 or not has_dollar or frame.endswith((b"\r", b"\n"))
    body = body.rstrip(_BLANKS).removeprefix(b"$").removeprefix(b",")
    if body.translate(None, _PADDING) != body:
        body = b",".join([field.strip(_PADDING) for field in body.split(b",")])
    return body if is_whole else _without_cut_field(body)


def with_plain_imei(body: bytes) -> bytes:
    """Takes the zero padding or label off the IMEI of a frame that has no plain one."""
    return body if _PLAIN_IMEI.search(body) else _DRESSED_IMEI.sub(b"", body)


def _with_commas(body: bytes, separator: str) -> bytes:
    """AIS-140 allows any separator. The one in use stands on both sides of the IMEI."""
    if separator:
        body = body.replace(separator.encode(), b",")
    elif body.count(b",") < 5 and (around := _AROUND_IMEI.search(body.removeprefix(b"$"))):
        found = around[1] or around[2]
        body = body if found == b"$" else body.replace(found, b",")
    if (dollar := body.find(b"$", 1)) > 0 and not is_in_text(body, 0, dollar):
        body = b"$" + _LABEL.sub(b"", body)[1:].replace(b",$", b",").replace(b"$", b",")
    return body


def _without_cut_field(body: bytes) -> bytes:
    whole, _, last = body.rpartition(b",")
    if signature_of([last.translate(SHAPE)]) in _WHOLE_LOOKS:
        return body
    return body if _WHOLE_TIME.search(body[-20:].translate(SHAPE)) else whole
