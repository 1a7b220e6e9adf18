import pytest
from django.urls import reverse

from alerts.models import Alert
from registry.models import Dealer, Fitment, Role, Vehicle
from tests.support import cast, frames
from tests.tracking.trips.roads import MIDNIGHT, NOON, after, place, road
from tests.vlts.replay.asking import API, PAGE, ROUTES, ask, exported
from tracking.models.replay import HistoryLook


def norths(rows):
    return [round((float(row["lat"]) - place(0)[0]) * 1000) for row in rows]


def owner_of(vehicle):
    return cast.user(Role.OWNER, owner=vehicle.owner)


@pytest.mark.parametrize("role", Role)
def test_only_officials_and_the_owner_see_a_history(client, db, role):
    bus = cast.bus(dealer=Dealer.objects.create(name="Test Dealer"))
    links = {"owner": bus.vehicle.owner, "dealer": bus.fitment.dealer, "manufacturer": cast.maker()}
    client.force_login(cast.user(role, ["ML05"], **{k: v for k, v in links.items() if k == role}))
    for route in ROUTES:
        refusal = 403 if route == PAGE else 404
        expected = refusal if role in ("dealer", "manufacturer", "agency") else 200
        for name in ({"vehicle": bus.vehicle.number}, {"device": bus.imei}):
            assert ask(client, route, **name).status_code == expected, (route, name)


def test_an_outsider_finds_nothing_and_leaves_no_look(client, bus):
    for outsider in (cast.user(Role.RTO, ["ML08"]), owner_of(cast.vehicle())):
        client.force_login(outsider)
        for name in ({"vehicle": bus.vehicle.number}, {"device": bus.imei}):
            assert {ask(client, route, **name).status_code for route in ROUTES} == {404}
    assert not HistoryLook.objects.exists()


@pytest.mark.parametrize("by", ["vehicle", "device"])
def test_a_buyer_sees_nothing_from_before_the_transfer(client, bus, feed, by):
    feed(*road(bus, [0, 2, 4, 6, 8]))
    Alert.objects.create(vehicle=bus.vehicle, kind="tilt", first_at=NOON, last_at=after(hours=1))
    Vehicle.objects.update(owned_since=after(seconds=30))
    client.force_login(owner_of(bus.vehicle))
    name = {by: bus.vehicle.number if by == "vehicle" else bus.imei}
    rows = exported(client, **name)
    assert (norths(rows), rows[0]["distance_m"]) == ([4, 6, 8], "0.0")
    told = ask(client, f"{API}journey/", **name).json()
    assert (told["trips"][0]["origin"]["lat"], told["alerts"]) == (place(4)[0], [])
    assert ask(client, PAGE, **name).context["data"]["lat"][0] == place(4)[0]
    assert ask(client, f"{API}position/", end=after(seconds=35), **name).json()["position"] is None


def test_a_buyer_is_not_given_the_sellers_last_position(client, bus, feed):
    feed(frames.report(bus.imei, time=frames.ago(minutes=2)))
    Vehicle.objects.update(owned_since=frames.ago(minutes=1))
    client.force_login(owner_of(bus.vehicle))
    assert client.get(f"/api/v1/vehicles/{bus.vehicle.number}/").json()["position"] is None


def test_an_owner_is_not_told_of_a_panic(client, bus, feed, operator):
    feed(frames.panic(bus.imei))
    for user, count in ((operator, 1), (owner_of(bus.vehicle), 0)):
        client.force_login(user)
        lines = client.get(PAGE, {"vehicle": bus.vehicle.number}).context["alerts"]
        assert [line.title for line in lines].count("Emergency") == count


@pytest.fixture
def second(bus, feed):
    """The bus's device spends a minute on a shelf, and goes into a vehicle of another office."""
    Fitment.objects.update(removed_at=after(seconds=30))
    vehicle = cast.vehicle("ML08")
    Fitment.objects.create(vehicle=vehicle, device=bus.device, fitted_at=after(seconds=90))
    feed(*road(bus, [0, 2, 4, 6, 8, 10, 12]))
    return vehicle


def test_each_sees_only_their_own_part_of_a_devices_life(client, bus, second, operator):
    for user, seen in [
        (owner_of(bus.vehicle), [0, 2]),
        (cast.user(Role.RTO, ["ML05"]), [0, 2]),
        (owner_of(second), [10, 12]),
        (cast.user(Role.RTO, ["ML08"]), [10, 12]),
        (cast.user(Role.RTO, ["ML05", "ML08"]), [0, 2, 10, 12]),
        (operator, [0, 2, 4, 6, 8, 10, 12]),
    ]:
        client.force_login(user)
        assert norths(exported(client, device=bus.imei)) == seen
        assert ask(client, PAGE, vehicle=bus.imei).context["replay"].journey.reports == len(seen)


def test_a_look_by_device_is_logged_for_each_vehicle_that_it_shows(client, bus, second, operator):
    client.force_login(operator)
    ask(client, PAGE, device=bus.imei)
    looks = [(look.vehicle, look.imei) for look in HistoryLook.objects.order_by("pk")]
    assert looks == [(vehicle, bus.imei) for vehicle in (bus.vehicle, None, second)]


def test_each_way_of_looking_is_logged_for_staff_alone(client, bus, operator):
    for user in (operator, owner_of(bus.vehicle)):
        client.force_login(user)
        for route in [*ROUTES, f"/api/v1/vehicles/{bus.vehicle.number}/positions/"]:
            ask(client, route, vehicle=bus.vehicle.number)
    looks = HistoryLook.objects.order_by("pk")
    assert [look.how for look in looks] == [
        *("Replay page", "API: journey", "API: position at a time"),
        *("CSV export", "GPX export", "GeoJSON export", "API: positions"),
    ]
    assert {(look.user, look.vehicle) for look in looks} == {(operator, bus.vehicle)}
    assert (looks[0].start, looks[0].end) == (NOON, MIDNIGHT)


def test_the_log_outlives_the_account_and_an_admin_can_only_search_it(client, bus, operator):
    client.force_login(operator)
    ask(client, PAGE, device=bus.imei)
    client.force_login(cast.user(Role.ADMIN))
    operator.delete()
    look, listing = HistoryLook.objects.get(), reverse("admin:tracking_historylook_changelist")
    for typed in (operator.username, bus.vehicle.number.lower(), bus.imei):
        assert list(client.get(listing, {"q": typed}).context["cl"].result_list) == [look]
    assert not client.get(listing, {"q": "nobody"}).context["cl"].result_list
    for action in ("change", "delete"):
        assert client.post(f"{listing}{look.pk}/{action}/", {"post": "yes"}).status_code == 403
