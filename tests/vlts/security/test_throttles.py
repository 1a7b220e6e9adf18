import pytest

from registry.models import ApiToken, Role
from tests.support import cast, frames

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _three_a_minute(settings, time_machine):
    time_machine.move_to(frames.ago().replace(second=20), tick=False)
    settings.REQUESTS_PER_MINUTE = dict.fromkeys(settings.REQUESTS_PER_MINUTE, 3)


def statuses(ask, *args, **options):
    return [ask(*args, **options).status_code for _ in range(4)]


def token_of(user):
    return {"Authorization": f"Token {ApiToken(user=user, name='Test').issue()}"}


@pytest.mark.parametrize("url", ["/enlisted/", "/api/v1/enlisted/models/", "/map/base/"])
def test_a_public_page_is_throttled_for_one_address_until_the_next_minute(
    client, time_machine, url
):
    assert statuses(client.get, url) == [200, 200, 200, 429]
    refused = client.get(url)
    assert (refused["Retry-After"], b"40 s" in refused.content) == ("40", True)
    assert client.get(url, REMOTE_ADDR="192.0.2.1").status_code == 200
    time_machine.shift(40)
    assert client.get(url).status_code == 200


@pytest.mark.parametrize(
    "addresses",
    [
        [f"2001:db8::{host}" for host in range(4)],
        ["192.0.2.1", "::ffff:192.0.2.1", "192.0.2.1", "::ffff:192.0.2.1"],
    ],
)
def test_one_subscriber_cannot_dodge_it_by_another_address_or_a_header(client, addresses):
    answers = [
        client.get("/enlisted/", REMOTE_ADDR=address, HTTP_X_FORWARDED_FOR=f"198.51.100.{number}")
        for number, address in enumerate(addresses)
    ]
    assert answers[-1].status_code == 429


def test_trying_many_usernames_is_throttled_and_leaves_the_public_pages_open(client):
    tries = [{"username": f"name{number}", "password": "a guess"} for number in range(4)]
    answers = [client.post("/accounts/login/", one).status_code for one in tries]
    assert answers == [200, 200, 200, 429]
    assert client.get("/enlisted/").status_code == 200


def test_guessing_tokens_is_throttled_and_stops_no_real_token(client, operator):
    guess = {"Authorization": "Token 0000"}
    assert statuses(client.get, "/api/v1/vehicles/", headers=guess) == [401, 401, 401, 429]
    assert client.get("/api/v1/vehicles/", headers=token_of(operator)).status_code == 200


def test_each_login_has_an_allowance_of_its_own(client, bus):
    for user in (cast.user(Role.RTO), cast.user(Role.OWNER, owner=bus.vehicle.owner)):
        answers = statuses(client.get, "/api/v1/vehicles/", headers=token_of(user))
        assert answers == [200, 200, 200, 429]
        client.force_login(user)
        assert client.get("/vehicles/").status_code == 429


def test_nothing_that_answers_a_panic_is_throttled(client, operator, bus, feed):
    feed(frames.panic(bus.imei))
    headers = token_of(operator)
    assert statuses(client.get, "/api/v1/vehicles/", headers=headers)[-1] == 429
    assert statuses(client.get, "/enlisted/")[-1] == 429

    forward = f"/api/v1/emergencies/{bus.case.pk}/forward/"
    assert client.post(forward, headers=headers).status_code == 200
    assert statuses(client.post, "/erss/callback/") == [401] * 4
    assert statuses(client.post, "/api/v1/sharing/hand-overs/") == [401] * 4
    assert statuses(client.get, f"/firmware/{'0' * 32}.bin") == [404] * 4
    client.force_login(operator)
    assert statuses(client.get, "/control-room/lists/") == [200] * 4
