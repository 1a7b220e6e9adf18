from random import Random

import pytest

from tests.tracking.protocols.samples import (
    EMERGENCY,
    IMEI,
    REPORT,
    TIME,
    decode_one,
    deviations,
    report,
    values_of,
)
from tracking.protocols.records import Event, Kind

MEANING = (
    *("kind", "imei", "time", "fix", "lat", "lon", "speed_kmh", "heading", "altitude_m"),
    *("satellites", "ignition", "main_power", "history", "event"),
)


def test_a_standard_report_gives_every_value():
    assert decode_one(report()) == REPORT


def test_any_mix_of_vendors_deviations_leaves_the_meaning_and_the_flag_intact():
    random = Random(140)
    for _ in range(4000):
        sos = random.choice("01")
        frame = report(sos=sos, **deviations(random))
        record = decode_one(frame)
        assert values_of(record, *MEANING) == values_of(REPORT, *MEANING), frame
        assert record.emergency is record.panic is (sos == "1"), frame


@pytest.mark.parametrize("separator", [b"|", b";", b"\t", b"#"])
def test_another_separator_is_found_beside_the_imei(separator):
    assert decode_one(report().replace(b",", separator)) == REPORT


@pytest.mark.parametrize("tamper", ["C", None])
def test_a_weak_signal_is_not_taken_for_a_missing_emergency_flag(tamper):
    record = decode_one(report(sos=None, tamper=tamper, signal="1"))
    assert values_of(record, "emergency", "panic", "signal") == (None, False, 1)


def test_flags_in_an_unknown_order_are_left_out():
    record = decode_one(report(power="31,1,1,0,1"))
    assert values_of(record, "ignition", "main_power", "emergency") == (None, None, False)
    assert record.speed_kmh == 42.5


@pytest.mark.parametrize(
    ("part", "text", "name"),
    [
        ("speed", "nan", "speed_kmh"),
        ("speed", "1e2", "speed_kmh"),
        ("speed", "999.9", "speed_kmh"),
        ("speed", "-4.0", "speed_kmh"),
        ("heading", "361", "heading"),
        ("heading", "inf", "heading"),
        ("satellites", "255", "satellites"),
        ("satellites", "xx", "satellites"),
        ("altitude", "99999.0", "altitude_m"),
        ("stamp", "31022025,060708", "time"),
        ("stamp", "09032025,250708", "time"),
        ("stamp", "00000000,000000", "time"),
        ("stamp", ",", "time"),
        ("stamp", "0,0", "time"),
        ("position", "0.000000,N,0.000000,E", "lat"),
        ("position", "0.0,0,0.0,0", "lat"),
        ("position", ",,,", "lat"),
        ("position", "95.578773,N,91.893254,E", "lon"),
        ("position", "25.57\xff773,N,91.893254,E", "lat"),
        ("position", "2575.0000,N,09153.5952,E", "lat"),
    ],
)
def test_an_impossible_value_is_left_out_and_costs_no_other(part, text, name):
    record = decode_one(report(**{part: text}))
    assert getattr(record, name) is None
    assert values_of(record, "kind", "fix", "ignition", "signal") == (Kind.POSITION, True, True, 23)


def test_south_and_west_are_negative():
    record = decode_one(report(position="25.578773,S,91.893254,W"))
    assert (record.lat, record.lon) == (-25.578773, -91.893254)


def test_text_is_cut_to_32_printable_characters():
    assert decode_one(report(plate="M\x07\xe9" + "L" * 50)).plate == "M" + "L" * 31


@pytest.mark.parametrize(
    ("packet_type", "alert_id", "sos", "event", "panic"),
    [
        ("EA", "10", "1", Event.EMERGENCY_ON, True),
        ("NR", "10", "0", Event.EMERGENCY_ON, True),
        ("EO", "10", "0", Event.EMERGENCY_ON, True),
        ("EA", None, "0", Event.EMERGENCY_ON, True),
        ("EA", "01", "0", None, True),
        ("EA", "02", "1", Event.EMERGENCY_ON, True),
        ("NR", "01", "1", Event.LOCATION, True),
        ("EA", "11", "1", Event.EMERGENCY_OFF, False),
        ("EO", "01", "1", Event.EMERGENCY_OFF, False),
        ("NR", "16", "0", None, False),
        ("NR", "07", "0", Event.IGNITION_ON, False),
        ("NR", "08", "0", None, False),
        ("DT", "16", "0", Event.WIRE_CUT, False),
        ("TA", "09", "0", Event.BOX_OPENED, False),
        ("TA", None, "0", None, False),
        ("OS", "17", "0", Event.OVERSPEED, False),
        ("GI", "18", "0", Event.GEOFENCE_ENTRY, False),
        (None, "13", "0", Event.HARSH_BRAKING, False),
        ("NR", "77", "0", None, False),
    ],
)
def test_type_id_and_flag_settle_event_and_panic(packet_type, alert_id, sos, event, panic):
    record = decode_one(report(type=packet_type, id=alert_id, sos=sos))
    assert (record.event, record.panic) == (event, panic)


