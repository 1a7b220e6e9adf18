"""A key made in admin, a visitor's emergency worked in the control room, and the API's page."""

import re

import httpx
from playwright.sync_api import expect

from tests.end_to_end.test_control_room import entry
from tests.support.browser import COUNT_SIRENS


def make_key(admin, demo):
    admin.goto(f"{demo.facts['web']}/admin/vlts/sharingkey/add/")
    admin.get_by_label("Authority").fill("Test State centre")
    admin.get_by_label("Hand-over of emergencies").check()
    admin.get_by_label("Its control room's phone").fill("0361 000 0000")
    admin.get_by_label("Fallback office").select_option(index=1)
    admin.get_by_role("button", name="Save", exact=True).click()
    return re.search(r"vlts_\w+", admin.locator(".messagelist").inner_text())[0]


def test_a_visitors_emergency_sounds_and_its_sender_sees_the_outcome(demo, sign_in):
    headers = {"Authorization": f"Bearer {make_key(sign_in('admin'), demo)}"}
    page, url = sign_in("operator", COUNT_SIRENS), f"{demo.facts['web']}/api/v1/sharing/hand-overs/"
    body = {"reference": "T-1", "vehicle": "AS01ZZ0001", "lat": 25.902, "lon": 91.877}
    body["contacts"] = [{"role": "driver", "name": "Test Visitor", "phone": "9000300001"}]
    with httpx.Client(headers=headers, trust_env=False, timeout=30) as sender:
        status = f"{url}{sender.post(url, json=body).json()['id']}/"
        page.wait_for_function("() => sirens === 1")
        entry(page, "AS01ZZ0001").click()
        expect(page.locator("#case .referral")).to_contain_text("Handed over by Test State centre")
        expect(page.locator("#case")).to_contain_text("36100 00000")
        page.locator("#panel-forward").click()
        expect(page.locator("#case-status")).to_have_text("EMERGENCY ALERT FORWARDED TO ERSS")
        page.locator("#panel-stop").click()
        page.locator("#stop-dialog").get_by_role("button", name="Help arrived").click()
        expect(entry(page, "AS01ZZ0001")).to_have_count(0)
        assert sender.get(status).json()["outcome"] == "help_arrived"


def test_the_schema_is_browsed_and_tried_without_another_host(demo, sign_in):
    page = sign_in("operator")
    page.goto(f"{demo.facts['web']}/api/docs/#/wall/wall_retrieve")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("vehicles_now")
    expect(page.locator("script:not([src])")).to_have_count(0)
