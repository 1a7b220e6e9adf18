"""Tells a `*` or `$` within a report's registration or operator from one that delimits a frame."""

import re

_IN_TEXT = re.compile(
    rb",[LH],\d{15},[^,]{0,32}\Z|\d,[EW](?:,[-+. \dxX]{0,12}){2,7},[^,]{0,32}\Z",
)
_IN_ROUTINE_PLATE = re.compile(rb",(?!E[AO])[A-Z]{2},(?:(?!1[01])\d\d?,)?[LH],\d{15},[^,]{0,32}\Z")
# The end of the text, then the time or the power readings. A new frame has words or an IMEI here.
REST_OF_REPORT = re.compile(rb"(?:(?!\d{15})[^,]){0,32},(?:(?!\d{15})[-+ ./:\dAVNS]{0,20},){4}")
_MOST_BYTES_BEFORE = 400
_MOST_FIELDS_BEFORE = 34


def is_in_text(data: bytes | bytearray, start: int, at: int) -> bool:
    """Whether the frame that begins at `start` has come to its registration or operator."""
    return (
        at - start < _MOST_BYTES_BEFORE
        and data.count(b",", start, at) < _MOST_FIELDS_BEFORE
        and _IN_TEXT.search(data, start, at) is not None
    )


def is_in_routine_plate(data: bytes | bytearray, start: int, at: int) -> bool:
    """No report ends here, before its time and place, and this one names no emergency."""
    return _IN_ROUTINE_PLATE.search(data, start, at) is not None


def final_star(frame: bytes) -> int:
    """Where the star that ends the frame is, or -1."""
    star = frame.find(b"*")
    while 0 <= star < len(frame) - 5 and (rest := REST_OF_REPORT.match(frame, star + 1)):
        star = frame.find(b"*", rest.end())
    return star
