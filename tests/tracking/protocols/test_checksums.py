from functools import reduce
from operator import xor
from random import Random
from zlib import crc32

import pytest

from tests.tracking.protocols.samples import REPORT, decode_one, report, unchecked
from tracking.protocols import checksums
from tracking.protocols.decoding import decode_stream
from tracking.protocols.profiles import Profile

BODY = report(end="")
COMMA, STAR = BODY + b",", BODY + b"*"


@pytest.mark.parametrize(
    ("algorithm", "value"),
    [(checksums.crc8, 0xF4), (checksums.crc16_kermit, 0x2189), (checksums.crc32_mpeg2, 0x0376E6E7)],
)
def test_each_crc_gives_its_catalogue_check_value(algorithm, value):
    assert algorithm(b"123456789") == value


def test_folding_agrees_with_a_bit_by_bit_loop_at_every_length():
    for length in range(300):
        data = Random(length).randbytes(length)
        crc = 0
        for byte in data:
            crc ^= byte
            for _ in range(8):
                crc = (crc << 1) ^ (0x107 if crc & 0x80 else 0)
        assert (checksums.xor8(data), checksums.crc8(data)) == (reduce(xor, data, 0), crc)


@pytest.mark.parametrize(
    "frame",
    [
        b"%b%02X,*" % (COMMA, reduce(xor, COMMA)),
        b"%b%02X\r\n" % (STAR, reduce(xor, STAR)),
        b"%b%02X" % (STAR, reduce(xor, BODY[1:])),
        b"%b%02X" % (STAR, checksums.crc8(STAR)),
        b"%b%c*" % (COMMA, sum(BODY) % 256),
        b"%b%d*" % (COMMA, sum(COMMA) % 256),
        b"%b%04X*" % (COMMA, sum(COMMA)),
        b"%b%04X*" % (COMMA, checksums.crc16_kermit(BODY)),
        b"%b%08X*" % (COMMA, crc32(COMMA)),
        b"%b%08X" % (STAR, crc32(BODY)),
        b"%b%08x,*" % (COMMA, checksums.crc32_mpeg2(COMMA)),
    ],
    ids=lambda frame: repr(frame[-12:]),
)
def test_every_known_checksum_is_recognised(frame):
    assert [record.checksum_ok for record in decode_stream(frame)] == [True]


def test_a_mismatch_is_recorded_and_the_frame_is_kept():
    record = decode_one(COMMA + b"0BADF00D*")
    assert (record.checksum_ok, unchecked(record)) == (False, REPORT)


def test_a_profile_narrows_the_check_or_turns_it_off():
    frame = b"%b%08X*" % (COMMA, crc32(COMMA))
    verdicts = [
        decode_one(frame, Profile(checksum=c)).checksum_ok for c in ("crc32", "xor8", "none")
    ]
    assert verdicts == [True, False, None]


def test_a_raw_checksum_byte_of_any_value_costs_neither_frame():
    for byte in range(256):
        records = decode_stream((b"%b%c*" % (COMMA, byte)) * 2)
        assert list(map(unchecked, records)) == [REPORT, REPORT], byte
