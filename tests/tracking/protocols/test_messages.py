from datetime import datetime

import pytest

from tests.tracking.protocols.samples import IMEI, TIME, decode_one, report, values_of
from tracking.protocols.clocks import IST
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Family, Kind
from tracking.protocols.replies import reply_to

PLACE = "25.578773,N,91.893254,E"
NOW = datetime(2025, 3, 9, 11, 37, 8, tzinfo=IST)


@pytest.mark.parametrize(
    "text",
    [
        f"$LGN,ML05AB1234,{IMEI},2.1.07,AIS140,25.578773,91.893254,0A1B2C3D*",
        f"$,LI,KHASI,ML05AB1234,{IMEI},2.1.07,{PLACE},*",
        f"$Header,KHASI,ML05AB1234,{IMEI},2.1.07,AIS140,{PLACE}*1F",
        f"$ML05AB1234,{IMEI},2.1.07,AIS140,{PLACE}",
        f"$ML05AB1234,{IMEI},2.1.07,1.0,25.578773,91.893254*",
        f"$,01,KHASI,2.1.07,{IMEI},ML05AB1234,{PLACE},*",
        f"$LGN,ML05AB1234,{IMEI},2.1.07,AIS140,1,09032025,060708,{PLACE},0.0*",
        f"$ML05AB1234${IMEI}$2.1.07$1.0$25.578773$N$91.893254$E$",
        f"$ML05AB1234${IMEI}$2.1.07$1.0${PLACE}*",
        f"$ML05AB1234,${IMEI},$2.1.07,$1.0,$25.578773N,91.893254E*",
        f"$DeviceName: ML05AB1234$IMEI: {IMEI}$Firmware: 2.1.07$Location: 25.578773N91.893254E",
    ],
)
def test_a_login_is_known_by_header_or_structure(text):
    record = decode_one(text.encode())
    assert values_of(record, "kind", "imei", "lat", "lon", "plate", "firmware", "panic") == (
        *(Kind.LOGIN, IMEI, 25.578773, 91.893254, "ML05AB1234", "2.1.07", False),
    )


@pytest.mark.parametrize("header", ["HEL", ",HBT", ",HP", ",02", ",101", "Header", "NEW", ",10"])
@pytest.mark.parametrize("figures", ["87,20,3,10,60,0001,0.4", "87%,20%,3.5%,10,60,0001,00,EA"])
def test_a_health_message_is_known_by_header_or_structure(header, figures):
    record = decode_one(f"${header},KHASI,2.1.07,{IMEI},{figures}*".encode())
    assert values_of(record, "kind", "imei", "battery_percent", "firmware", "lat", "panic") == (
        *(Kind.HEALTH, IMEI, 87, "2.1.07", None, False),
    )


def test_a_parameter_change_reports_its_settings_but_not_its_source():
    record = decode_one(f"$PC,19,{IMEI},1,host:5140,09032025,060708,SL:060,UR:10*".encode())
    assert values_of(record, "kind", "time", "event") == (Kind.ACK, TIME, Event.PARAMETER_CHANGED)
    assert record.parameters == {"SL": "060", "UR": "10"}


@pytest.mark.parametrize("frame", [b"", b"$", b"hello", f"$WHAT,{IMEI}*".encode(), b"\xff" * 9])
def test_anything_else_is_an_error_with_a_reason(frame):
    record = decode_one(frame)
    assert (record.kind, record.panic) == (Kind.ERROR, False)
    assert record.reason.startswith("The frame ")


@pytest.mark.parametrize(("header", "kind"), [("ACTVR", "activation"), ("$HCHKR", "health_check")])
@pytest.mark.parametrize("stamp", ["09032025 060708", "09032025,060708", "090325060708"])
def test_an_sms_reply_echoes_its_code_and_has_heading_before_speed(header, kind, stamp):
    text = f"{header},904417, KHASI,2.1.07,{IMEI},1,{PLACE},1,{stamp},181.25,42.5,23,404,77,1A2B"
    record = decode_one(f"{text},1,0,12.6,000004,ID".encode())
    assert values_of(record, "kind", "family", "code", "time") == (kind, Family.SMS, "904417", TIME)
    assert values_of(record, "heading", "speed_kmh") == (181.25, 42.5)
    assert values_of(record, "main_power", "ignition", "battery_volts") == (True, False, 12.6)


