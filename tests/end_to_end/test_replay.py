from types import SimpleNamespace
from urllib.parse import urlencode

import gpxpy
from playwright.sync_api import expect

from tests.support.waiting import eventually
from tests.tracking.trips.roads import MIDNIGHT, NOON, after, road


def test_a_day_sent_newest_first_is_replayed_scrubbed_and_downloaded(demo, sign_in):
    imei, number = demo.spare()
    bus = SimpleNamespace(imei=imei)
    sent = road(bus, [0, 2, 4, 900, 8, 10])
    sent += road(bus, [10, 10.1, 9.9, 10], start=after(minutes=2), every=200, speed=0)
    sent += road(bus, [14, 18], start=after(minutes=13), speed=60)
    span = urlencode({"vehicle": number, "from": NOON.isoformat(), "to": MIDNIGHT.isoformat()})
    with demo.connect() as link:
        link.sendall(b"".join(reversed(sent)))
        eventually(lambda: demo.api("GET", f"history/journey/?{span}").json()["reports"] == 12)

    page = sign_in("operator", width=390)
    page.goto(f"{demo.facts['web']}/replay/")
    page.get_by_label("Vehicle number or IMEI").fill(number.lower())
    page.get_by_label("From (IST)").fill(f"{NOON:%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".figures")).to_contain_text("2.0 km")
    expect(page.locator("#journey b")).to_have_text(["Trip", "Stop", "Trip"])
    expect(page.locator("#map .sign.jump")).to_have_count(1)
    expect(page.locator("#chart .speed")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    readout, scrubber = page.locator("#readout"), page.get_by_role("slider", name="Time")
    for _ in range(3):
        scrubber.press("ArrowRight")
    expect(readout).to_contain_text("12:01:20 40 km/h · 25.57700, 91.88300")
    page.get_by_role("button", name="Stop 10 min").click()
    expect(readout).to_contain_text("12:01:40")
    page.get_by_role("button", name="Play").click()
    expect(readout).to_contain_text("12:13:20 60 km/h · 25.58700")
    expect(page.get_by_role("button", name="Play")).to_be_visible()

    with page.expect_download() as download:
        page.get_by_role("link", name="GPX").click()
    assert gpxpy.parse(download.value.path().read_text()).get_track_points_no() == 12
