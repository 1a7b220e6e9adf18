import random
import time

from tests.support import frames
from tracking.models.points_of_interest import PointOfInterest
from tracking.places import actions, gazetteer
from tracking.places.geometry import distance_m
from tracking.places.nearest import PlaceIndex, nearest


def place(name, lat, lon, kind="police", **fields):
    return PointOfInterest.objects.create(name=name, kind=kind, lat=lat, lon=lon, **fields)


def test_the_nearest_is_by_metres_and_not_by_degrees(db):
    place("North", 25.6, 91.8)
    place("East", 25.5, 91.905)
    place("Nearer, of another kind", 25.5, 91.8, kind="bank")
    found = nearest("police", 25.5, 91.8)
    assert (found.place.name, round(found.distance_m), found.direction) == ("East", 10538, "E")
    assert nearest("hospital", 25.5, 91.8) is None


def test_the_index_agrees_with_measuring_to_each_and_costs_no_query(db, django_assert_num_queries):
    chance = random.Random(1)
    spots = [(chance.uniform(25, 26), chance.uniform(90, 93)) for _ in range(300)]
    PointOfInterest.objects.bulk_create(
        PointOfInterest(name="Test", kind="police", lat=lat, lon=lon) for lat, lon in spots[:200]
    )
    nearest("police", 25, 90)
    with django_assert_num_queries(0):
        for at in [*spots[200:], (0, 0), (8, 77)]:
            assert nearest("police", *at).distance_m == min(distance_m(at, s) for s in spots[:200])


def test_an_edit_is_seen_at_once_here_and_within_a_minute_elsewhere(
    admin, monkeypatch, django_capture_on_commit_callbacks
):
    assert nearest("police", 25.5, 91.8) is None
    with django_capture_on_commit_callbacks(execute=True):
        actions.save_place(None, user=admin, name="First", kind="police", lat=25.6, lon=91.8)
    assert nearest("police", 25.5, 91.8).place.name == "First"
    place("From another process", 25.5, 91.8)
    later = time.monotonic() + 60
    monkeypatch.setattr(gazetteer.time, "monotonic", lambda: later)
    assert nearest("police", 25.5, 91.8).place.name == "From another process"


def test_a_case_shows_the_nearest_police_station_and_hospital(client, operator, bus, feed):
    place("Test Post", 25.578, 91.883, phone="0364 222 0000")
    place("Test <Clinic>", 25.569, 91.863, kind="hospital", mobile="9000800001")
    feed(frames.panic(bus.imei))
    client.force_login(operator)
    panel = client.get(f"/control-room/cases/{bus.case.pk}/").text
    for words in ("Police station, 1.0 km N<", "Test Post", "tel:03642220000"):
        assert words in panel
    for words in ("Hospital, 2.0 km W<", "Test &lt;Clinic&gt;", "tel:+919000800001"):
        assert words in panel


def test_a_fault_in_the_places_never_hides_a_case(client, operator, bus, feed, monkeypatch):
    place("Test Post", 25.578, 91.883)
    feed(frames.panic(bus.imei))
    monkeypatch.setattr(PlaceIndex, "nearest", lambda *args: 1 / 0)
    client.force_login(operator)
    panel = client.get(f"/control-room/cases/{bus.case.pk}/").text
    assert "could not be looked up" in panel
    assert 'id="next-step"' in panel
    answer = client.get(f"/api/v1/emergencies/{bus.case.pk}/").json()
    assert (answer["state"], answer["nearest_help"]) == (bus.case.state, None)


def test_the_api_gives_the_nearest_help_with_one_case_and_not_a_list(client, operator, bus, feed):
    place("Test Post", 25.578, 91.883, phone="0364 222 0000")
    place("Test Clinic", 25.569, 91.863, kind="hospital")
    feed(frames.panic(bus.imei))
    client.force_login(operator)
    found = client.get(f"/api/v1/emergencies/{bus.case.pk}/").json()["nearest_help"]
    assert [(one["kind"], one["distance_m"], one["direction"], one["phone"]) for one in found] == [
        ("police", 1000, "N", "0364 222 0000"),
        ("hospital", 2006, "W", ""),
    ]
    assert "nearest_help" not in client.get("/api/v1/emergencies/").json()["results"][0]
