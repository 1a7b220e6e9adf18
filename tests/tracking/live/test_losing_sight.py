"""On real sockets of a real server, whoever loses a vehicle stops receiving it."""

import json
import socket
import threading
from contextlib import ExitStack

import pytest
import uvicorn
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from registry.aftercare import transfer
from registry.models import Role, User, Vehicle
from tests.support import cast, frames
from tests.vlts.test_websockets import cookie_of
from tracking.live import fleet
from tracking.live.screens import NOT_ALLOWED
from vlts.sockets import sockets

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def _fresh_picture():
    """With the real clock."""
    fleet.fleet.cache_clear()


@pytest.fixture
def open_map():
    listener = socket.create_server(("127.0.0.1", 0))
    address = f"127.0.0.1:{listener.getsockname()[1]}"
    server = uvicorn.Server(uvicorn.Config(sockets, lifespan="off", log_config=None, loop="none"))
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()

    def open_map(user):
        headers = {"Cookie": cookie_of(user).decode(), "Origin": f"http://{address}"}
        link = connect(f"ws://{address}/ws/map/", additional_headers=headers, proxy=None)
        links.enter_context(link).send("{}")
        return link

    with ExitStack() as links:
        yield open_map
    server.should_exit = True
    thread.join()


def next_picture(link):
    while (news := json.loads(link.recv(30)))["type"] != "map":
        pass
    return [marker[0] for marker in news["vehicles"]], news["gone"]


def test_each_way_of_losing_a_vehicle_reaches_an_open_socket(feed, open_map, monkeypatch):
    offices = {"sold": "ML01", "moved": "ML02", "reassigned": "ML03", "disabled": "ML04"}
    buses = {way: cast.bus(office) for way, office in offices.items()}
    feed(*(frames.report(bus.imei, time=frames.ago(seconds=9)) for bus in buses.values()))
    users = {way: cast.user(Role.RTO, [office]) for way, office in offices.items()}
    clerk, sold = users["sold"], buses["sold"].vehicle
    users["sold"] = cast.user(Role.OWNER, owner=sold.owner)
    buyer = cast.user(Role.OWNER, owner=cast.vehicle().owner)
    links, buyers_link = {way: open_map(user) for way, user in users.items()}, open_map(buyer)
    for way, link in links.items():
        assert next_picture(link) == ([buses[way].vehicle.number], [])
    assert next_picture(buyers_link) == ([], [])

    monkeypatch.setattr(transfer, "check_tagging_code", lambda *args: None)
    transfer.transfer(sold.pk, user=clerk, name="Test Buyer", mobile=buyer.owner.mobile, code="")
    Vehicle.objects.filter(pk=buses["moved"].vehicle.pk).update(office=cast.office("ML09"))
    users["reassigned"].offices.clear()
    User.objects.filter(pk=users["disabled"].pk).update(is_active=False)

    for way in ("sold", "moved", "reassigned"):
        assert next_picture(links[way]) == ([], [buses[way].vehicle.number]), way
    with pytest.raises(ConnectionClosed, match=str(NOT_ALLOWED)):
        next_picture(links["disabled"])

    feed(frames.report(buses["sold"].imei, time=frames.ago(seconds=-1), at=(25.57, 91.883)))
    while (news := json.loads(buyers_link.recv(30)))["type"] != "map":
        pass
    assert [marker[:2] for marker in news["vehicles"]] == [[sold.number, 25.57]]
