from dataclasses import replace
from urllib.parse import quote_plus

import pytest

from tests.tracking.protocols.samples import (
    ENTRY,
    IMEI,
    NORMAL,
    REPORT,
    TIME,
    decode_one,
    values_of,
)
from tracking.protocols.decoding import decode_stream
from tracking.protocols.records import Event, Family, Kind
from tracking.protocols.vltdata import frames_in_body

EXPECTED = replace(
    REPORT,
    family=Family.FIXED_WIDTH,
    **dict.fromkeys(("emergency", "main_volts", "battery_volts", "plate", "firmware")),
)
FULL = f"25{ENTRY[2:78]}KHASI12.1.07000000ML05AB12341496.0001BSNLXX{'0' * 60}012.6004.1C0001000009"
ACK = f"ACK{IMEI}12{ENTRY[2:]}SL:060.00,M1:+919000000001,GF:00001#00002*"


def batch(*entries):
    return f"BTH{IMEI}{len(entries):03}{''.join(entries)}".encode("latin-1")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"", b""),
        (b"NRM", b"vltdata=NRM"),
        (b"BSNLXX", b"Jio"),
        (b"x771A2B000003041", b"0771a2b0000F0A41"),
        (b"000003041", b"3041"),
        (b"090325", b"09032025"),
        (b"025.578773N091.893254E", b"25.578773N91.893254E"),
    ],
)
def test_a_normal_packet_is_read_in_indian_time_whatever_its_padding(old, new):
    assert decode_one(NORMAL.replace(old, new)) == EXPECTED


@pytest.mark.parametrize("length", [96, 102])
def test_an_altitude_that_is_absent_or_cut_short_is_left_out(length):
    assert decode_one(NORMAL[:length]) == replace(EXPECTED, altitude_m=None)


@pytest.mark.parametrize("zeros", ["0" * 34, "000000000000000.000000N000.000000E"])
def test_a_packet_before_the_first_fix_has_no_time_or_position(zeros):
    record = decode_one(f"NRM{IMEI}01L0{zeros}{ENTRY[38:]}".encode())
    assert record == replace(EXPECTED, fix=False, time=None, lat=None, lon=None)


def test_an_emergency_cut_anywhere_after_its_imei_is_a_panic_with_no_wrong_value():
    frame = f"EPB{IMEI}10{ENTRY[2:]}".encode()
    for length in range(18, len(frame) + 1):
        record = decode_one(frame[:length])
        assert values_of(record, "kind", "imei", "panic") == (Kind.EMERGENCY, IMEI, True)
        for name in ("time", "lat", "lon", "speed_kmh", "heading", "altitude_m", "satellites"):
            assert getattr(record, name) in (None, getattr(EXPECTED, name))


def test_a_full_packet_gives_its_extras_and_its_byte_sum_is_checked():
    covered = f"FUL{IMEI}{FULL}".encode()
    record = decode_one(b"%b%08X" % (covered, sum(covered)))
    assert record == replace(REPORT, family=Family.FIXED_WIDTH, emergency=None, checksum_ok=True)
    assert decode_one(covered + b"00000001").checksum_ok is False


def test_a_batch_may_mix_entries_of_every_length():
    fence, old_fence = f"18{ENTRY[2:]}00007", f"19{ENTRY[2:78]}00008"
    entries = [
        ENTRY,
        fence,
        FULL + "0000ABCD",
        ENTRY[:84],
        old_fence,
        FULL[:189],
        "10" + ENTRY[2:78],
    ]
    records = decode_stream(batch(*entries))
    assert {(record.time, record.lat) for record in records} == {(TIME, 25.578773)}
    assert [record.altitude_m for record in records] == [1496, 1496, 1496, None, None, 1496, None]
    assert [record.geofence_id for record in records] == [None, 7, None, None, 8, None, None]
    assert [record.panic for record in records] == [False] * 6 + [True]


@pytest.mark.parametrize(
    "broken",
    [
        "??" + ENTRY[2:],
        ENTRY.replace("578773", "5$*\xff73"),
        ENTRY[:30],
        "#" * len(ENTRY),
    ],
)
@pytest.mark.parametrize("place", range(3))
def test_a_damaged_entry_costs_only_itself(broken, place):
    entries = [ENTRY, ENTRY]
    entries.insert(place, broken)
    records = decode_stream(batch(*entries))
    error = records.pop(place)
    assert (error.kind, error.imei, records) == (Kind.ERROR, IMEI, [EXPECTED, EXPECTED])


@pytest.mark.parametrize("tail", ["1496.00BSNLXX", "1496.00Jio", ""])
def test_an_acknowledgement_gives_its_parameters_whatever_comes_before_them(tail):
    record = decode_one(ACK.replace("1496.00BSNLXX", tail).encode())
    assert (record.kind, record.event) == (Kind.ACK, Event.PARAMETER_CHANGED)
    assert record.parameters == {"SL": "060.00", "M1": "+919000000001", "GF": "00001#00002"}


def test_a_health_packet_has_its_imei_after_vendor_and_firmware():
    record = decode_one(f"HLMKHASI12.1.07{IMEI}02006008720003000110090325113708".encode())
    assert values_of(record, "kind", "imei", "firmware", "battery_percent", "time") == (
        *(Kind.HEALTH, IMEI, "2.1.07", 87, TIME),
    )


def test_a_login_echoes_its_activation_key():
    record = decode_one(f"LGN{IMEI}0123456789abcdef{ENTRY[16:38]}090325113708042.50".encode())
    assert values_of(record, "kind", "code", "lon", "time", "speed_kmh") == (
        *(Kind.LOGIN, "0123456789abcdef", 91.893254, TIME, 42.5),
    )


@pytest.mark.parametrize("frame", [ACK, NORMAL.decode().replace("BSNLXX", "AT&T 3")])
@pytest.mark.parametrize(
    "body",
    [
        "{raw}",
        "vltdata={raw}",
        "vltdata={encoded}\r\n",
        "key=1&vltdata={encoded}&note=NRM",
        '{{"vltdata": "{raw}"}}',
        '--b\r\nContent-Disposition: form-data; name="vltdata"\r\n\r\n{raw}\r\n--b--\r\n',
    ],
)
def test_a_posted_frame_is_found_however_the_body_is_encoded(frame, body):
    posted = body.format(raw=frame, encoded=quote_plus(frame)).encode()
    assert frames_in_body(posted) == [frame.encode()]


def test_a_body_may_hold_several_frames_or_none():
    assert frames_in_body(b"vltdata=%b&vltdata=%b" % (NORMAL, NORMAL * 2)) == [NORMAL] * 3
    assert frames_in_body(b"vltdata=") == frames_in_body(b"") == []
