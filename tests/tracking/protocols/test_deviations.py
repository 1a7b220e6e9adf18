"""Deviations that could cost a panic, raise a false one or give a wrong value."""

from dataclasses import replace

import pytest

from tests.tracking.protocols.samples import (
    EMERGENCY,
    ENTRY,
    IMEI,
    NORMAL,
    REPORT,
    decode_one,
    frames_of,
    report,
    values_of,
)
from tracking.protocols.decoding import decode_stream
from tracking.protocols.framing import Framer
from tracking.protocols.records import Event, Kind

PANIC = replace(REPORT, emergency=True, panic=True)
EMPTY_TIMES = ["00000000,000000", "000000,000000", "0" * 14, ",", "", "0,0", "0,0,0,0,0,0"]
EMPTY_POSITIONS = ["0,0,0,0", ",,,", "0,,0,", "0.0,0,0.0,0", "0,N,0,E", ",N,,E", "0,0", ","]


@pytest.mark.parametrize("stamp", EMPTY_TIMES)
def test_zeros_or_blanks_for_time_and_position_cost_no_other_value(stamp):
    for position in EMPTY_POSITIONS:
        record = decode_one(report(fix="0", stamp=stamp, position=position, sos="1"))
        assert record == replace(PANIC, fix=False, time=None, lat=None, lon=None), position


@pytest.mark.parametrize("position", EMPTY_POSITIONS)
def test_an_empty_position_after_a_late_fix_flag_is_no_position(position):
    record = decode_one(report(fix=None, stamp="09032025,060708,0", position=position))
    assert record == replace(REPORT, fix=False, lat=None, lon=None)


@pytest.mark.parametrize("sos", "01")
@pytest.mark.parametrize("position", [None, "NA,NA,NA,NA", "NO FIX", "null,null"])
def test_without_a_position_the_flag_is_found_by_the_tamper_letter(position, sos):
    record = decode_one(report(fix="0", position=position, heading="90.00", sos=sos))
    assert values_of(record, "kind", "lat", "main_volts") == (Kind.POSITION, None, 12.6)
    assert record.emergency is record.panic is (sos == "1")


@pytest.mark.parametrize("sos", "01")
@pytest.mark.parametrize("operator", ["BSNL", "", "40477"])
def test_the_flag_is_read_whatever_surrounds_it(operator, sos):
    for changes in (
        {"volts": "12.6V,4.1V"},
        {"volts": "12.6 V,85%"},
        {"volts": "12.6,4.1,85"},
        {"volts": "12.6,4.1,100"},
        {"volts": "12.6,4.1,85%,31.5"},
        {"volts": "12.6,4.1,1"},
        {"volts": "12.6,4.1,0"},
        {"sos": f"0{sos}"},
        {"sos": f"0{sos}", "tamper": None},
        {"sos": f"0{sos}", "tamper": "0"},
        {"sos": f"{sos},85"},
        {"sos": f"{sos},100"},
        {"power": "ON,ON"},
        {"power": "01,01"},
        {"power": "1"},
        {"dops": "1.2,0.8,1.5,5821,17"},
    ):
        record = decode_one(report(**{"operator": operator, "sos": sos} | changes))
        assert record.emergency is record.panic is (sos == "1"), changes
        assert record.main_volts in (None, 12.6), changes
        assert record.battery_volts in (None, 4.1), changes


@pytest.mark.parametrize("changes", [{"plate": None}, {"fix": None}, {"satellites": None}])
def test_an_empty_position_is_found_though_a_field_is_missing(changes):
    record = decode_one(report(position="0,0,0,0", heading="90.00", **changes))
    assert values_of(record, "lat", "speed_kmh", "heading") == (None, 42.5, 90)


@pytest.mark.parametrize("percent", ["85", "10", "100"])
def test_a_battery_percent_is_not_taken_for_a_missing_flag(percent):
    assert decode_one(report(sos=percent)).emergency is None


