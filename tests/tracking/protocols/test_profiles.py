from dataclasses import replace
from datetime import timedelta

import pytest

from tests.tracking.protocols.samples import (
    EMERGENCY,
    IMEI,
    NORMAL,
    REPORT,
    TIME,
    decode_one,
    report,
    values_of,
)
from tracking.protocols.decoding import Decoder
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Kind

ORDER = ("-", "lon", "lat", "imei", "emergency", "speed", "time", "date")


def test_a_profiles_alert_table_outranks_the_packet_type():
    profile = Profile(alert_ids={"18": "tilt"})
    assert decode_one(report(type="GO", id="18"), profile).event is Event.TILT


def test_a_profiles_clock_outranks_the_protocols():
    offset = timedelta(hours=5, minutes=30)
    assert decode_one(report(), Profile(clock="ist")).time == TIME - offset
    assert decode_one(NORMAL, Profile(clock="utc")).time == TIME + offset


def test_a_profile_spells_out_a_layout_that_defeats_inference():
    frame = f"$X~91.893254~25.578773~{IMEI}~1~42.5~060708~090325*".encode()
    record = decode_one(frame, Profile(separator="~", field_order=ORDER))
    assert values_of(record, "kind", "time", "lat", "lon", "speed_kmh", "panic") == (
        *(Kind.POSITION, TIME, 25.578773, 91.893254, 42.5, True),
    )


def test_frames_that_do_not_follow_the_field_order_are_still_inferred():
    profile = Profile(field_order=ORDER)
    assert decode_one(EMERGENCY, profile) == decode_one(EMERGENCY)
    assert decode_one(report(), profile) == REPORT


def test_each_device_on_a_relay_gets_its_own_profile():
    other = "861234050054321"
    decoder = Decoder({other: Profile(clock="ist")}.get)
    assert decoder.decode(report()) == [REPORT]
    early = TIME - timedelta(hours=5, minutes=30)
    assert decoder.decode(report(imei=other)) == [replace(REPORT, imei=other, time=early)]


def test_a_failing_profile_lookup_does_not_hide_a_panic():
    (record,) = Decoder({}.__getitem__).decode(EMERGENCY)
    assert values_of(record, "kind", "imei", "panic") == (Kind.ERROR, IMEI, True)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"clock": "gmt"}, "clock must be"),
        ({"checksum": "md5"}, "checksum must be"),
        ({"separator": "*"}, "separator must be"),
        ({"separator": ",,"}, "separator must be"),
        ({"alert_ids": [17]}, "must be a table"),
        ({"alert_ids": {"x": "tilt"}}, "not a number"),
        ({"alert_ids": {17: "flying"}}, "not an event"),
        ({"alert_ids": {10: Event.LOCATION}}, "always mean emergency"),
        ({"login_reply": "{imei}"}, "only placeholder"),
        ({"health_reply": "ठीक"}, "ASCII"),
        ({"field_order": ("imei", "lat")}, "must include"),
        ({"field_order": ("imei", "colour")}, "not a field"),
        ({"field_order": ("imei", "lat", "lon", "lat")}, "twice"),
        ({"field_order": ("imei", "lat", "lon", "date")}, "whole time"),
    ],
)
def test_a_bad_profile_is_refused_in_plain_words(fields, message):
    with pytest.raises(ValueError, match=message):
        Profile(**fields)
