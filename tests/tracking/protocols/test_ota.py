import pytest

from tests.tracking.protocols.samples import IMEI
from tracking.protocols.ota import (
    KEYS,
    VERBS,
    DeviceFence,
    acknowledges,
    build_command,
    geofence_value,
    parse_command,
)
from tracking.protocols.records import Event, Kind, Record

CORNERS = [(25.5, 91.8), (25.6, 91.8), (25.6, 91.9)]
FENCE = "00007-1-025.500000-091.800000#025.600000-091.800000#025.600000-091.900000&"
GOOD = {"PU": "vlts.example:5140", "GF": FENCE, "VN": "ML05AB1234"} | dict.fromkeys(
    ("MO", "M1", "M2", "M3"), "+919000000001"
)
SETTABLE = [name for name, key in KEYS.items() if "SET" in key.verbs]


def test_commands_are_worded_as_the_protocol_says():
    assert build_command("SET", {"SL": "60", "UR": "10"}) == "SET SL:60,UR:10"
    assert build_command("GET", {"FV": "", "GF": ""}) == "GET FV,GF"
    assert build_command("CLR", {"M1": ""}) == "CLR M1"


@pytest.mark.parametrize("key", SETTABLE)
def test_every_setting_round_trips_and_none_can_smuggle_another(key):
    value = GOOD.get(key, "20")
    assert parse_command(build_command("SET", {key: value})) == ("SET", {key: value})
    for extra in (",EO", " EO", "\n", "\nSET EO", "*", ":1", ";", "٣"):
        with pytest.raises(ValueError, match="must be"):
            build_command("SET", {key: value + extra})


@pytest.mark.parametrize("verb", VERBS)
def test_no_command_touches_an_emergency(verb):
    with pytest.raises(ValueError, match="only from its case"):
        build_command(verb, {"EO": ""})


@pytest.mark.parametrize(
    ("verb", "parameters", "message"),
    [
        ("RUN", {"SL": "60"}, "SET, GET or CLR"),
        ("CLR", {}, "at least one"),
        ("CLR", {"SL,EO": ""}, "not a device setting"),
        ("CLR", {"SL": "EO"}, "takes no value"),
        ("SET", {"FV": "2"}, "takes only GET"),
        ("GET", {"OM": ""}, "only reported"),
        ("SET", {"UR": "0"}, "from 1 to 999"),
        ("SET", {"UR": "1.5"}, "whole number"),
        ("SET", {"SL": ""}, "up to 200"),
        ("SET", {"PU": "vlts.example:70000"}, "host and port"),
        ("SET", {"GF": FENCE * 2}, "1 to 10 fences"),
    ],
)
def test_a_bad_command_is_refused_in_plain_words(verb, parameters, message):
    with pytest.raises(ValueError, match=message):
        build_command(verb, parameters)


def test_a_device_reads_the_stop_command_and_refuses_other_text():
    assert parse_command("SET EO\r\n") == ("SET", {"EO": ""})
    with pytest.raises(ValueError, match="not a SET"):
        parse_command("SET XYZ:1")


def test_a_fence_is_sent_without_its_closing_corner():
    assert geofence_value([DeviceFence(7, [*CORNERS, CORNERS[0]], on_exit=False)]) == FENCE


@pytest.mark.parametrize(
    ("fences", "message"),
    [
        ([DeviceFence(number, CORNERS) for number in range(11)], "1 to 10 geofences"),
        ([DeviceFence(1, CORNERS)] * 2, "same id"),
        ([DeviceFence(100_000, CORNERS)], "id must be"),
        ([DeviceFence(1, CORNERS * 4)], "3 to 10 corners"),
        ([DeviceFence(1, [*CORNERS, (-1, 91)])], "north-eastern"),
        ([DeviceFence(1, CORNERS, on_entry=False, on_exit=False)], "must alert"),
    ],
)
def test_fences_beyond_a_devices_limits_are_refused(fences, message):
    with pytest.raises(ValueError, match=message):
        geofence_value(fences)


@pytest.mark.parametrize(
    ("verb", "sent", "reported", "answers"),
    [
        ("SET", {"SL": "60"}, {"SL": "060.00", "OU": "192.0.2.1"}, True),
        ("SET", {"SL": "60"}, {"SL": "070.00"}, False),
        ("SET", {"SL": "60", "UR": "10"}, {"SL": "60"}, False),
        ("SET", {"M1": "+919000000001"}, {"M1": "9000000001"}, True),
        ("SET", {"VN": "ML05AB1234"}, {"VN": "000000ML05AB1234"}, True),
        ("SET", {"PU": "vlts.example:80"}, {"PU": "vlts.example:81"}, False),
        ("SET", {"GF": FENCE}, {"GF": "7"}, True),
        ("SET", {"GF": FENCE}, {"GF": "00007#00008"}, False),
        ("GET", {"FV": ""}, {"FV": "2.1.07"}, True),
        ("CLR", {"SL": ""}, {"UR": "20"}, False),
    ],
)
def test_an_acknowledgement_answers_only_the_command_that_it_repeats(verb, sent, reported, answers):
    assert acknowledges(verb, sent, Record(Kind.ACK, IMEI, parameters=reported)) is answers


def test_a_stop_is_answered_by_an_off_and_not_by_an_acknowledgement():
    assert acknowledges("SET", {"EO": ""}, Record(Kind.EMERGENCY, IMEI, event=Event.EMERGENCY_OFF))
    assert not acknowledges("SET", {"EO": ""}, Record(Kind.ACK, IMEI, parameters={"EO": ""}))
