"""The checksums that trackers use. The standard names none, so each vendor chose its own."""

import re
import zlib
from binascii import crc_hqx
from collections.abc import Callable
from typing import NamedTuple

from tracking.protocols.comma.free_text import final_star

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _fold(data: bytes, bits: int) -> int:
    """XORs the data's slices of `bits` bits together, in far fewer steps than a byte loop."""
    value = int.from_bytes(data)
    width = bits << (len(data) * 8 // bits).bit_length()
    while width > bits:
        width >>= 1
        value = (value >> width) ^ (value & ((1 << width) - 1))
    return value


def _mirror(value: int, size: int) -> int:
    return int.from_bytes(value.to_bytes(size).translate(_MIRRORED), "little")


def _crc8_of_byte(value: int) -> int:
    for _ in range(8):
        value = (value << 1) ^ (0x107 if value & 0x80 else 0)
    return value


_CRC8_TABLE = bytes(map(_crc8_of_byte, range(256)))


def xor8(data: bytes) -> int:
    return _fold(data, 8)


def sum8(data: bytes) -> int:
    return sum16(data) & 0xFF


def sum16(data: bytes) -> int:
    # Adler-32 holds the sum, and is far quicker, as long as that stays under its modulus.
    is_small = len(data) <= 512 and data.isascii()
    return (zlib.adler32(data, 0) if is_small else sum(data)) & 0xFFFF


def crc8(data: bytes) -> int:
    crc = 0
    # The polynomial 0x07 repeats every 127 bits, so folding leaves the remainder unchanged.
    for byte in _fold(data, 127).to_bytes(16):
        crc = _CRC8_TABLE[crc ^ byte]
    return crc


def crc16_kermit(data: bytes) -> int:
    return _mirror(crc_hqx(data.translate(_MIRRORED), 0), 2)


def crc32_mpeg2(data: bytes) -> int:
    return _mirror(zlib.crc32(data.translate(_MIRRORED)) ^ 0xFFFFFFFF, 4)


class Scheme(NamedTuple):
    """An algorithm, the widths it is written in, and how much it leaves out at either end."""

    name: str
    compute: Callable[[bytes], int]
    widths: tuple[int, ...]
    skip_start: int
    skip_end: int
    base: int = 16


_RAW_BYTE = 256
_SCHEMES = (
    *(Scheme("crc32", zlib.crc32, (8,), start, end) for start in (0, 1) for end in (0, 1)),
    Scheme("crc32_mpeg2", crc32_mpeg2, (8,), 0, 0),
    Scheme("xor8", xor8, (2,), 0, 0),
    Scheme("xor8", xor8, (2,), 1, 1),
    Scheme("xor8", xor8, (2,), 0, 1),
    Scheme("xor8", xor8, (2,), 1, 0),
    Scheme("xor8", xor8, (2,), 2, 1),
    Scheme("crc8", crc8, (2,), 0, 0),
    Scheme("sum8", sum8, (1,), 0, 1, _RAW_BYTE),
    Scheme("sum8", sum8, (1, 2, 3), 0, 0, 10),
    Scheme("sum16", sum16, (4, 8), 0, 0),
    Scheme("crc16_kermit", crc16_kermit, (4, 8), 0, 1),
)
_SCHEMES_BY_WIDTH = {width: [s for s in _SCHEMES if width in s.widths] for width in range(1, 9)}
CHECKSUMS = {
    "xor8": "XOR-8",
    "sum8": "8-bit sum",
    "sum16": "16-bit sum",
    "crc8": "CRC-8",
    "crc16_kermit": "CRC-16/KERMIT",
    "crc32": "CRC-32",
    "crc32_mpeg2": "CRC-32/MPEG-2",
}
_LAST_FIELD = re.compile(rb"([,*])([0-9A-Fa-f]+)((?:,?\*)?)\Z")
_HEX = re.compile(rb"[0-9A-Fa-f]+")


class ChecksumChecker:
    """Checks comma frames, trying first whatever matched last."""

    def __init__(self) -> None:
        self._last = _SCHEMES[0]
        # Counted from the end: where the last right checksum began, and what stood around it.
        self._place: tuple[int, int, bytes, bytes] | None = None

    def check_like_last(self, frame: bytes, algorithm: str) -> bool | None:
        """As `check`, for reports with one star. Quicker if they end as the last one did."""
        if self._place:
            start, end, before, after = self._place
            is_alike = frame[start - 1 : start] == before and frame.endswith(after)
            stated = frame[start : len(frame) + end]
            if (
                is_alike
                and stated.isalnum()
                and _matches(self._last, algorithm, frame[:start], stated)
            ):
                return True
        verdict = self.check(frame, algorithm, is_report=True)
        if verdict and (found := _LAST_FIELD.search(frame, max(len(frame) - 12, 0))):
            self._place = (found.start(2) - len(frame), -len(found[3]), found[1], found[3])
        return verdict

    def check(self, frame: bytes, algorithm: str, *, is_report: bool) -> bool | None:
        """Whether the checksum is right, or None if the frame seems to have none."""
        star = final_star(frame)
        if star < 0 or algorithm == "none":
            return None
        stated = frame[star + 1 :].strip(b", \r\n")
        # The widths at which a last field that matches nothing is taken for a wrong checksum.
        widths: tuple[int, ...] = (2, 4, 8) if is_report else (8,)
        if stated == b"*":
            covered = frame[:star]
        elif stated and _HEX.fullmatch(stated):
            covered, widths = frame[: star + 1], (len(stated),)
        else:
            end = star - 1 if frame[star - 1 : star] == b"," else star
            start = frame.rfind(b",", 0, end) + 1
            covered, stated = frame[:start], frame[start:end]
            # Other frames end in small readings, which would now and then match by chance.
            if not is_report and len(stated) < 4 and stated.isdigit():
                return None

        if _matches(self._last, algorithm, covered, stated):
            return True
        for scheme in _SCHEMES_BY_WIDTH.get(len(stated), ()):
            if _matches(scheme, algorithm, covered, stated):
                self._last = scheme
                return True
        if algorithm:
            return False
        return False if len(stated) in widths and _HEX.fullmatch(stated) else None


def _matches(scheme: Scheme, algorithm: str, covered: bytes, stated: bytes) -> bool:
    name, compute, widths, skip_start, skip_end, base = scheme
    if len(stated) not in widths or (algorithm and algorithm != name):
        return False
    try:
        value = stated[0] if base == _RAW_BYTE else int(stated, base)
    except ValueError:
        return False
    return value == compute(covered[skip_start : len(covered) - skip_end])
