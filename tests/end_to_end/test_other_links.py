"""Devices that hold no socket, from panic to closed case, with the demo's simulator as device."""

import re

import httpx
import pytest

from tests.support.waiting import eventually


def press_in_sandbox(demo, **form):
    with httpx.Client(base_url=demo.facts["sandbox"], trust_env=False) as sandbox:
        token = re.search(r'"X-CSRFToken": "(\w+)"', sandbox.get("/").text)[1]
        sandbox.post("/press/", data=form, headers={"X-CSRFToken": token}).raise_for_status()


@pytest.mark.parametrize(("by", "carrier"), [("", "HTTP"), ("sms", "SMS")])
def test_a_device_without_a_socket_goes_from_panic_to_closed_case(demo, by, carrier):
    _, number = demo.spare("vltdata")
    press_in_sandbox(demo, vehicle=number, by=by)
    [case] = eventually(lambda: demo.cases(number))
    demo.api("POST", f"emergencies/{case['id']}/forward/")
    eventually(lambda: demo.cases(number)[0]["state"] == "forwarded")
    demo.api("POST", f"emergencies/{case['id']}/stop/", json={"reason": "help_arrived"})
    eventually(lambda: demo.cases(number)[0]["state"] == "closed")
    [sent] = [step for step in demo.cases(number)[0]["timeline"] if step["kind"] == "stop_sent"]
    assert sent["text"].endswith(f"(by {carrier})")