@pytest.mark.parametrize(
    "spelling", ["{1},{0}", "{0}{1}", "{0}-{1}", "{0} {1}", "{1}{0}", "SOS,{1}"]
)
def test_type_and_id_may_be_swapped_or_joined(spelling):
    on, off = (decode_one(report(type=spelling.format("EA", n), id=None)) for n in (10, 11))
    assert (on.event, on.panic) == (Event.EMERGENCY_ON, True)
    assert (off.event, off.panic) == (Event.EMERGENCY_OFF, False)


@pytest.mark.parametrize(("firmware", "kind", "panic"), [("10", "NR", False), ("11", "EA", True)])
def test_a_firmware_number_is_not_taken_for_an_alert_id(firmware, kind, panic):
    assert decode_one(report(firmware=firmware, type=kind, id=None)).panic is panic


@pytest.mark.parametrize("prefix", ["0", "00000", "IMEI:", "imei=", "#"])
@pytest.mark.parametrize("frame", [EMERGENCY, report(sos="1")])
def test_a_padded_or_labelled_imei_is_the_same_device(frame, prefix):
    dressed = frame.replace(IMEI.encode(), (prefix + IMEI).encode())
    assert decode_stream(dressed) == decode_stream(frame)


def test_sixteen_digits_that_are_not_padding_name_no_device():
    record = decode_one(EMERGENCY.replace(IMEI.encode(), f"{IMEI}7".encode()))
    assert values_of(record, "kind", "imei", "panic") == (Kind.ERROR, None, True)


@pytest.mark.parametrize("plate", ["****", "ML05*A1", "ML05$A1", "$"])
def test_a_star_or_dollar_in_the_plate_does_not_cut_the_report(plate):
    frame = report(plate=plate, sos="1")
    assert frames_of(*(bytes([byte]) for byte in frame * 2)) == [frame] * 2
    assert decode_stream(frame) == [replace(PANIC, plate=plate)]


def test_a_dollar_in_the_operator_does_not_cut_the_report():
    assert decode_stream(report(operator="AIR$TEL", sos="1")) == [PANIC]


@pytest.mark.parametrize(
    "changes", [{"operator": "AIR*TEL"}, {"operator": "***"}, {"plate": "M*L", "type": "EA"}]
)
def test_a_star_that_could_end_a_report_sends_it_at_once_and_again_when_whole(changes):
    frame, framer = report(sos="1", **changes), Framer()
    head = frame[: frame.index(b"*") + 1]
    assert framer.feed(head) == [head]
    assert framer.feed(frame[len(head) :]) == [frame]
    assert values_of(decode_one(frame), "panic", "lat", "signal") == (True, REPORT.lat, 23)


@pytest.mark.parametrize("end", [b"ML05", b"BSNL", b"BSNL*", b"BSNL*3C\r\n"])
def test_a_report_that_does_end_in_its_text_costs_no_neighbour(end):
    head = report().partition(end[:4])[0] + end
    assert [record.panic for record in decode_stream(head + EMERGENCY)] == [False, True]


@pytest.mark.parametrize("alert", ["10", "11"])
@pytest.mark.parametrize("padded", ["0{}{}", "{}0{}"])
def test_a_fixed_width_imei_or_alert_id_may_be_zero_padded(padded, alert):
    plain = f"EPB{IMEI}{alert}{ENTRY[2:]}".encode()
    frame = f"EPB{padded.format(IMEI, alert)}{ENTRY[2:]}".encode()
    assert decode_stream(frame) == decode_stream(plain)


@pytest.mark.parametrize("count", ["02", "2", ""])
def test_a_batchs_count_may_be_unpadded_or_absent(count):
    first, second = decode_stream(f"BTH{IMEI}{count}10{ENTRY[2:]}{ENTRY}".encode())
    assert values_of(first, "panic", "lat") == (True, REPORT.lat)
    assert second == decode_one(NORMAL)
