import json
from datetime import timedelta

import gpxpy
import pytest
from asgiref.sync import async_to_sync

from alerts.models import Alert
from tests.support import frames
from tests.tracking.trips.roads import MIDNIGHT, NOON, UNIT_M, after, place, road
from tests.vlts.replay.asking import API, PAGE, ask, exported
from tracking.models import Geofence
from vlts.replay import drawing

MARKS = ["good", "good", "jump", "good", "good", "good", "drift", "no_fix"]


@pytest.fixture
def number(client, operator, bus, feed):
    """A trip of 667 m with a jump in it, and ten minutes parked."""
    client.force_login(operator)
    feed(
        *road(bus, [0, 2, 900, 6]),
        *road(bus, [6, 6, 6.1], start=after(seconds=80), every=290, speed=0),
    )
    feed(*road(bus, [6], start=after(minutes=12), fix=False))
    return bus.vehicle.number


def test_the_journey_has_trips_named_stops_alerts_and_the_permitted_route(
    client, bus, number, meghalaya
):
    line = {"type": "LineString", "coordinates": [[91.883, 25.569], [91.883, 25.6]]}
    for purpose in ("permitted", "zone"):
        fence = Geofence.objects.create(
            name=purpose, shape="route", geometry=line, reach_m=100, purpose=purpose
        )
        fence.vehicles.add(bus.vehicle)
    for at in (after(seconds=20), after(hours=-1)):
        Alert.objects.create(vehicle=bus.vehicle, kind="tilt", first_at=at, last_at=at)
    told = ask(client, f"{API}journey/", vehicle=number).json()
    assert (told["distance_m"], told["jumps"], told["drifts"]) == (667.17, 1, 1)
    [trip], [stop], [alert], [route] = (told[n] for n in ("trips", "stops", "alerts", "routes"))
    assert (trip["start"][10:], trip["duration_s"]) == ("T06:30:00Z", 60)
    assert stop["place"] == "1 km N of Shillong, East Khasi Hills"
    assert (alert["kind"], route["name"]) == ("tilt", "permitted")
    page = ask(client, PAGE, vehicle=number.lower())
    assert all(words in page.text for words in ("0.7 km", stop["place"], "Tilt", "Permitted route"))
    drawn = page.context["data"]
    assert drawn["lat"] == [place(north)[0] for north in (0, 2, 6, 6, 6, 6)]
    assert [jump[1] for jump in drawn["jumps"]] == [place(900)[0]]


@pytest.mark.parametrize(
    ("seconds", "north", "age_s"), [(20, 2, 0), (50, 2, 30), (660 + 86400 * 2, 6.1, 86400 * 2)]
)
def test_the_position_at_a_time_is_the_last_fix_that_was_no_jump(
    client, number, seconds, north, age_s
):
    at = after(seconds=seconds).isoformat()
    found = client.get(f"{API}position/", {"vehicle": number, "at": at}).json()["position"]
    assert (found["lat"], found["age_s"], found["vehicle"]) == (place(north)[0], age_s, number)
    page = client.get(PAGE, {"vehicle": number, "at": at}).text
    assert f"({place(north)[0]:.5f}, 91.88300)" in page
    assert ("That fix is old" in page) == (age_s > 900)


def test_before_the_first_fix_there_is_no_position(client, number):
    answer = ask(client, f"{API}position/", end=after(seconds=-1), vehicle=number)
    assert answer.json() == {"position": None}


def test_the_csv_marks_each_report_and_its_legs_add_up_to_the_distance(client, number):
    rows = exported(client, vehicle=number)
    assert [row["mark"] for row in rows] == MARKS
    assert sum(float(row["distance_m"]) for row in rows) == pytest.approx(6 * UNIT_M, abs=0.01)
    assert (rows[1]["time"][10:], rows[1]["time_ist"][10:]) == ("T06:30:20Z", " 12:00:20")


