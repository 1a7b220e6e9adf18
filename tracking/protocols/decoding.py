"""Turns a frame of any family into records."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import partial
from urllib.parse import unquote_to_bytes

from tracking.protocols.comma.reader import CommaReader
from tracking.protocols.errors import unreadable
from tracking.protocols.fixed_width import read_packet
from tracking.protocols.framing import FIXED_WIDTH_START, MAX_BATCH_BYTES, MAX_FRAME_BYTES, Framer
from tracking.protocols.profiles import DEFAULT_PROFILE, Profile
from tracking.protocols.records import Family, Record

logger = logging.getLogger(__name__)

_COMMA_HEADER = re.compile(rb"\$[^,]{0,14},")
_FIXED_WIDTH = re.compile(rb"[^,]{0,16}?(%b)" % FIXED_WIDTH_START.encode())
_ESCAPE = re.compile(rb"%[0-9A-Fa-f]{2}")
_CHUNK_BYTES = 64 * 1024


class Decoder:
    """One per connection. What it remembers saves time and never changes a record."""

    def __init__(self, profiles: Callable[[str], Profile | None] | None = None) -> None:
        # Not a method: in a cycle, it would outlive its connection until a full collection.
        self._profile_of = partial(_profile_among, profiles)
        self._comma = CommaReader(self._profile_of)

    def decode(self, frame: bytes) -> list[Record]:
        """At least one record. What cannot be read is an error record with its reason."""
        try:
            return self._decode(frame)
        except Exception:
            # One frame must not take down a listener that holds thousands of devices.
            logger.exception("Could not decode a frame of %d bytes", len(frame))
            return [unreadable(frame, "The decoder failed on this frame.")]

    def _decode(self, frame: bytes) -> list[Record]:
        if _COMMA_HEADER.match(frame) and len(frame) < MAX_FRAME_BYTES:
            return [self._comma.read(frame)]
        is_batch = b"BTH" in frame[:19]
        limit = MAX_BATCH_BYTES if is_batch else MAX_FRAME_BYTES
        if len(frame) >= limit:
            return [_too_long(frame[:limit], limit)]
        if b"," not in frame and _ESCAPE.search(frame):
            frame = unquote_to_bytes(frame)
        if packet := fixed_width_packet(frame):
            return read_packet(packet, self._profile_of)
        return [self._comma.read(frame[max(frame.find(b"$", 0, 16), 0) : MAX_FRAME_BYTES])]


def _profile_among(profiles: Callable[[str], Profile | None] | None, imei: str | None) -> Profile:
    return (profiles and imei and profiles(imei)) or DEFAULT_PROFILE


def fixed_width_packet(frame: bytes) -> str | None:
    """The frame from its header on, if it is a fixed-width packet."""
    start = _FIXED_WIDTH.match(frame)
    return frame[start.start(1) :].decode("latin-1") if start else None


def _too_long(head: bytes, limit: int) -> Record:
    reason = f"The frame does not end within {limit} bytes."
    if start := _FIXED_WIDTH.match(head):
        return unreadable(head, reason, imei=start[1][-15:].decode(), family=Family.FIXED_WIDTH)
    return unreadable(head, reason)


def iter_records(data: bytes) -> Iterator[Record]:
    """The records of a whole capture, one at a time."""
    framer, decoder = Framer(), Decoder()
    start = 0
    while start < len(data):
        # A chunk ends at the start of a frame, so that no checksum is parted from its star.
        end = data.find(b"$", start + _CHUNK_BYTES, start + 2 * _CHUNK_BYTES) + 1
        end = end or start + 2 * _CHUNK_BYTES
        for frame in framer.feed(data[start:end]):
            yield from decoder.decode(frame)
        start = end
    for frame in framer.close():
        yield from decoder.decode(frame)


def decode_stream(data: bytes) -> list[Record]:
    return list(iter_records(data))
