import pytest

from tests.tracking.protocols.samples import EMERGENCY, ENTRY, IMEI, NORMAL, decode_one, report
from tracking.protocols.conformance import (
    REQUIRED_EVENTS,
    REQUIRED_PACKETS,
    Departure,
    departures,
    packet_name,
)
from tracking.protocols.records import Event, Family

PLACE = "25.578773,N,91.893254,E"


def test_frames_that_follow_the_documents_have_no_departures():
    assert departures(report(), Family.COMMA) == departures(NORMAL, Family.FIXED_WIDTH) == []


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"header": "$NRM"}, "Header", "must be PVT"),
        ({"header": "$,PVT"}, "Start character", "no comma between"),
        ({"plate": ""}, "Vehicle number", "is empty"),
        ({"id": None}, "Alert id", "is missing"),
        ({"id": "16"}, "Alert id", "different events"),
        ({"tamper": None}, "Tamper alert", "is missing"),
        ({"tamper": "C,GEO-IN"}, "Tamper alert", "follows this one"),
        ({"stamp": "090325,060708"}, "Date", "DDMMYYYY"),
        ({"stamp": "31022025,060708"}, "Date", "a real value"),
        ({"position": "25.5787,N,91.893254,E"}, "Latitude", "six decimals"),
        ({"cell": "404, 77,1A2B,3C4D"}, "MNC", "no spaces"),
        ({"end": ",0BADF00D*"}, "Checksum", "matches none"),
        ({"end": "\r\n"}, "End character", "must end with *"),
        ({"end": "*,IP=192.0.2.9"}, "End character", "Nothing may follow"),
    ],
)
def test_one_deviation_in_a_report_is_one_departure(changes, field, words):
    (departure,) = departures(report(**changes), Family.COMMA)
    assert (departure.packet, departure.field) == ("PVT", field)
    assert words in departure.problem


def test_missing_neighbours_are_not_blamed_on_the_fields_after_them():
    found = departures(report(neighbours=None), Family.COMMA)
    assert [departure.field.split()[0] for departure in found] == ["Neighbour"] * 12


@pytest.mark.parametrize(
    ("frame", "fields"),
    [
        (NORMAL[:96], ["Altitude", "Network operator"]),
        (NORMAL + b"7", ["Length"]),
        (NORMAL.replace(b"x77", b"077"), ["MNC"]),
        (NORMAL.replace(b"000003041", b"00000F041"), ["Cell id"]),
        (NORMAL.replace(b"025.5", b"25.5"), ["Latitude", "Length"]),
        (NORMAL.replace(b"NRM", b"CRT"), ["Alert id"]),
        (f"BTH{IMEI}003{ENTRY * 2}".encode(), ["Batch log count"]),
        (f"BTH{IMEI}009{ENTRY[:84] * 9}".encode(), ["Altitude", "Network operator"]),
        (f"ACK{IMEI}12{ENTRY[2:]}ZZ:1".encode(), ["Parameters", "End character"]),
    ],
)
def test_a_fixed_width_departure_names_its_field_once(frame, fields):
    assert [departure.field for departure in departures(frame, Family.FIXED_WIDTH)] == fields


@pytest.mark.parametrize("family", [Family.COMMA, Family.FIXED_WIDTH])
def test_an_sms_reply_is_checked_under_either_protocol(family):
    text = f"HCHKR,904417,K,2.1,{IMEI},1,{PLACE},1,09032025 060708,1.2,4.5,77,404,77,1A,1,0,4,1,ID"
    problem = "The field must be a whole number from 0 to 31."
    assert departures(text.encode(), family) == [Departure("HCHKR", "GSM signal", problem)]


def test_the_other_states_protocol_is_a_single_departure():
    problem = "The packet is fixed-width, but the protocol is comma-separated."
    assert departures(NORMAL, Family.COMMA) == [Departure("NRM", "Frame", problem)]


@pytest.mark.parametrize(
    ("frame", "name", "family"),
    [
        (report(header="$EPB"), "PVT", Family.COMMA),
        (EMERGENCY.replace(b"EPB", b"Header"), "EPB", Family.COMMA),
        (f"{IMEI},{PLACE},1,0,1,1,09032025,060708".encode(), "Emergency SMS", Family.COMMA),
        (f"03,{IMEI},0,090325,113708,{PLACE}".encode(), "Alert SMS", Family.FIXED_WIDTH),
        (f"BTH{IMEI}001{ENTRY}".encode(), "BTH", Family.FIXED_WIDTH),
    ],
)
def test_a_packet_has_its_checklist_name_whatever_its_header(frame, name, family):
    assert packet_name(frame, decode_one(frame)) == name
    assert name in REQUIRED_PACKETS[family]


def test_each_state_requires_its_own_events():
    odisha, kerala = set(REQUIRED_EVENTS[Family.COMMA]), set(REQUIRED_EVENTS[Family.FIXED_WIDTH])
    assert odisha - kerala == {Event.IGNITION_ON, Event.IGNITION_OFF}
    assert Event.TILT in kerala - odisha