def test_the_gpx_keeps_a_jump_out_of_the_line(client, number):
    answer = ask(client, f"{API}export/gpx/", vehicle=number)
    [track] = gpxpy.parse(answer.getvalue().decode()).tracks
    points = [point for segment in track.segments for point in segment.points]
    assert (track.name, [point.type for point in points]) == (number, MARKS)
    assert (points[1].time, points[1].latitude) == (after(seconds=20), place(2)[0])
    assert track.length_2d() < 700


def test_the_geojson_is_one_collection_over_several_days(client, bus, feed, number):
    feed(*road(bus, [7], start=after(days=1), speed=None))
    answer = ask(client, f"{API}export/geojson/", end=after(days=2), vehicle=number)
    features = json.loads(answer.getvalue())["features"]
    assert [feature["properties"]["mark"] for feature in features] == [*MARKS, "good"]
    assert features[-1]["geometry"]["coordinates"] == list(place(7)[::-1])
    assert features[-1]["properties"]["speed"] is None


def test_an_empty_span_gives_sound_files_and_says_so(client, number):
    empty = {"start": after(hours=1), "vehicle": number}
    assert exported(client, **empty) == []
    assert json.loads(ask(client, f"{API}export/geojson/", **empty).getvalue())["features"] == []
    gpx = gpxpy.parse(ask(client, f"{API}export/gpx/", **empty).getvalue().decode())
    assert gpx.get_track_points_no() == 0
    assert "Nothing was reported" in ask(client, PAGE, **empty).text


def test_under_asgi_an_export_is_sent_piece_by_piece(async_client, operator, number):
    async def pieces():
        query = {"vehicle": number, "from": NOON.isoformat()}
        answer = await async_client.get(f"{API}export/csv/", query, headers={"Accept": "text/csv"})
        return [piece async for piece in answer.streaming_content]

    async_client.force_login(operator)
    assert [piece.count(b"\n") for piece in async_to_sync(pieces)()] == [1, len(MARKS)]


def test_a_long_span_is_drawn_thinned_with_its_breaks_and_exact_figures(
    client, operator, bus, feed, monkeypatch
):
    monkeypatch.setattr(drawing, "MOST_ON_LINE", 10)
    for days in (-80, -40, 0):
        feed(*road(bus, range(0, 60, 2), start=after(days=days)))
    client.force_login(operator)
    page = ask(client, PAGE, after(days=-89), vehicle=bus.vehicle.number).context
    drawn = page["data"]
    assert (len(drawn["time"]), drawn["breaks"], drawn["lat"][-1]) == (7, [2, 4], place(58)[0])
    assert page["replay"].journey.distance_m == pytest.approx(3 * 58 * UNIT_M, abs=0.1)


def test_today_is_shown_unless_a_span_is_given(client, bus, feed, number):
    feed(frames.report(bus.imei))
    assert client.get(PAGE, {"vehicle": number}).context["replay"].journey.reports == 1


def test_the_last_second_of_a_span_is_included_unless_it_is_midnight(client, bus, feed, number):
    feed(*road(bus, [6], start=MIDNIGHT))
    assert len(exported(client, end=after(seconds=20), vehicle=number)) == 2
    assert len(exported(client, end=MIDNIGHT, vehicle=number)) == len(MARKS)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"from": "yesterday"}, "format|valid date"),
        ({"from": "0001-01-01T00:00:00Z"}, "2000 to 2999"),
        ({"to": "9999-12-31T23:59:59Z"}, "2000 to 2999"),
        ({"to": (NOON - timedelta(hours=1)).isoformat()}, "starts after it ends"),
        ({"from": (NOON - timedelta(days=92)).isoformat()}, "92 days at most"),
        ({"device": "9" * 15}, "either a vehicle or a device"),
        ({"vehicle": "M" * 31}, "30 characters"),
        ({"vehicle": "ML\x00"}, "Null characters"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(client, operator, bus, query, cause):
    client.force_login(operator)
    for route in (PAGE, f"{API}journey/", f"{API}export/csv/"):
        answer = ask(client, route, **{"vehicle": bus.vehicle.number, **query})
        assert answer.status_code == 400
        assert any(words in answer.text for words in cause.split("|"))
