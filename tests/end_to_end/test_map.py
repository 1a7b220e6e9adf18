"""The live map and the video wall."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import frames
from tests.support.waiting import eventually

COUNT = 120
FAR_AWAY = (10.0, 76.3)
MAKE_BUSES = f"""
from tests.support import cast
for serial in range(7000, {7000 + COUNT}):
    cast.serials = iter([serial] * 3)
    cast.bus("ML97", crew=False)
"""


def imei(index):
    return f"99000000{7000 + index:07}"


def number(index):
    return f"ML97T{7000 + index}"


def near_tura(index):
    return 25.5 + index // 11 * 0.002, 90.19 + index % 11 * 0.002


def report(demo, index, **options):
    with demo.connect() as tracker:
        tracker.sendall(frames.report(imei(index), **options))


@pytest.fixture(scope="module", autouse=True)
def _crowd(demo):
    """Parked at Tura, but for the first. Afterwards they leave the state, and others' maps."""
    demo.shell(MAKE_BUSES)
    for index in range(COUNT):
        speed = 0 if index else 55
        report(demo, index, time=frames.ago(seconds=5), at=near_tura(index), speed=speed)
    eventually(lambda: demo.api("GET", "map/?office=ML97").json()["count"] == COUNT)
    yield
    for index in range(COUNT):
        report(demo, index, at=FAR_AWAY, speed=0)


def marker(page, index):
    return page.locator(f".vehicle[title={number(index)}]")


def test_a_cluster_opens_into_vehicles_and_filters_narrow_them(demo, sign_in):
    page = sign_in("supervisor")
    page.goto(demo.facts["web"] + "/map/")
    page.get_by_label("Office").select_option("ML97")
    count = page.locator("#vehicle-count")
    expect(count).to_have_text(f"{COUNT} vehicles in view")
    expect(page.locator(".cluster")).to_have_text([str(COUNT)])
    page.locator(".cluster").click()
    expect(page.locator(".leaflet-control-scale-line")).to_have_text("5 km")
    page.locator("[name=place]").select_option("Tura")
    expect(page.locator(".leaflet-control-scale-line")).to_have_text("1 km")
    page.get_by_role("button", name="Zoom in").click()
    expect(page.locator(".vehicle")).to_have_count(COUNT)
    page.get_by_label("Status").select_option("moving")
    expect(page.locator(".vehicle")).to_have_count(1)
    expect(marker(page, 0)).to_be_visible()
    page.get_by_role("button", name="Clear filters").click()
    page.get_by_label("Owner").fill("Test Owner 7042")
    page.get_by_role("button", name="Test Owner 7042").click()
    expect(count).to_have_text("1 vehicle in view")
    marker(page, 42).click()
    expect(page.locator("#card")).to_contain_text(number(42))


def test_a_vehicle_is_found_by_its_imei_and_followed_on_a_phone(demo, sign_in):
    page = sign_in("supervisor", width=390)
    page.goto(demo.facts["web"] + "/map/")
    page.get_by_label("Find a vehicle").fill(imei(7)[5:])
    page.get_by_role("button", name=number(7)).click()
    card = page.locator("#card")
    expect(card).to_contain_text(re.compile(r"Last fix.*ago.*Last contact.*ago", re.S))
    expect(page).to_have_url(re.compile(rf"\?follow={number(7)}"))
    report(demo, 7, at=(25.56, 90.2))
    expect(page.locator("#vehicle-count")).to_have_text("1 vehicle in view")
    page.reload()
    expect(marker(page, 7)).to_be_in_viewport()
    expect(card).to_contain_text("5 km N of Tura")
    expect(card.get_by_role("button", name="Stop following")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_an_owner_cannot_follow_anothers_vehicle(demo, sign_in):
    page = sign_in("owner")
    page.goto(f"{demo.facts['web']}/map/?follow={number(1)}")
    expect(page.locator("#map-notice")).to_have_text(f"You have no vehicle numbered {number(1)}.")
    expect(page.locator("#vehicle-count")).to_have_text("0 vehicles in view")


def test_the_wall_shows_a_case_a_dead_link_and_an_upgrade_by_itself(demo, sign_in):
    page = sign_in("supervisor")
    sockets = []
    page.route_web_socket("**/ws/map/", lambda link: sockets.append(link.connect_to_server()))
    page.goto(demo.facts["web"] + "/wall/")
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei(3), at=near_tura(3)))
        expect(page.locator(".wall-cases article", has_text=number(3))).to_contain_text("Tura")
        expect(page.locator(".emergency", has_text=number(3))).to_be_visible()
        tracker.sendall(frames.off(imei(3), at=near_tura(3)))
        [case] = demo.cases(number(3))
        demo.api("POST", f"emergencies/{case['id']}/stop/", json={"reason": "test"})
        eventually(lambda: demo.cases(number(3))[0]["state"] == "closed")

    sockets[0].close()
    expect(page.locator("#link-down")).to_be_visible()
    expect(page.locator("#link-state")).to_be_visible()
    expect(page.locator(".emergency", has_text=number(3))).to_have_count(0)

    with page.expect_event("load"):
        page.evaluate("""() => {
            document.documentElement.dataset.edition = "an older one";
            performance.now = () => 100_000;
        }""")
    page.context.clear_cookies()
    expect(page.locator("#signed-out")).to_be_visible()
