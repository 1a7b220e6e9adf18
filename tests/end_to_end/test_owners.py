"""The owner's app on a small phone."""

import re

import pytest
from playwright.sync_api import expect

from tests.end_to_end.test_control_room import entry, finish
from tests.support import frames

PHONE = 360
KEPT = "caches.open('offline').then((cache) => cache.keys()).then((all) => all.map((r) => r.url))"


@pytest.fixture(scope="module")
def own(demo):
    """A spare vehicle that is handed to the demo's owner."""
    imei, number = demo.spare()
    owner = "User.objects.get(username='owner').owner"
    demo.shell(f"Vehicle.objects.filter(number='{number}').update(owner={owner})")
    return imei, number


def open_vehicle(sign_in, number):
    page = sign_in("owner", width=PHONE)
    page.locator(".vehicle-card", has_text=number).click()
    return page


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE


def test_a_crew_change_reaches_the_operators_open_case(demo, sign_in, own):
    imei, number = own
    operator, phone = sign_in("operator"), open_vehicle(sign_in, number)
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei))
        entry(operator, number).click()
        expect(operator.locator("#case")).to_contain_text("Driver")
        phone.get_by_role("link", name="Crew").click()
        phone.get_by_role("link", name="Change").first.click()
        phone.get_by_label("Name").fill("Test Relief Driver")
        phone.get_by_label("Mobile number").fill("90003 00077")
        phone.get_by_role("button", name="Save").click()
        expect(operator.locator("#next-step")).to_contain_text("Test Relief Driver")
        expect(operator.locator("#case")).to_contain_text("90003 00077")
        assert fits(phone)
        finish(demo, tracker, imei, number)


def test_a_link_opens_without_a_login_until_it_is_revoked(demo, browser, sign_in, own):
    imei, number = own
    phone = open_vehicle(sign_in, number)
    with demo.connect() as tracker:
        tracker.sendall(frames.report(imei, time=frames.ago(seconds=-2), speed=47))
        expect(phone.locator("main")).to_contain_text("47 km/h")
    expect(phone.locator(".spot")).to_be_visible()
    assert fits(phone)
    phone.get_by_role("link", name="Share position").click()
    phone.get_by_label("Who is it for?").fill("Test parents")
    phone.get_by_role("button", name="Make the link").click()
    link = phone.get_by_label("Your new link").input_value()
    assert fits(phone)
    with browser.new_context(viewport={"width": PHONE, "height": 700}) as stranger:
        parent = stranger.new_page()
        parent.clock.install()
        parent.goto(link)
        expect(parent.locator("main")).to_contain_text(re.compile(f"{number}.*Shillong.*ago", re.S))
        expect(parent.locator(".spot")).to_be_visible()
        expect(parent.locator(".district").first).to_be_attached()
        assert fits(parent)
        phone.get_by_role("button", name="Revoke").click()
        expect(phone.locator("main")).to_contain_text("Revoked")
        parent.clock.fast_forward(11_000)
        expect(parent.get_by_role("heading")).to_have_text("This link no longer works")
        assert number not in parent.content()


def test_every_tab_fits_the_phone_in_hindi(sign_in, own):
    phone = open_vehicle(sign_in, own[1])
    phone.get_by_role("button", name="हिन्दी").click()
    expect(phone.get_by_role("heading", name="ट्रैकर और सिम")).to_be_visible()
    for name in ("नक्शा", "अलर्ट", "शिकायतें", "और", "वाहन"):
        tab = phone.locator(".top nav").get_by_role("link", name=name)
        box = tab.bounding_box()
        assert min(box["width"], box["height"]) >= 44
        tab.click()
        expect(tab).to_have_attribute("aria-current", "page")
        phone.wait_for_load_state()
        assert fits(phone), name


def test_offline_it_says_so_and_has_kept_nobodys_data(sign_in, own):
    phone = open_vehicle(sign_in, own[1])
    phone.wait_for_function("() => navigator.serviceWorker.controller")
    phone.reload()
    assert phone.context.new_cdp_session(phone).send("Page.getAppManifest")["errors"] == []
    kept = {url.split("/", 3)[3] for url in phone.evaluate(KEPT)}
    assert kept == {"app/offline/", "static/css/site.css", "static/icon.svg"}
    phone.context.set_offline(True)
    phone.reload()
    expect(phone.get_by_role("heading", name="No connection")).to_be_visible()