@pytest.mark.parametrize("prefix", ["", "$", "SOS,", "$EPB,EMR,"])
@pytest.mark.parametrize("stamp", ["09032025,060708", "09032025 060708", "090325,060708"])
@pytest.mark.parametrize("cell", ["3C4D,1A2B", "123456,654321"])
def test_the_sms_fallback_is_a_panic(prefix, stamp, cell):
    record = decode_one(f"{prefix}{IMEI},{PLACE},1,42.5,{cell},{stamp}".encode())
    assert values_of(record, "kind", "panic", "time", "lat", "speed_kmh", "fix") == (
        *(Kind.SMS_ALERT, True, TIME, 25.578773, 42.5, True),
    )


@pytest.mark.parametrize("rest", ["0,N,0,E,0,0,0,0,0,0", ",,,,0,0,0,0,00000000,000000"])
def test_the_sms_fallback_is_a_panic_without_a_fix(rest):
    record = decode_one(f"{IMEI},{rest}".encode())
    assert values_of(record, "kind", "panic", "lat", "time") == (Kind.SMS_ALERT, True, None, None)


@pytest.mark.parametrize(
    ("alert_id", "event"),
    [("10", Event.EMERGENCY_ON), ("11", Event.EMERGENCY_OFF), ("17", Event.OVERSPEED)],
)
@pytest.mark.parametrize("plate", ["ML05AB1234,", ",", "000000,", ""])
def test_keralas_alert_sms_uses_keralas_ids_and_indian_time(alert_id, event, plate):
    record = decode_one(f"{alert_id},{IMEI},{plate}090325,113708,{PLACE}".encode())
    assert values_of(record, "kind", "event", "time") == (Kind.SMS_ALERT, event, TIME)
    assert record.panic is (alert_id == "10")


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        (f"$,LGN,KHASI,0,{IMEI},2.1.07,AIS140,{PLACE},*", b"$LGN09032025060708*"),
        (f"$,01,KHASI,2.1.07,{IMEI},ML05AB1234,*", b"$,1,*"),
        (f"$,HBT,KHASI,2.1.07,{IMEI},87,20,3,10,60,0001,0*", b"$HBT*"),
        (f"$LGN,0,{IMEI},2.1.07,AIS140,{PLACE}*", None),
        (report(header="$,01").decode(), None),
    ],
)
def test_only_the_families_that_wait_are_answered(text, reply):
    assert reply_to(text.encode(), decode_one(text.encode()), NOW) == reply


def test_a_profile_can_word_a_reply_or_silence_it():
    profile = Profile(report_reply="OK {time}\r\n", login_reply="none")
    login = f"$,01,KHASI,2.1.07,{IMEI},ML05AB1234,*".encode()
    assert reply_to(report(), decode_one(report()), NOW, profile) == b"OK 09032025060708\r\n"
    assert reply_to(login, decode_one(login), NOW, profile) is None


def test_a_login_shaped_like_the_sms_fallback_is_no_panic():
    record = decode_one(f"$LGN,ML05AB1234,{IMEI},{PLACE},1,0.0,09032025,060708*".encode())
    assert (record.kind, record.panic) == (Kind.LOGIN, False)


@pytest.mark.parametrize("readings", ["87,20,3,10,60,1", "87,20,3,10,60,09032025,060708"])
def test_a_health_messages_voltages_are_not_a_position(readings):
    record = decode_one(f"$HLM,KHASI,2.1.07,{IMEI},{readings},12.6,4.1*".encode())
    assert (record.kind, record.lat) == (Kind.HEALTH, None)
