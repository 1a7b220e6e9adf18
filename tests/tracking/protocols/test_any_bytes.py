"""Seeded properties that hold for every input, sound or damaged."""

from itertools import pairwise
from random import Random

import pytest

from tests.tracking.protocols.samples import (
    EMERGENCY,
    ENTRY,
    IMEI,
    NORMAL,
    damaged,
    deviations,
    frames_of,
    report,
    unchecked,
)
from tracking.protocols.conformance import departures
from tracking.protocols.decoding import Decoder, decode_stream
from tracking.protocols.records import Family, Kind
from tracking.protocols.vltdata import frames_in_body

PLACE = "25.578773,N,91.893254,E"
OTHER_FRAMES = [
    EMERGENCY,
    NORMAL,
    report(plate="**$*", operator="AIR*TEL", sos="1"),
    report(plate="ML05*A1", operator="AIR$TEL", type="EA", id="10"),
    report(plate="ML05$A1", stamp=",", position=",,,"),
    *map(
        str.encode,
        [
            f"vltdata=BTH{IMEI}003{ENTRY}{ENTRY[:84]}25{ENTRY[2:]}{'0' * 119}",
            f"ACK{IMEI}12{ENTRY[2:]}SL:060.00,UR:20*",
            f"HLMKHASI12.1.07{IMEI}02006008720003000110090325113708",
            f"LGN{IMEI}0123456789abcdef{ENTRY[16:38]}090325113708042.50",
            f"$ML05AB1234${IMEI}$2.1.07$1.0$25.578773$N$91.893254$E$",
            f"$LGN,ML05AB1234,{IMEI},2.1.07,AIS140,25.578773,91.893254*",
            f"$HEL,KHASI,2.1.07,{IMEI},87,20,3,10,60,0001,00*",
            f"$PC,19,{IMEI},1,0,09032025,060708,SL:060*",
            f"ACTVR,904417,K,2.1,{IMEI},1,{PLACE},1,09032025 060708,1,4,23,404,77,1A,1,0,4,1,ID",
            f"10,{IMEI},ML05AB1234,090325,113708,{PLACE}\n",
            f"{IMEI},{PLACE},1,42.5,3C4D,1A2B,09032025,060708\n",
        ],
    ),
]
RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 180),
    "speed_kmh": (0, 300),
    "heading": (0, 360),
    "altitude_m": (-500, 9000),
    "satellites": (0, 99),
    "main_volts": (0, 99),
    "battery_volts": (0, 40),
    "battery_percent": (0, 100),
    "signal": (0, 31),
}


def any_frame(random):
    if random.random() < 0.05:
        return random.randbytes(random.randrange(100))
    frame = report(**deviations(random)) if random.random() < 0.4 else random.choice(OTHER_FRAMES)
    return damaged(frame, random) if random.random() < 0.6 else frame


def records_however_split(random, stream):
    cuts = sorted(random.choices(range(len(stream) + 1), k=random.choice([1, 8, len(stream)])))
    reads = [stream[start:end] for start, end in pairwise([0, *cuts, len(stream)])]
    decoder = Decoder()
    return [record for frame in frames_of(*reads) for record in decoder.decode(frame)]


def test_any_split_gives_the_same_records():
    random = Random(1)
    for _ in range(500):
        gaps = [b"", b"", b"\r\n", b"3C\r\n", b",IP=192.0.2.9", b"\0", b"\xff$"]
        stream = b"".join(any_frame(random) + random.choice(gaps) for _ in range(5))
        split, whole = records_however_split(random, stream), decode_stream(stream)
        # A frame leaves at its star, so a checksum after the star may come too late to be checked.
        assert list(map(unchecked, split)) == list(map(unchecked, whole)), stream


def test_a_checksum_before_the_star_is_judged_the_same_however_split():
    random = Random(2)
    for _ in range(100):
        stream = b"".join(report(end=",1F*\r\n", **deviations(random)) for _ in range(3))
        assert records_however_split(random, stream) == decode_stream(stream)


def test_a_warm_decoder_equals_a_fresh_one():
    random, warm = Random(3), Decoder()
    for _ in range(2000):
        usual = report(end=",1F*", **deviations(random))
        for frame in (usual, usual, damaged(usual, random), usual[: random.randrange(200)]):
            assert warm.decode(frame) == Decoder().decode(frame), frame


def test_no_bytes_fail_the_decoder_or_yield_an_impossible_value(caplog):
    random, decoder = Random(4), Decoder()
    for _ in range(15000):
        frame = any_frame(random)
        records = decoder.decode(frame)
        assert records
        for record in records:
            assert record.reason if record.kind is Kind.ERROR else record.imei.isdecimal(), frame
            for name, (lowest, highest) in RANGES.items():
                assert lowest <= (getattr(record, name) or 0) <= highest, frame
            for text in filter(None, (record.plate, record.firmware, record.code)):
                assert (text.isascii(), text.isprintable(), text[32:]) == (True, True, ""), frame
    assert caplog.text == ""


def test_no_bytes_fail_the_conformance_check():
    random = Random(5)
    for _ in range(1000):
        for departure in departures(any_frame(random), random.choice(list(Family))):
            assert all((departure.packet, departure.field, departure.problem.endswith(".")))


@pytest.mark.timeout(20)
@pytest.mark.parametrize("start", [b"$", f"$,{IMEI},".encode(), f"BTH{IMEI}360".encode()])
@pytest.mark.parametrize(
    "unit", [b"$", b",", b"9", b" ", b"1,", b"$a", b"N,1.0,", b"01L1", b"A:", b"&a", b" vltdata"]
)
def test_repetitive_input_stalls_nothing(start, unit, caplog):
    data = start + unit * (85_000 // len(unit))
    assert decode_stream(data + b"\n" + EMERGENCY)[-1].panic
    assert frames_in_body(b"vltdata=" + data + b"\n" + EMERGENCY)[-1] == EMERGENCY
    assert departures(data[:4000], Family.COMMA)
    assert caplog.text == ""


@pytest.mark.timeout(20)
def test_a_whole_batch_can_arrive_one_byte_at_a_time():
    batch = f"BTH{IMEI}360{ENTRY * 360}".encode()
    assert frames_of(*(bytes([byte]) for byte in batch)) == [batch]
