from dataclasses import replace
from datetime import timedelta
from random import Random

import pytest

from tests.tracking.protocols.samples import IMEI, TIME
from tracking.protocols.conformance import departures
from tracking.protocols.decoding import decode_stream
from tracking.protocols.encoding import encode_batch, encode_comma, encode_fixed_width, encode_sms
from tracking.protocols.events import GEOFENCE_EVENTS
from tracking.protocols.records import Event, Family, Kind, Record

PLACE = ("time", "lat", "lon")
MOTION = (*PLACE, "fix", "speed_kmh")
STATE = (*MOTION, "heading", "ignition", "main_power", "signal")
REPORT = (*STATE, "altitude_m", "satellites", "history")
EXTRAS = ("main_volts", "battery_volts", "plate", "firmware")
ON, OFF = Event.EMERGENCY_ON, Event.EMERGENCY_OFF


def records(kind, names, event=None, **fixed):
    """Random records that state the named values; some have no time or no position."""
    random = Random(f"{kind} {event}")
    for _ in range(25):
        located, timed = random.random() < 0.8, random.random() < 0.8
        stated = {
            "time": TIME + timedelta(seconds=random.randrange(10**9)) if timed else None,
            "lat": round(random.uniform(-90, 90), 6) if located else None,
            "lon": round(random.uniform(-180, 180), 6) if located else None,
            "speed_kmh": random.randrange(1500) / 10,
            "heading": random.randrange(36000) / 100,
            "altitude_m": random.randrange(-500, 50000) / 10,
            "satellites": random.randrange(40),
            "signal": random.randrange(32),
            "main_volts": random.randrange(300) / 10,
            "battery_volts": random.randrange(50) / 10,
            "battery_percent": random.randrange(101),
            "plate": random.choice(["ML05AB1234", None]),
            "firmware": "2.1.07",
            "parameters": {"SL": str(random.randrange(99)), "PU": "vlts.example:5140"},
        } | {name: random.random() < 0.5 for name in ("fix", "ignition", "main_power", "history")}
        defaults = {"emergency": event is ON, "panic": event is ON} if event in (ON, OFF) else {}
        yield Record(kind, IMEI, event=event, **{n: stated[n] for n in names}, **defaults | fixed)


def assert_round_trips(encode, family, originals):
    for record in originals:
        frame = encode(record)
        frame = frame.encode() if isinstance(frame, str) else frame
        assert decode_stream(frame) == [replace(record, family=family)], frame
        assert departures(frame, family) == [], frame


@pytest.mark.parametrize("event", Event)
def test_a_comma_report_round_trips_with_every_event(event):
    reports = records(
        Kind.POSITION, REPORT + EXTRAS, event, emergency=event is ON, checksum_ok=True
    )
    assert_round_trips(encode_comma, Family.COMMA, reports)


@pytest.mark.parametrize(
    ("kind", "names", "event", "checksum_ok"),
    [
        (Kind.EMERGENCY, (*MOTION, "altitude_m", "history", "plate"), ON, True),
        (Kind.EMERGENCY, (*MOTION, "altitude_m", "history", "plate"), OFF, True),
        (Kind.LOGIN, ("lat", "lon", "plate", "firmware"), None, True),
        (Kind.HEALTH, ("battery_percent", "firmware"), None, None),
        (Kind.ACK, ("time", "parameters"), Event.PARAMETER_CHANGED, None),
    ],
)
def test_every_other_comma_frame_round_trips(kind, names, event, checksum_ok):
    originals = records(kind, names, event, checksum_ok=checksum_ok)
    assert_round_trips(encode_comma, Family.COMMA, originals)


def fixed_width_reports(event):
    if event is Event.PARAMETER_CHANGED:
        return records(Kind.ACK, (*REPORT, "parameters"), event)
    kind = Kind.EMERGENCY if event in (ON, OFF) else Kind.POSITION
    return records(kind, REPORT, event, geofence_id=42 if event in GEOFENCE_EVENTS else None)


@pytest.mark.parametrize("event", Event)
def test_a_fixed_width_report_round_trips_with_every_event(event):
    assert_round_trips(encode_fixed_width, Family.FIXED_WIDTH, fixed_width_reports(event))


def test_every_other_fixed_width_packet_round_trips():
    logins = records(Kind.LOGIN, (*PLACE, "speed_kmh"), code="0123456789abcdef")
    health = records(Kind.HEALTH, ("time", "battery_percent", "firmware"))
    assert_round_trips(encode_fixed_width, Family.FIXED_WIDTH, [*logins, *health])
    full = records(Kind.POSITION, REPORT + EXTRAS, Event.LOCATION, checksum_ok=True)
    assert_round_trips(lambda r: encode_fixed_width(r, full=True), Family.FIXED_WIDTH, full)


def test_a_batch_of_360_round_trips():
    entries = [r for e in Event for r in fixed_width_reports(e) if r.kind is not Kind.ACK]
    entries = Random(360).sample(entries, 360)
    frame = encode_batch(entries)
    assert decode_stream(frame) == [replace(r, family=Family.FIXED_WIDTH) for r in entries]
    assert departures(frame, Family.FIXED_WIDTH) == []


@pytest.mark.parametrize("kind", [Kind.ACTIVATION, Kind.HEALTH_CHECK])
def test_an_sms_reply_round_trips(kind):
    replies = records(kind, (*STATE, "battery_volts", "firmware"), code="004417")
    assert_round_trips(encode_sms, Family.SMS, replies)


@pytest.mark.parametrize("event", [ON, OFF, Event.POWER_CUT, Event.GEOFENCE_OVERSPEED])
def test_an_alert_sms_round_trips(event):
    assert_round_trips(encode_sms, Family.SMS, records(Kind.SMS_ALERT, (*PLACE, "plate"), event))


def test_an_emergency_goes_by_sms_as_the_fallback():
    assert_round_trips(
        lambda record: encode_sms(replace(record, kind=Kind.EMERGENCY)),
        Family.SMS,
        records(Kind.SMS_ALERT, MOTION, ON),
    )


def test_text_cannot_break_out_of_its_field():
    (record,) = decode_stream(encode_comma(Record(Kind.POSITION, IMEI, plate="ML,05*$AB")))
    assert record.plate == "ML05AB"


@pytest.mark.parametrize("encode", [encode_comma, encode_fixed_width, encode_sms])
def test_what_a_format_cannot_carry_is_refused(encode):
    with pytest.raises(ValueError, match="error"):
        encode(Record(Kind.ERROR, IMEI))
    with pytest.raises(ValueError, match="15 digits"):
        encode(Record(Kind.POSITION, "12"))


@pytest.mark.parametrize("size", [0, 361])
def test_a_batch_beyond_its_limits_is_refused(size):
    with pytest.raises(ValueError, match="from 1 to 360"):
        encode_batch([Record(Kind.POSITION, IMEI)] * size)
