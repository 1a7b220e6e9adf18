import pytest
from auditlog.models import LogEntry

from registry.models import Role
from tests.support import cast
from tests.tracking.places import files
from tracking.models.points_of_interest import PointOfInterest

POST = {"name": "Test Post", "kind": "police", "lat": "25.5", "lon": "91.8"}
CSV = "Name,Type,Lat,Long,Phone No.\nTést Post,Police Station,25.5,91.8,3642220000\n"
DATA = '<ExtendedData><Data name="Phone"><value>+91 364 2220000</value></Data></ExtendedData>'
KML = files.kml(
    files.placemark("Tést Post", DATA + files.point(91.8, 25.5)), folder="Police stations"
)
OSM = {"name": "Tést Post", "amenity": "police", "contact:phone": "0364-2220000"}


def send(client, content, **fields):
    return client.post("/api/v1/places/import/", {"file": files.upload(content), **fields})


def stored():
    return list(PointOfInterest.objects.values_list("name", "kind", "lat", "lon", "phone"))


def test_an_admin_adds_edits_and_deletes_a_place_and_each_step_is_audited(client, admin):
    client.post(
        "/geofences/places/new/", POST | {"lat": "25°30'36\"N", "mobile": "+91 90008 00001"}
    )
    place = PointOfInterest.objects.get()
    assert (place.lat, place.mobile) == (25.51, "9000800001")
    client.post(f"/geofences/places/{place.pk}/", POST | {"phone": "112"})
    assert stored() == [("Test Post", "police", 25.5, 91.8, "112")]
    client.post(f"/geofences/places/{place.pk}/delete/")
    entries = LogEntry.objects.get_for_model(PointOfInterest).order_by("pk")
    assert ([(each.action, each.actor) for each in entries], stored()) == (
        [(0, admin), (1, admin), (2, admin)],
        [],
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"lat": "91.8", "lon": "25.5"}, "swapped"),
        ({"lat": "51.5", "lon": "0.1"}, "outside India"),
        ({"lat": "nan"}, "lat"),
        ({"phone": "ask at the desk"}, "one phone number"),
        ({"mobile": "12"}, "not a mobile"),
        ({}, "on the map already"),
    ],
)
def test_a_bad_place_is_refused_on_the_page_and_by_the_api(client, admin, change, cause):
    client.post("/api/v1/places/", POST)
    page = client.post("/geofences/places/new/", POST | change)
    answer = client.post("/api/v1/places/", POST | change)
    assert cause in str(page.context["form"].errors)
    assert (answer.status_code, cause in answer.text, len(stored())) == (400, True, 1)


@pytest.mark.parametrize("role", Role)
def test_only_admins_change_places_and_only_officials_see_contacts(client, db, role):
    place = PointOfInterest.objects.create(**POST, mobile="9000800001")
    user = cast.user(role, statewide=True)
    client.force_login(user)
    for url in ("/map/places/?bbox=91,25,92,26", "/api/v1/places/"):
        text = client.get(url).text
        assert ("Test Post" in text, "9000800001" in text) == (user.may_track, user.is_official)
    answers = [
        client.post("/geofences/places/new/", POST),
        client.post("/geofences/places/import/"),
        send(client, CSV),
        client.patch(f"/api/v1/places/{place.pk}/", {"name": "B"}, "application/json"),
        client.delete(f"/api/v1/places/{place.pk}/"),
    ]
    expected = [200, 200, 200, 200, 204] if role == Role.ADMIN else [403] * 5
    assert [answer.status_code for answer in answers] == expected


def test_the_layer_holds_only_the_viewport(client, admin):
    PointOfInterest.objects.create(**POST)
    assert client.get("/map/places/?bbox=90,25,91,26").json()["features"] == []
    assert client.get("/map/places/?bbox=nan,25,91,26").status_code == 400


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-16"),
        CSV.replace("25.5", "2.55E+01"),
        CSV.replace(",", ";").replace(".", ",").encode("cp1252"),
        KML,
        files.zipped({"doc.kml": KML}),
        files.collection(files.feature("Point", [91.8, 25.5, 1500], **OSM)),
    ],
    ids=["csv", "utf-16", "exponent", "semicolons", "kml", "kmz", "geojson"],
)
def test_every_kind_of_file_gives_the_same_place(client, admin, content):
    assert send(client, content).json()["added"] == 1
    assert stored() == [("Tést Post", "police", 25.5, 91.8, "0364 222 0000")]
    assert LogEntry.objects.get_for_model(PointOfInterest).get().actor == admin


def test_a_second_import_updates_contacts_and_doubles_nothing(client, admin):
    send(client, CSV)
    again = {"file": files.upload(CSV.replace("3642220000", "112") + "B,ATM,25.1,91.1,\n" * 2)}
    page = client.post("/geofences/places/import/", again, follow=True).text
    assert "Added: 1. Updated: 1. Known already: 1." in page
    assert [row[-1] for row in stored()] == ["", "112"]


def test_a_kind_that_is_chosen_holds_for_the_whole_file(client, admin):
    send(client, "Name,Type,Latitude,Longitude\nTest,Grade 2,25.5,91.8", kind="school")
    assert stored() == [("Test", "school", 25.5, 91.8, "")]


def test_each_bad_row_is_named_and_nothing_is_loaded(client, admin):
    bad = "B,Zoo,25.5,91.8,\nC,Bank,91.8,25.5,\nD,Bank,2820000,380000,\n"
    problems = send(client, CSV + bad).json()["non_field_errors"]
    assert [problem[:22] for problem in problems] == [
        "Row 3: Kind “Zoo”: Use",
        "Row 4: Latitude and lo",
        "Row 5: The coordinates",
    ]
    swapped = files.kml(files.placemark("Test", files.point(25.5, 91.8)))
    assert "Shape 1 (Test): Its coordinates are swapped" in send(client, swapped).text
    assert stored() == []
