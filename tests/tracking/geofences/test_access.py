from datetime import date

import pytest
import shapely

from registry.models import Role, Vehicle
from tests.support import cast
from tests.tracking.places import files
from tracking.geofences.actions import save_geofence
from tracking.models import Geofence
from vlts.demo.seed import seed_demo

AREA = {"type": "Polygon", "coordinates": [files.SQUARE]}


@pytest.fixture
def fence(admin):
    def make(name, geometry=AREA, **terms):
        return save_geofence(None, user=admin, name=name, geometry=geometry, on_entry=True, **terms)

    return make


def on_layer(client, query=""):
    features = client.get(f"/map/geofences/?{query}").json()["features"]
    return {each["properties"]["name"] for each in features}


@pytest.mark.parametrize(
    ("role", "statewide"), [*((role, True) for role in Role), (Role.SUPERVISOR, False)]
)
def test_only_admins_and_statewide_supervisors_change_geofences(client, fence, role, statewide):
    made = fence("Test", all_vehicles=True)
    user = cast.user(role, ["ML05"], statewide=statewide)
    client.force_login(user)
    page, api = made.get_absolute_url(), f"/api/v1/geofences/{made.pk}/"
    assert client.get(page).status_code == (200 if user.is_official else 403)
    assert client.get(api).status_code == (200 if user.is_official else 404)
    urls = ["/geofences/new/", "/geofences/import/", f"{page}edit/", f"{page}switch/"]
    urls += ["/api/v1/geofences/", "/api/v1/geofences/import/"]
    refused = {client.post(url).status_code == 403 for url in urls}
    refused |= {client.patch(api).status_code == 403, client.delete(api).status_code == 403}
    may = statewide and role in (Role.ADMIN, Role.SUPERVISOR)
    assert (refused, Geofence.objects.exists()) == ({not may}, not may)


def test_an_rto_learns_nothing_of_vehicles_outside_the_jurisdiction(client, fence):
    ours, theirs = cast.vehicle("ML05"), cast.vehicle("ML08")
    theirs.permits.create(number="THEIRS/1", valid_from=date.min, valid_until=date.max)
    shared = fence("Shared", vehicles=[ours.number, theirs.number], permits=["THEIRS/1"])
    hidden = fence(f"Route of {theirs}", vehicles=[theirs.number])
    client.force_login(cast.user(Role.RTO, ["ML05"]))
    for url in ("/geofences/", shared.get_absolute_url(), "/api/v1/geofences/", "/map/geofences/"):
        text = client.get(url).text
        assert ("Shared" in text, theirs.number in text, "THEIRS" in text) == (True, False, False)
    assert ours.number in client.get(shared.get_absolute_url()).text
    assert client.get(hidden.get_absolute_url()).status_code == 404
    assert on_layer(client, f"q={theirs}") == on_layer(client, "q=THEIRS/1") == set()
    assert on_layer(client, f"q={ours}") == on_layer(client, "q=shar") == {"Shared"}


def test_an_owners_layer_has_only_what_binds_their_vehicles(client, fence):
    bus = cast.vehicle()
    bus.permits.create(number="VALID", valid_from=date.min, valid_until=date.max)
    bus.permits.create(number="LAPSED", valid_from=date.min, valid_until=date(2020, 1, 1))
    fence("All", all_vehicles=True)
    fence("Buses", categories=["bus"])
    fence("Named", vehicles=[bus.number])
    fence("Permit", permits=["VALID"])
    fence("Lapsed", permits=["LAPSED"])
    fence("Taxis", categories=["taxi"])
    fence("Another's", vehicles=[cast.vehicle().number])
    fence("Off", all_vehicles=True, is_active=False)
    client.force_login(cast.user(Role.OWNER, owner=bus.owner))
    assert on_layer(client, "with_off") == {"All", "Buses", "Named", "Permit"}
    client.force_login(cast.user(Role.DEALER))
    assert client.get("/map/geofences/").status_code == 403


def test_the_layer_holds_what_reaches_into_the_viewport(client, fence):
    fence("Wide", {"type": "Point", "coordinates": [91, 25.5]}, reach_m=5000, all_vehicles=True)
    fence("Elsewhere", all_vehicles=True)
    assert on_layer(client, "bbox=91.04,25.4,91.1,25.6") == {"Wide"}
    assert on_layer(client, "bbox=91.06,25.4,91.1,25.6") == set()


def test_many_geofences_are_sketched_and_cost_no_more_queries(
    client, fence, bus, django_assert_max_num_queries
):
    def corners():
        return len(
            client.get("/map/geofences/").json()["features"][0]["geometry"]["coordinates"][0]
        )

    round_area = shapely.Point(91, 25).buffer(0.1, quad_segs=50).__geo_interface__
    fence("First", round_area, vehicles=[bus.vehicle.number])
    assert corners() == 201
    for number in range(20):
        fence(f"Test {number}", round_area, vehicles=[bus.vehicle.number])
    assert corners() <= 60
    for url in ("/geofences/", "/api/v1/geofences/"):
        with django_assert_max_num_queries(10):
            assert client.get(url).status_code == 200


def test_the_demos_geofences_bind_only_simulated_vehicles(db):
    for _ in range(2):
        seed_demo(40, 2, {})
    fences = Geofence.objects.all()
    assert {each.shape for each in fences} == set(Geofence.Shape)
    assert {each.purpose for each in fences} == set(Geofence.Purpose)
    assert len(fences) == len({each.name for each in fences})
    assert not any(each.all_vehicles or each.categories for each in fences)
    assert not Vehicle.objects.filter(number__contains="SP", geofences__isnull=False).exists()
