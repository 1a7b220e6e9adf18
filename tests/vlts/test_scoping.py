"""Every route that shows a vehicle or its cases, met by every role, insider and outsider."""

import pytest

from registry.models import ApiToken, Dealer, Role
from tests.support import cast, frames

OFFICIALS = {Role.OPERATOR, Role.SUPERVISOR, Role.ADMIN, Role.RTO}
CONTROL_ROOM = {Role.OPERATOR, Role.SUPERVISOR}
TRACKERS = OFFICIALS | {Role.OWNER}
ROUTES = {
    "/vehicles/": TRACKERS | {Role.DEALER, Role.MANUFACTURER},
    "/api/v1/vehicles/": TRACKERS,
    "/api/v1/vehicles/{number}/": TRACKERS,
    "/api/v1/vehicles/{number}/positions/": TRACKERS,
    "/api/v1/alerts/": TRACKERS,
    "/api/v1/emergencies/": OFFICIALS,
    "/api/v1/emergencies/?vehicle={number}": OFFICIALS,
    "/api/v1/emergencies/{case}/": OFFICIALS,
    "/control-room/lists/": CONTROL_ROOM,
    "/control-room/cases/{case}/": CONTROL_ROOM,
    "/control-room/vehicles/{number}/": CONTROL_ROOM,
    "/admin/alerts/emergency/": {Role.ADMIN},
}


def fitted_bus(name, office):
    return cast.bus(office, dealer=Dealer.objects.create(name=f"Dealer {name}"), made_by=name)


def user_for(role, bus):
    return cast.user(
        role,
        offices=[bus.vehicle.office.code],
        owner=bus.vehicle.owner,
        dealer=bus.fitment.dealer,
        manufacturer=bus.device.model.manufacturer,
    )


@pytest.fixture
def bus(db, feed):
    bus = fitted_bus("A", "ML05")
    feed(frames.panic(bus.imei), frames.kerala(bus.imei, "CRT", "22"))
    return bus


def routes_that_show(client, bus):
    answers = {
        route: client.get(route.format(number=bus.vehicle.number, case=bus.case.pk))
        for route in ROUTES
    }
    assert all(answer.status_code < 500 for answer in answers.values())
    return {
        route
        for route, answer in answers.items()
        if answer.status_code == 200
        and (bus.vehicle.number in answer.text or "25.569" in answer.text)
    }


@pytest.mark.parametrize("role", Role)
def test_an_insider_sees_what_the_role_allows_and_no_more(client, bus, role):
    client.force_login(user_for(role, bus))
    assert routes_that_show(client, bus) == {route for route in ROUTES if role in ROUTES[route]}


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN] + ["unheard-of"])
def test_an_outsider_sees_nothing_and_cannot_act(client, bus, role):
    client.force_login(user_for(role, fitted_bus("B", "ML08")))
    assert routes_that_show(client, bus) == set()
    assert client.post(f"/api/v1/emergencies/{bus.case.pk}/forward/").status_code == 404


def test_a_visitor_sees_nothing(client, bus):
    assert routes_that_show(client, bus) == set()


def test_a_dealer_sees_the_vehicle_but_not_where_it_is(client, bus):
    client.force_login(user_for(Role.DEALER, bus))
    assert "25.569" not in client.get("/vehicles/").text


def test_a_disabled_users_token_stops_working(client, operator):
    headers = {"Authorization": f"Token {ApiToken(user=operator, name='Test').issue()}"}
    assert client.get("/api/v1/vehicles/", headers=headers).status_code == 200
    operator.is_active = False
    operator.save()
    assert client.get("/api/v1/vehicles/", headers=headers).status_code == 401
