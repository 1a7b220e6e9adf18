import asyncio
import json
import threading

import pytest
from asgiref.sync import sync_to_async
from asgiref.testing import ApplicationCommunicator
from django.contrib.sessions.models import Session
from django.db import connection
from django.test import Client
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.models import Role, User
from tests.support import cast, frames
from tracking.live import fleet, loading
from tracking.live.screens import NOT_ALLOWED
from vlts.sockets import sockets

pytestmark = pytest.mark.django_db(transaction=True)

WHOLE_STATE = {"south": 25, "west": 89, "north": 27, "east": 93, "zoom": 8}


@pytest.fixture(autouse=True)
def _fresh_picture():
    fleet.fleet.cache_clear()


def cookie_of(user):
    client = Client()
    client.force_login(user)
    return f"sessionid={client.cookies['sessionid'].value}".encode()


async def conversation(path, cookie, talk=None, origin=b"http://127.0.0.1:8000"):
    """Returns what `talk` does, or else whether the socket was accepted."""
    headers = [(b"cookie", cookie), (b"origin", origin)]
    link = ApplicationCommunicator(sockets, {"type": "websocket", "path": path, "headers": headers})
    await link.send_input({"type": "websocket.connect"})
    accepted = (await link.receive_output(30))["type"] == "websocket.accept"
    try:
        return await talk(link) if talk else accepted
    finally:
        await link.send_input({"type": "websocket.disconnect", "code": 1000})
        await link.wait(30)


def converse(*args, **options):
    return asyncio.run(conversation(*args, **options))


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
    assert not converse(path, cookie_of(operator), origin=b"http://127.0.0.1:9")
    assert not converse(path, cookie_of(operator), origin=b"")
    assert not converse("/ws/nothing/", cookie_of(operator))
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


def test_being_disabled_signed_out_or_reset_closes_an_open_socket(settings, db):
    settings.REQUIRE_TOTP = True
    disabled, signed_out, reset = (cast.user(Role.OPERATOR, statewide=True) for _ in range(3))
    cookies = {}
    for user in (disabled, signed_out, reset):
        client = Client()
        client.force_login(user)
        session = client.session
        session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.create(user=user).persistent_id
        session.save()
        cookies[user] = session.session_key

    def after(user, change):
        async def talk(link):
            await change()
            return (await next_news(link))["code"]

        return conversation("/ws/control-room/", f"sessionid={cookies[user]}".encode(), talk)

    async def all_three():
        return await asyncio.gather(
            after(disabled, lambda: User.objects.filter(pk=disabled.pk).aupdate(is_active=False)),
            after(signed_out, Session.objects.filter(pk=cookies[signed_out]).adelete),
            after(reset, TOTPDevice.objects.filter(user=reset).adelete),
        )

    assert asyncio.run(all_three()) == [NOT_ALLOWED] * 3


async def ask(link, view):
    await link.send_input({"type": "websocket.receive", "text": json.dumps(view)})
    return await next_news(link)


def test_an_owners_map_holds_only_their_vehicles(bus, feed):
    feed(frames.report(bus.imei), frames.report(cast.bus().imei))

    async def talk(link):
        return await ask(link, ["nonsense"]), await ask(link, WHOLE_STATE)

    owner = cast.user(Role.OWNER, owner=bus.vehicle.owner)
    refusal, news = converse("/ws/map/", cookie_of(owner), talk)
    assert refusal["type"] == "refused"
    assert [marker[:3] for marker in news["vehicles"]] == [[bus.vehicle.number, 25.569, 91.883]]


def test_after_the_first_picture_a_map_gets_only_what_changed_merged(operator, bus, feed):
    feed(*(frames.report(one.imei, time=frames.ago(seconds=9)) for one in (bus, cast.bus())))
    steps = [
        frames.report(bus.imei, time=frames.ago(seconds=age), at=(lat, 91.883))
        for age, lat in ((2, 25.57), (1, 25.571))
    ]

    async def talk(link):
        first = await ask(link, WHOLE_STATE)
        await sync_to_async(feed)(*steps)
        return first, await next_news(link)

    first, then = converse("/ws/map/", cookie_of(operator), talk)
    assert (first["whole"], len(first["vehicles"])) == (True, 2)
    assert (then["whole"], then["count"], then["gone"]) == (False, 2, [])
    assert [marker[:2] for marker in then["vehicles"]] == [[bus.vehicle.number, 25.571]]


def test_a_map_says_when_it_stands_still_and_then_starts_afresh(operator, bus, feed):
    feed(frames.report(bus.imei))

    @sync_to_async
    def rename(old, new):
        with connection.cursor() as cursor:
            cursor.execute(f"ALTER TABLE {old} RENAME TO {new}")

    async def talk(link):
        await rename("tracking_positionbatch", "out_of_reach")
        try:
            stalled = await ask(link, WHOLE_STATE)
        finally:
            await rename("out_of_reach", "tracking_positionbatch")
        while (news := await next_news(link)) == stalled:
            pass
        return stalled["type"], news["whole"], news["count"]

    assert converse("/ws/map/", cookie_of(operator), talk) == ("stalled", True, 1)


def test_a_panic_does_not_wait_for_a_map_that_is_loading(operator, bus, feed, monkeypatch):
    is_loading, may_finish = threading.Event(), threading.Event()

    def slow_markers():
        is_loading.set()
        may_finish.wait(60)
        return []

    monkeypatch.setattr(loading, "all_markers", slow_markers)
    cookie = cookie_of(operator)

    async def hear_of_a_panic(link):
        await sync_to_async(feed)(frames.panic(bus.imei))
        return await next_news(link)

    async def talk(link):
        await link.send_input({"type": "websocket.receive", "text": "{}"})
        await asyncio.to_thread(is_loading.wait, 30)
        try:
            return await conversation("/ws/control-room/", cookie, hear_of_a_panic)
        finally:
            may_finish.set()
            await next_news(link)

    assert converse("/ws/map/", cookie, talk)["case"] == bus.case.pk
