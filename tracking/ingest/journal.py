"""Raw frames on the local disk, written and synced before anything is promised to a device.

A segment file is FILE_HEADER followed by entries. An entry is ENTRY_HEAD (mark, length and CRC-32
of the body), then the body: BODY_HEAD, the peer, the link's IMEI and the raw bytes.
A position is the segment's number times 2**32, plus an offset in it.
An old segment is the same bytes, compressed: see `segments`.
"""

import fcntl
import logging
import mmap
import os
import struct
import time
import uuid
import zlib
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from tracking.ingest import segments
from tracking.ingest.arrivals import Arrival
from tracking.ingest.segments import SEGMENT_SPAN
from tracking.models import Transport

logger = logging.getLogger(__name__)

FILE_HEADER = b"VLTS journal 1\n"
ENTRY_MARK = b"\xf5\x9a"
ENTRY_HEAD = struct.Struct("<2sII")
# Arrival in microseconds, transport, priority, and the lengths of the peer and the IMEI.
BODY_HEAD = struct.Struct("<qcBBB")
PRIORITY_AT = 9
ORDINARY, URGENT, CAN_WAIT = range(3)
Priorities = Container[int]
ANY = range(256)
TRANSPORT_CODES = {Transport.TCP: b"t", Transport.HTTP: b"h", Transport.SMS: b"s"}
TRANSPORTS = {code: transport for transport, code in TRANSPORT_CODES.items()}
SEGMENT_BYTES = 64 * 1024 * 1024
NUMBERED_FROM_S = 1_700_000_000


class JournalError(Exception):
    """The folder cannot be used, for a reason that a retry will not mend."""


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._folder_fd = os.open(folder, os.O_RDONLY)
        self._fd: int | None = None
        try:
            fcntl.flock(self._folder_fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise JournalError(f"Another ingest process is using {folder}.") from None
        self.id = self._identify()
        # Each run has a new segment, so nothing is ever written after a torn tail.
        # Its number follows the clock, so it is past the checkpoint even if the folder is an old
        # copy that was put back.
        newest = max([0, *segments.numbers_in(folder), int(time.time()) - NUMBERED_FROM_S])
        self.end = (newest + 1) * SEGMENT_SPAN
        # A replay reads a batch at a time, and must not decompress a segment for each.
        self._decompressed: tuple[int, bytes] | None = None

    def close(self) -> None:
        self._close_segment()
        os.close(self._folder_fd)

    def append(self, arrivals: Sequence[Arrival]) -> None:
        """Returns once they are on disk. After an OSError, none of them counts as written."""
        segment, offset = divmod(self.end, SEGMENT_SPAN)
        if offset >= SEGMENT_BYTES:
            self._close_segment()
            segment, offset = segment + 1, 0
        header = b"" if offset else FILE_HEADER
        entries = [_encode(arrival) for arrival in arrivals]
        self._write(segment, offset, header + b"".join(entries))
        position = segment * SEGMENT_SPAN + offset + len(header)
        for arrival, entry in zip(arrivals, entries, strict=True):
            arrival.position = position = position + len(entry)
        self.end = position

    def read(self, start: int, until: int, wanted: Priorities = ANY) -> Iterator[Arrival]:
        for segment in segments.numbers_in(self.folder):
            base = segment * SEGMENT_SPAN
            if start < base + SEGMENT_SPAN and base < until:
                yield from self._read_segment(segment, start - base, until - base, wanted)

    def _read_segment(
        self, segment: int, start: int, until: int, wanted: Priorities
    ) -> Iterator[Arrival]:
        path, base = self._path(segment), segment * SEGMENT_SPAN
        try:
            file = path.open("rb")
        except FileNotFoundError:
            path = segments.compressed_path(self.folder, segment)
            if not self._decompressed or self._decompressed[0] != segment:
                self._decompressed = (segment, segments.decompress(path))
            yield from _entries(self._decompressed[1], path, base, start, until, wanted)
            return
        self._decompressed = None
        with file:
            if (end := min(os.fstat(file.fileno()).st_size, until)) > 0:
                with mmap.mmap(file.fileno(), end, access=mmap.ACCESS_READ) as data:
                    yield from _entries(data, path, base, start, end, wanted)

    def _write(self, segment: int, offset: int, content: bytes) -> None:
        if self._fd is None:
            self._fd = os.open(self._path(segment), os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            written = 0
            while written < len(content):
                written += os.pwrite(self._fd, content[written:], offset + written)
            os.fsync(self._fd)
            if offset == 0:
                os.fsync(self._folder_fd)
        except OSError:
            with suppress(OSError):
                os.ftruncate(self._fd, offset)
            raise

    def _close_segment(self) -> None:
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None

    def _identify(self) -> uuid.UUID:
        """The id is a file's name, so it cannot be half written."""
        if existing := next(self.folder.glob("*.id"), None):
            return uuid.UUID(existing.stem)
        new = uuid.uuid4()
        (self.folder / f"{new}.id").touch()
        return new

    def _path(self, segment: int) -> Path:
        return segments.plain_path(self.folder, segment)


def _encode(arrival: Arrival) -> bytes:
    peer, imei = arrival.peer.encode(), arrival.link_imei.encode()
    code = TRANSPORT_CODES[arrival.transport]
    priority = URGENT if arrival.urgent else CAN_WAIT if arrival.can_wait else ORDINARY
    head = BODY_HEAD.pack(arrival.received_us, code, priority, len(peer), len(imei))
    body = head + peer + imei + arrival.raw
    return ENTRY_HEAD.pack(ENTRY_MARK, len(body), zlib.crc32(body)) + body


def _decode(body: bytes, position: int) -> Arrival:
    received_us, code, priority, peer_length, imei_length = BODY_HEAD.unpack_from(body)
    imei_at = BODY_HEAD.size + peer_length
    raw_at = imei_at + imei_length
    peer, imei = body[BODY_HEAD.size : imei_at].decode(), body[imei_at:raw_at].decode()
    arrival = Arrival(body[raw_at:], received_us, TRANSPORTS[code], peer, imei, priority == URGENT)
    arrival.position, arrival.can_wait = position, priority == CAN_WAIT
    return arrival


def _entries(
    data: bytes | mmap.mmap, path: Path, base: int, start: int, until: int, wanted: Priorities
) -> Iterator[Arrival]:
    header, end = data[: len(FILE_HEADER)], min(len(data), until)
    if end > len(FILE_HEADER) and header != FILE_HEADER and header.startswith(b"VLTS journal "):
        raise JournalError(f"{path} was written by a later version of VLTS.")
    offset = max(start, len(FILE_HEADER))
    while 0 <= offset <= end - ENTRY_HEAD.size:
        mark, length, crc = ENTRY_HEAD.unpack_from(data, offset)
        body_at = offset + ENTRY_HEAD.size
        is_whole = mark == ENTRY_MARK and BODY_HEAD.size <= length <= end - body_at
        if is_whole and zlib.crc32(body := data[body_at : body_at + length]) == crc:
            offset = body_at + length
            if body[PRIORITY_AT] not in wanted:
                continue
            try:
                arrival = _decode(body, base + offset)
            except (KeyError, ValueError):
                logger.error("Skipping an unreadable entry in %s before %d", path.name, offset)
            else:
                yield arrival
        else:
            logger.warning("Skipping a torn or damaged entry in %s at %d", path.name, offset)
            offset = data.find(ENTRY_MARK, offset + 1)
