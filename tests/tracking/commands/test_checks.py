"""What may be said to a device, and in which words."""

import json
import math

import pytest

from tests.tracking.commands.helpers import (
    SQUARE,
    SQUARE_SENT,
    collection,
    feature,
    fresh,
    profile,
    tell,
)
from tracking.commands import dispatching
from tracking.commands.actions import send_stop
from tracking.commands.instructions import for_geofences
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.protocols.ota import KEYS


def circle(corners):
    turns = [2 * math.pi * n / corners for n in range(corners)]
    ring = [[91.8 + math.cos(turn) / 100, 25.5 + math.sin(turn) / 100] for turn in turns]
    return [*ring, ring[0]]


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ({"values": {"ur": " 20", "SL": 60}}, "SET SL:60,UR:20"),
        ({"values": {"PU": "vlts.example:5140"}}, "SET PU:vlts.example:5140"),
        ({"kind": "get", "keys": ["FV", "PU"]}, "GET FV,PU"),
        ({"kind": "clear", "keys": ["GF"]}, "CLR GF"),
        ({"kind": "geofence", "geojson": feature(id=7)}, f"SET GF:00007-3-{SQUARE_SENT}&"),
    ],
)
def test_each_kind_goes_in_keralas_wording(admin, device, given, text):
    assert tell(admin, device, **given).text == text


def test_every_readable_key_fits_in_one_command(admin, device):
    keys = [key.key for key in KEYS.values() if "GET" in key.verbs]
    assert tell(admin, device, "get", keys=keys).text.count(",") == 24


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"values": {}}, "at least one setting"),
        ({"values": {"SL": "900"}}, "Speed limit"),
        ({"values": {"SL": "60,EO"}}, "Speed limit"),
        ({"values": {"SL": "60", "sl": "70"}}, "named twice"),
        ({"values": {"XX": "1"}}, "not a device setting"),
        ({"values": {"FV": "2"}}, "only GET"),
        ({"values": {"GF": f"1-1-{SQUARE_SENT}"}}, "GeoJSON"),
        ({"values": {"EO": "1"}}, "only from its case"),
        ({"values": {"VN": "eo"}}, "only from its case"),
        ({"kind": "clear", "keys": ["SL", "eo"]}, "only from its case"),
        ({"values": {"PU": "elsewhere.example:5140"}}, "not an allowed server"),
        ({"values": {"PU": "vlts.example:80"}}, "not an allowed server"),
        ({"kind": "clear", "keys": ["PU"]}, "cannot be reset"),
        ({"kind": "get", "keys": ["SL"], "values": {"SL": "1"}}, "not values"),
    ],
)
def test_a_bad_command_is_refused_with_its_cause(admin, device, given, cause):
    with pytest.raises(Refused, match=cause):
        tell(admin, device, **given)
    assert not Command.objects.exists()


def test_a_models_wording_is_used_for_every_command_the_stop_included(admin, device):
    profile(device, set_wording="@CFG {parameters} {0.real}#", stop_wording="@SOS OFF#")
    assert tell(admin, device).text == "@CFG SL:60 {0.real}#"
    assert send_stop(device, admin).text == "@SOS OFF#"


@pytest.mark.parametrize(
    ("wordings", "given"),
    [
        ({"clear_wording": "CLR {parameters};SET EO"}, {"kind": "clear", "keys": ["SL"]}),
        ({"clear_wording": "CLR EO,{parameters}"}, {"kind": "clear", "keys": ["SL"]}),
        ({"stop_wording": "clr  sl"}, {"kind": "clear", "keys": ["SL"]}),
        ({"stop_wording": "SOSOFF"}, {"values": {"VN": "sosoff"}}),
    ],
)
def test_no_wording_or_value_makes_an_ordinary_command_the_stop(admin, device, wordings, given):
    profile(device, **wordings)
    with pytest.raises(Refused, match="only from its case"):
        tell(admin, device, **given)


def test_a_server_struck_off_the_list_while_the_command_waited_is_not_sent(admin, device, settings):
    first = tell(admin, device)
    second = tell(admin, device, values={"PU": "vlts.example:5140"})
    settings.DEVICE_SERVERS = []
    dispatching.withdraw_command(first.pk, user=admin)
    assert (fresh(second).state, second.text) == ("failed", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geofences_are_read_however_the_file_was_saved(encoding):
    doubled = [SQUARE[0], *SQUARE]
    text = collection(feature(doubled, ID="12 ", Alert="Exit"), feature(id=None, alert=1))
    value = for_geofences(text.encode(encoding)).parameters["GF"]
    assert value == f"00012-2-{SQUARE_SENT}&00002-1-{SQUARE_SENT}&"


def test_a_bare_polygon_is_a_geofence():
    pasted = "\ufeff" + json.dumps({"type": "MultiPolygon", "coordinates": [[SQUARE]]})
    assert for_geofences(pasted).parameters["GF"] == f"00001-3-{SQUARE_SENT}&"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (collection(*[feature()] * 11), "11 geofences"),
        (collection(feature(), feature(circle(11))), "Feature 2 has 11 corners"),
        (collection(feature(id=4), feature(id=4)), "same id"),
        (collection(feature(id=100000)), "whole number"),
        (collection(feature(alert="never")), "entry, exit or both"),
        (collection(feature([corner[::-1] for corner in SQUARE])), "longitude then latitude"),
        (collection(feature([SQUARE[n] for n in (0, 2, 1, 3, 0)])), "crosses itself"),
        (collection(feature([[10**400, 1]] * 4)), "no readable geometry"),
        (json.dumps({"type": "Polygon", "coordinates": [circle(4), SQUARE]}), "holes"),
        ('{"type": "Point", "coordinates": [91, 25]}', "must be a Polygon"),
        ("<kml/>", "not GeoJSON"),
        (" " * 300_000, "larger than 256 kB"),
    ],
    ids=lambda value: value[:20],
)
def test_geofences_beyond_a_devices_limits_are_refused(text, cause):
    with pytest.raises(Refused, match=cause):
        for_geofences(text)


def test_the_largest_geofence_upload_goes_by_link_and_is_never_cut_for_sms(admin, device):
    largest = {"kind": "geofence", "geojson": collection(*[feature(circle(10))] * 10)}
    with pytest.raises(Refused, match="SMS carries 459"):
        tell(admin, device, route="sms", **largest)
    command = tell(admin, device, route="any", **largest)
    assert (command.text.count("#"), command.sms_due_at) == (90, None)
