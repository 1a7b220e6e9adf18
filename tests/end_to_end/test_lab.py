"""A manufacturer's visit to the conformance lab, in Chromium."""

from playwright.sync_api import expect

from tests.support import frames
from tests.support.ingest import read_until

IMEI = "991000000000001"


def test_a_manufacturer_tries_a_device_and_prints_its_report(demo, sign_in):
    page = sign_in("manufacturer")
    page.get_by_role("link", name="Conformance lab").click()
    page.get_by_label("IMEI").fill(IMEI)
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text(demo.facts["tcp"])).to_be_visible()
    with demo.connect() as tracker:
        tracker.sendall(frames.report(IMEI).replace(b",21,404,", b",99,404,") + frames.panic(IMEI))
        expect(page.locator("li", has_text="Emergency on")).to_contain_text("✓ Seen")
        expect(page.locator("#departures")).to_contain_text("PVT · GSM signal")
        page.get_by_role("button", name="Send: Stop an emergency").click()
        read_until(tracker, b"SET EO")
        tracker.sendall(frames.off(IMEI))
        expect(page.locator("#trial-stop")).to_contain_text("Acknowledged")

        page.emulate_media(media="print")
        expect(page.get_by_role("button")).to_have_count(0)
        expect(page.locator("#departures")).to_be_visible()
        page.emulate_media(media="screen")

        page.get_by_role("link", name="Raw frames").click()
        expect(page.locator("#frames")).to_contain_text("PANIC")
        tracker.sendall(frames.report(IMEI, speed=47))
        expect(page.locator("#frames")).to_contain_text("47 km/h")