@pytest.mark.parametrize("vendor", ["EMR", "SEM", "EA", "10"])
def test_a_vendors_name_is_not_taken_for_a_packet_type(vendor):
    assert decode_one(report(vendor=vendor)) == REPORT


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"$EPB,", b"$,EPB,"),
        (b"$EPB,", b"$Header,KHASI,"),
        (b"$EPB,", b"$"),
        (b"$EPB,", b""),
        (b"EMR,", b"KHASI,1.0.2,EMR,"),
        (b"EMR," + IMEI.encode(), IMEI.encode() + b",EMR"),
        (b"09032025060708", b"09,03,2025,06,07,08"),
        (b"09032025060708", b"090325 060708"),
        (b"7.0,G", b"G,7.0"),
        (b"7.0,G", b"000000,7.00"),
        (b"1496.0,42.5", b"0000001496.0,042.50"),
        (b",0*", b",0,404,77,1A2B,3C4D*0A1B2C3D"),
    ],
)
def test_an_emergency_message_is_read_however_it_is_laid_out(old, new):
    record = decode_one(EMERGENCY.replace(old, new))
    assert values_of(record, *MEANING[:7], "altitude_m", "history", "event", "panic") == (
        *(Kind.EMERGENCY, IMEI, TIME, True, 25.578773, 91.893254, 42.5, 1496.0),
        *(False, Event.EMERGENCY_ON, True),
    )


def test_a_stored_stop_message_is_an_off():
    record = decode_one(EMERGENCY.replace(b"EMR", b"SEM").replace(b"NM", b"SP"))
    assert values_of(record, "event", "emergency", "panic") == (Event.EMERGENCY_OFF, False, False)
    assert record.history is True


@pytest.mark.parametrize("frame", [EMERGENCY, report(type="EA", id="10", sos="1")])
def test_a_panic_cut_anywhere_after_its_imei_is_a_panic_with_no_wrong_value(frame):
    whole = decode_one(frame)
    for length in range(frame.index(IMEI.encode()) + 15, len(frame)):
        record = decode_one(frame[:length])
        assert values_of(record, "kind", "imei", "panic") == (whole.kind, IMEI, True)
        for name in (*MEANING, "main_volts", "battery_volts", "signal", "plate"):
            assert getattr(record, name) in (None, getattr(whole, name)), frame[:length]


def test_a_panic_with_a_damaged_imei_is_an_error_that_still_says_panic():
    record = decode_one(EMERGENCY.replace(IMEI.encode(), b"86123?"))
    assert values_of(record, "kind", "imei", "panic") == (Kind.ERROR, None, True)
    assert record.reason == "The frame has no 15-digit IMEI."


def test_a_routine_report_cut_before_its_position_is_an_error_with_its_imei():
    record = decode_one(report()[:64])
    assert values_of(record, "kind", "imei", "panic") == (Kind.ERROR, IMEI, False)


def test_a_parameter_change_report_gives_the_setting_in_its_tail():
    record = decode_one(report(type="PC", id="12", rest="0001,00,000123,(SET),SL:60"))
    assert (record.event, record.parameters) == (Event.PARAMETER_CHANGED, {"SL": "60"})


@pytest.mark.parametrize(("word", "panic"), [(b"10", True), (b"11", False), (b"E?R", True)])
def test_an_emergency_message_without_its_type_is_a_panic_unless_it_says_off(word, panic):
    record = decode_one(EMERGENCY.replace(b"EMR", word))
    assert values_of(record, "kind", "panic", "speed_kmh") == (Kind.EMERGENCY, panic, 42.5)


def test_single_digits_of_the_time_are_not_taken_for_a_position():
    changes = {"plate": "00000000", "fix": None, "stamp": "9,3,25,6,7,8,1"}
    record = decode_one(report(position="25.578773,91.893254", **changes))
    assert values_of(record, *MEANING) == values_of(REPORT, *MEANING)
