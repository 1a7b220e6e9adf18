"""The bytes of one device's day. Whatever went in comes out, bit for bit.

Version 1 is HEAD, then one zstd frame with a checksum. The frame holds a series of streams of
whole numbers, in the order that `encode` writes them, and then the event names, parted by zero
bytes. A stream is a byte that gives its width, then the lowest byte of each zigzagged number, then
the next, and so on. It leaves out the rows where its column is null. All sums wrap at 64 bits.
"""

import struct
from typing import Any

import numpy as np
import zstandard
from numpy.typing import NDArray

from tracking.history.columns import Columns, is_stated, length, spread

VERSION = 1
# The version, and the number of positions.
HEAD = struct.Struct("<BI")
FLOATS = ("lat", "lon", "speed_kmh", "heading", "altitude_m")
FLAGS = ("time_suspect", "fix", "ignition", "main_power", "emergency", "stored", "checksum_ok")
SCALES = np.array([1, 10, 100, 1000, 10**4, 10**5, 10**6, 10**7], "f8")
SAMPLED = 64
SMALLEST_BLOCK = 500
SECOND = 1_000_000

Numbers = NDArray[Any]


class PackError(Exception):
    """A pack cannot be read."""


def encode(rows: Columns) -> bytes:
    """The rows are one device's, in order."""
    names, codes = _event_codes(rows["event"])
    seconds, fraction = np.divmod(rows["time"], SECOND)
    streams = [rows["nulls"], codes, _steps(seconds), fraction, rows["received_at"] - rows["time"]]
    streams.append((rows["stated_time"] - rows["time"])[is_stated(rows, "stated_time")])
    streams.append(np.sum([rows[name] * (1 << bit) for bit, name in enumerate(FLAGS)], axis=0))
    streams.append(_steps(rows["satellites"][is_stated(rows, "satellites")].astype("i8")))
    for name in FLOATS:
        # A device sends a few decimals, so the remainder is nearly always zero.
        values = rows[name][is_stated(rows, name)]
        decimals = _decimals(values)
        whole = _rounded(values, SCALES[decimals])
        remainder = values.view("i8") - (whole / SCALES[decimals]).view("i8")
        streams += [np.array([decimals]), _steps(whole), remainder]
    streams.append(rows["fingerprint"] - _usual_fingerprint(rows))
    pieces = [*(plane for stream in streams for plane in _planes(stream)), b"\0".join(names)]
    return HEAD.pack(VERSION, length(rows)) + _compress(pieces)


def decode(packed: bytes, device_id: int) -> Columns:
    version, count = HEAD.unpack_from(packed)
    if version != VERSION:
        raise PackError(f"Positions of device {device_id} were packed by a later version of VLTS.")
    try:
        body = _Body(zstandard.decompress(packed[HEAD.size :]))
    except zstandard.ZstdError as error:
        raise PackError(f"Packed positions of device {device_id} are damaged.") from error
    rows: Columns = {"device_id": np.full(count, device_id, "i8")}
    rows["nulls"] = body.stream(count).astype("i2")
    codes = body.stream(count)
    rows["time"] = body.stream(count).cumsum() * SECOND + body.stream(count)
    rows["received_at"] = rows["time"] + body.stream(count)
    stated = is_stated(rows, "stated_time")
    rows["stated_time"] = spread(rows["time"][stated] + body.stream(stated.sum()), stated)
    flags = body.stream(count)
    rows |= {name: flags & (1 << bit) != 0 for bit, name in enumerate(FLAGS)}
    stated = is_stated(rows, "satellites")
    rows["satellites"] = spread(body.stream(stated.sum()).cumsum().astype("i2"), stated)
    for name in FLOATS:
        stated = is_stated(rows, name)
        scale, values = SCALES[body.stream(1)[0]], stated.sum()
        near = body.stream(values).cumsum() / scale
        rows[name] = spread((near.view("i8") + body.stream(values)).view("f8"), stated)
    rows["fingerprint"] = body.stream(count) + _usual_fingerprint(rows)
    rows["event"] = np.array(body.rest().split(b"\0"), "S")[codes]
    return rows


def _event_codes(events: Numbers) -> tuple[list[bytes], Numbers]:
    """Sorting text is slow, and events come in long runs, so only the runs are sorted."""
    starts_run = np.concatenate([[True], events[1:] != events[:-1]])
    names, codes = np.unique(events[starts_run], return_inverse=True)
    return names.tolist(), codes[starts_run.cumsum() - 1]


def _steps(numbers: Numbers) -> Numbers:
    steps = numbers.copy()
    steps[1:] -= numbers[:-1]
    return steps


def _rounded(values: Numbers, scale: Any) -> Numbers:
    """NaN, infinities and huge values give zero, on every kind of processor."""
    with np.errstate(invalid="ignore"):
        whole: Numbers = np.rint(np.where(np.abs(values) < 1e9, values, 0) * scale)
    return whole.astype("i8")


def _decimals(values: Numbers) -> int:
    sample = values[:: len(values) // SAMPLED + 1, None]
    with np.errstate(invalid="ignore"):
        exact = (_rounded(sample, SCALES) / SCALES == sample).sum(axis=0)
    return int(exact.argmax())


def _usual_fingerprint(rows: Columns) -> Numbers:
    return (_rounded(rows["lat"], 1e6) * 400_000_000 + _rounded(rows["lon"], 1e6)) * 2


def _compress(pieces: list[bytes]) -> bytes:
    """Each plane has a spread of values of its own, so each gets a block and its own code table."""
    compressor = zstandard.ZstdCompressor(level=3, write_checksum=True)
    frame, parts = compressor.compressobj(sum(map(len, pieces))), []
    for piece in pieces:
        parts.append(frame.compress(piece))
        if len(piece) >= SMALLEST_BLOCK:
            parts.append(frame.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK))
    return b"".join([*parts, frame.flush()])


def _planes(numbers: Numbers) -> list[bytes]:
    if not numbers.any():
        return [b"\0"]
    numbers = numbers.astype("<i8", copy=False)
    zigzag = ((numbers << 1) ^ (numbers >> 63)).view("<u8")
    width = (int(zigzag.max()).bit_length() + 7) // 8
    planes = zigzag.view("u1").reshape(-1, 8).T[:width]
    return [bytes([width]), *(plane.tobytes() for plane in planes)]


class _Body:
    def __init__(self, content: bytes) -> None:
        self.content, self.at = content, 0

    def stream(self, count: Any) -> Numbers:
        width, start = self.content[self.at], self.at + 1
        self.at = start + width * int(count)
        if not width:
            return np.zeros(count, "i8")
        planes = np.frombuffer(self.content, "u1", self.at - start, start).reshape(width, count)
        cells = np.zeros((count, 8), "u1")
        for place, plane in enumerate(planes):
            cells[:, place] = plane
        zigzag = cells.view("<u8")[:, 0]
        numbers: Numbers = (zigzag >> 1).view("i8") ^ -(zigzag & 1).view("i8")
        return numbers

    def rest(self) -> bytes:
        return self.content[self.at :]
