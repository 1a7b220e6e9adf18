import pytest
from asgiref.sync import sync_to_async
from django.db import transaction
from django.utils import timezone

from alerts.rules import consumer
from alerts.rules.tasks import notify
from registry.models import Role, User, Vehicle
from tests.alerts.rules.helpers import rule, start
from tests.support import cast
from tests.vlts.test_websockets import converse, cookie_of, next_news

PATH, API = "/ws/pop-ups/", "/api/v1/pop-ups/"


@pytest.fixture
def owner(bus, monkeypatch):
    monkeypatch.setattr(consumer, "SHORTEST_PAUSE_S", 0)
    rule(parties=["permit_holder"], channels=["pop_up"], cooling_off_minutes=0)
    return cast.user(Role.OWNER, owner=bus.vehicle.owner)


def pop_up(bus):
    start(bus)
    notify()


def listed(client):
    return [one["id"] for one in client.get(API).json()["results"]]


@pytest.mark.django_db(transaction=True)
def test_a_socket_gets_what_it_missed_and_then_what_is_new(bus, owner):
    pop_up(bus)

    async def talk(link):
        missed = await next_news(link)
        await sync_to_async(pop_up)(bus)
        return missed, await next_news(link)

    missed, news = converse(PATH, cookie_of(owner), talk)
    assert (missed["count"], news["count"]) == (1, 2)
    assert news["newest"][1] == missed["newest"][0]
    assert news["newest"][0]["vehicle"] == bus.vehicle.number
    assert not converse(PATH, b"")


@pytest.mark.django_db(transaction=True)
def test_a_disabled_user_gets_nothing_more_on_an_open_socket(bus, owner):
    def disable_as_it_comes():
        with transaction.atomic():
            pop_up(bus)
            User.objects.update(is_active=False)

    async def talk(link):
        await next_news(link)
        await sync_to_async(disable_as_it_comes)()
        return await next_news(link)

    assert converse(PATH, cookie_of(owner), talk) == {"type": "websocket.close", "code": 4403}


def test_dismissing_one_or_all_spares_the_rest(bus, owner, client, operator):
    for _ in range(3):
        pop_up(bus)
    client.force_login(owner)
    newest, middle, oldest = listed(client)
    assert client.post(f"{API}{middle}/dismiss/").status_code == 204
    assert listed(client) == [newest, oldest]
    assert client.post(f"{API}dismiss-all/", {"up_to": "all"}).status_code == 400
    client.post(f"{API}dismiss-all/", {"up_to": middle})
    client.force_login(operator)
    assert client.post(f"{API}{newest}/dismiss/").status_code == 404
    client.post(f"{API}dismiss-all/", {"up_to": newest})
    assert listed(client) == []
    client.force_login(owner)
    assert listed(client) == [newest]


def test_a_pop_up_goes_with_the_vehicle(bus, owner, client):
    pop_up(bus)
    client.force_login(owner)
    assert listed(client)
    Vehicle.objects.update(owner=cast.vehicle().owner)
    assert listed(client) == []
    Vehicle.objects.update(owner=owner.owner, owned_since=timezone.now())
    assert listed(client) == []


def test_a_page_without_a_user_opens_no_socket(db, client):
    assert "pop-ups" not in client.get("/accounts/login/").text
