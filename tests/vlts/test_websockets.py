import asyncio
import json

import pytest
from asgiref.sync import sync_to_async
from asgiref.testing import ApplicationCommunicator
from django.test import Client

from registry.models import Role, User
from tests.support import cast, frames
from vlts.sockets import sockets

pytestmark = pytest.mark.django_db(transaction=True)

WHOLE_STATE = {"type": "websocket.receive", "text": "[25, 89, 27, 93]"}


def cookie_of(user):
    client = Client()
    client.force_login(user)
    return f"sessionid={client.cookies['sessionid'].value}".encode()


def converse(path, cookie, talk=None, origin=b"http://127.0.0.1:8000"):
    """Returns what `talk` does, or else whether the socket was accepted."""

    async def run():
        headers = [(b"cookie", cookie), (b"origin", origin)]
        link = ApplicationCommunicator(
            sockets, {"type": "websocket", "path": path, "headers": headers}
        )
        await link.send_input({"type": "websocket.connect"})
        accepted = (await link.receive_output(30))["type"] == "websocket.accept"
        try:
            return await talk(link) if talk else accepted
        finally:
            await link.send_input({"type": "websocket.disconnect", "code": 1000})
            await link.wait(30)

    return asyncio.run(run())


async def next_news(link):
    while True:
        event = await link.receive_output(30)
        message = json.loads(event["text"]) if "text" in event else event
        if message["type"] != "heartbeat":
            return message


def test_only_control_room_staff_on_our_own_pages_may_listen(operator):
    path = "/ws/control-room/"
    assert converse(path, cookie_of(operator))
    assert not converse(path, cookie_of(operator), origin=b"https://elsewhere.example")
    assert not converse(path, cookie_of(cast.user(Role.RTO, statewide=True)))
    assert not converse(path, b"")


def test_a_console_hears_only_of_its_own_jurisdiction(feed):
    theirs, ours = cast.bus("ML08"), cast.bus("ML05")

    async def talk(link):
        for imei in (theirs.imei, "991234567890123", ours.imei):
            await sync_to_async(feed)(frames.panic(imei))
        return await next_news(link)

    news = converse("/ws/control-room/", cookie_of(cast.user(Role.OPERATOR, ["ML05"])), talk)
    assert news["case"] == ours.case.pk


def test_an_owners_map_holds_only_their_vehicles(bus, feed):
    feed(frames.report(bus.imei), frames.report(cast.bus().imei))

    async def talk(link):
        await link.send_input({"type": "websocket.receive", "text": '["nonsense"]'})
        await link.send_input(WHOLE_STATE)
        return await next_news(link)

    news = converse("/ws/map/", cookie_of(cast.user(Role.OWNER, owner=bus.vehicle.owner)), talk)
    assert [marker[:3] for marker in news["markers"]] == [[bus.vehicle.number, 25.569, 91.883]]


def test_disabling_a_user_closes_their_open_socket(operator):
    async def talk(link):
        await User.objects.aupdate(is_active=False)
        return await next_news(link)

    assert converse("/ws/control-room/", cookie_of(operator), talk)["type"] == "websocket.close"
