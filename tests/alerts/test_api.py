import os
import re

import pytest
from django.core.management import call_command

from registry.models import ApiToken, Role
from tests.support import cast, frames


@pytest.fixture
def post(client, operator, case):
    token = ApiToken(user=operator, name="Test").issue()

    def act(action, body=None):
        url, headers = (
            f"/api/v1/emergencies/{case.pk}/{action}/",
            {"Authorization": f"Token {token}"},
        )
        return client.post(url, body or {}, "application/json", headers=headers)

    return act


def test_acting_on_an_unclaimed_case_claims_it(post, operator):
    answer = post("calls", {"answered": False}).json()
    assert answer["claimed_by"] == operator.username
    assert [step["kind"] for step in answer["timeline"]] == ["opened", "claimed", "call_unanswered"]
    assert re.fullmatch(r"[\d-]+T[\d:.]+Z", answer["timeline"][0]["at"])


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "reason"),
        ({"reason": "bored"}, "reason"),
        ({"reason": "test", "remarks": "x" * 501}, "remarks"),
        ({"reason": "test", "remarks": "a\0b"}, "remarks"),
    ],
)
def test_a_bad_stop_names_its_field_and_changes_nothing(post, bus, body, field):
    answer = post("stop", body)
    assert (answer.status_code, list(answer.json()), bus.case.state) == (400, [field], "open")


def test_a_closed_case_refuses_further_steps(post, bus, feed):
    feed(frames.off(bus.imei))
    assert post("stop", {"reason": "test"}).json()["state"] == "closed"
    assert post("forward").status_code == 409


def test_an_rto_may_read_a_case_but_not_act(client, case):
    client.force_login(cast.user(Role.RTO, ["ML05"]))
    assert client.get(f"/api/v1/emergencies/{case.pk}/").json()["state"] == "open"
    assert client.post(f"/api/v1/emergencies/{case.pk}/forward/").status_code == 403


def test_lists_are_filtered_by_a_number_as_typed(client, operator, bus, feed):
    other = cast.bus()
    feed(frames.panic(bus.imei), frames.panic(other.imei), frames.kerala(other.imei, "CRT", "22"))
    client.force_login(operator)
    typed = {"vehicle": other.vehicle.number.lower().replace("t", "-t ")}
    cases = client.get("/api/v1/emergencies/", typed).json()
    assert ([case["id"] for case in cases["results"]], cases["next"]) == ([other.case.pk], None)
    [alert] = client.get("/api/v1/alerts/", typed).json()["results"]
    assert (alert["kind"], alert["count"]) == ("tilt", 1)


def test_the_schema_is_valid_and_names_the_routes(client, operator):
    client.force_login(operator)
    call_command("spectacular", "--validate", "--fail-on-warn", file=os.devnull)
    paths = client.get("/api/v1/schema/?format=json").json()["paths"]
    assert {"/api/v1/emergencies/{id}/stop/", "/api/v1/vehicles/{number}/positions/"} <= set(paths)
