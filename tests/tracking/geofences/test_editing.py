from datetime import date, time

import pytest
from auditlog.models import LogEntry
from django.utils import timezone

from alerts.models import Alert
from tests.support import cast
from tests.tracking.places.files import HOLE, SQUARE
from tracking.models import Geofence
from tracking.models.points_of_interest import PointOfInterest

CORNERS = "25.5, 91.8\n25.5, 91.9\n25.6, 91.9\n25.6, 91.8"
CROSSING = "25.5, 91.8\n25.6, 91.9\n25.5, 91.9\n25.6, 91.8"
FORM = {"name": "Test", "shape": "area", "geometry": CORNERS, "purpose": "restricted"}
FORM |= {"categories": ["taxi"]}
AREA = {"type": "Polygon", "coordinates": [SQUARE]}


def draw(client, **change):
    return client.post("/geofences/new/", FORM | change)


def patch(client, fence, **change):
    return client.patch(f"/api/v1/geofences/{fence.pk}/", change, "application/json")


def test_a_drawn_area_is_stored_with_its_terms_and_its_maker(client, admin):
    terms = {"speed_limit_kmh": 30, "hours_from": "22:00", "hours_until": "00:00", "on_exit": "on"}
    page = client.get(draw(client, **terms).url).text
    fence = Geofence.objects.get()
    assert (fence.geometry, fence.shape, fence.reach_m, fence.made_by) == (AREA, "area", 0, admin)
    assert (fence.hours_from, fence.on_entry, fence.on_exit) == (time(22), False, True)
    assert "22:00 to 00:00 IST" in page


def test_vehicles_and_permits_are_named_as_people_paste_them(client, admin):
    first, second, third = (cast.vehicle() for _ in range(3))
    first.permits.create(number="PC/1 A", valid_from=date.min, valid_until=date.max)
    pasted = f'\ufeff"ml-5 t {first.number[-4:]}"\r\n{second} {third};{third},\n'
    draw(client, categories=[], vehicles=pasted, permits=" pc/1 a\t")
    fence = Geofence.objects.get()
    assert list(fence.vehicles.all()) == [first, second, third]
    assert fence.permits.get().number == "PC/1 A"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"geometry": CROSSING}, "crosses itself at 25.55000, 91.85000"),
        ({"geometry": "25.5, 91.5\n25.5, 91.6\n25.5, 91.7"}, "encloses nothing"),
        ({"geometry": f"{CORNERS}\nhole\n25, 91\n25, 91.1\n25.1, 91"}, "A hole must lie within"),
        ({"geometry": "25.5, 91.8\n25.6, 91.9"}, "needs three corners"),
        ({"geometry": f"{CORNERS}\n91.8, 25.5"}, "Line 5: Latitude and longitude are swapped"),
        ({"geometry": "the market"}, "Line 1: Give latitude then longitude"),
        ({"geometry": "\n".join(f"25.{n}, 91" for n in range(5001))}, "5001 corners"),
        ({"shape": "circle", "reach_m": 100}, "needs one point"),
        ({"shape": "route"}, "50 to 50000 metres"),
        ({"shape": "route", "reach_m": 100, "geometry": "25, 91\n25, 91"}, "two different points"),
        ({"purpose": "zone"}, "A zone needs an alert"),
        ({"hours_from": "10:00"}, "both hours"),
        ({"hours_from": "10:00", "hours_until": "10:00"}, "whole day"),
        ({"categories": []}, "Choose whom it binds"),
        ({"vehicles": "ML05Z0001, 100%"}, "No vehicle has these numbers (2): ML05Z0001, 100%"),
        ({"permits": "X/1"}, "No permit has these numbers (1): X/1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_geofence_is_refused_with_the_reason_and_the_drawing_is_kept(
    client, admin, change, cause
):
    page = draw(client, **change).text
    assert cause in page
    assert (FORM | change)["geometry"] in page
    assert not Geofence.objects.exists()


def test_a_routes_line_may_cross_itself(client, admin):
    draw(client, shape="route", geometry=CROSSING, reach_m=100)
    assert Geofence.objects.get().geometry["type"] == "LineString"


def test_the_editor_keeps_parts_holes_and_the_switch(client, admin):
    apart = [[lon + 1, lat] for lon, lat in SQUARE]
    geometry = {"type": "MultiPolygon", "coordinates": [[SQUARE, HOLE], [apart]]}
    given = FORM | {"geometry": geometry, "is_active": False}
    made = client.post("/api/v1/geofences/", given, "application/json").json()
    url = f"/geofences/{made['id']}/edit/"
    shown = client.get(url).context["form"].initial
    client.post(url, {key: value for key, value in shown.items() if value} | {"name": "Renamed"})
    fence = Geofence.objects.get()
    assert (fence.name, fence.geometry, fence.is_active) == ("Renamed", geometry, False)


def test_a_circle_starts_from_a_point_of_interest(client, admin):
    school = PointOfInterest.objects.create(name="Test School", kind="school", lat=25.5, lon=91.8)
    shown = client.get(f"/geofences/new/?place={school.pk}").context["form"].initial
    draw(client, **shown, reach_m=300)
    fence = Geofence.objects.get()
    assert (fence.name, fence.shape, fence.reach_m) == ("Test School", "circle", 300)
    assert fence.geometry == {"type": "Point", "coordinates": [91.8, 25.5]}


def test_a_change_of_vehicles_alone_is_audited_and_tells_ingest(client, admin, bus):
    draw(client)
    before = Geofence.objects.get()
    answer = patch(client, before, vehicles=[bus.vehicle.number]).json()
    assert (answer["vehicles"], answer["categories"]) == ([bus.vehicle.number], ["taxi"])
    assert Geofence.objects.get().updated_at > before.updated_at
    entry = LogEntry.objects.get_for_object(before).latest("pk")
    assert (entry.actor, entry.changes["vehicles"]["objects"]) == (admin, [bus.vehicle.number])


@pytest.mark.parametrize("geometry", [[], "x", 1, {"type": "Point"}, {"geometries": [1]}])
def test_a_refused_change_leaves_the_geofence_as_it_was(client, admin, geometry):
    draw(client)
    assert patch(client, Geofence.objects.get(), geometry=geometry).status_code == 400
    assert Geofence.objects.get().geometry == AREA


def test_switching_off_and_deleting_keep_past_alerts(client, admin, bus):
    page, now = draw(client).url, timezone.now()
    about = {"vehicle": bus.vehicle, "device": bus.device, "geofence": Geofence.objects.get()}
    Alert.objects.create(kind="restricted_area", name="Test", first_at=now, last_at=now, **about)
    client.post(f"{page}switch/", {"to": "off"})
    assert (Geofence.objects.get().is_active, Alert.objects.count()) == (False, 1)
    client.post(f"{page}delete/")
    assert list(Alert.objects.values_list("name", "geofence")) == [("Test", None)]
    entries = LogEntry.objects.get_for_model(Geofence).order_by("pk")
    assert [(each.action, each.actor) for each in entries] == [(0, admin), (1, admin), (2, admin)]
