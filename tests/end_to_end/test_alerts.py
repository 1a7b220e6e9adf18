from playwright.sync_api import expect

from tests.support import frames
from tests.support.waiting import eventually


def test_a_ticked_alert_outlasts_a_refresh_and_is_closed_with_a_note(demo, sign_in):
    page, (imei, number) = sign_in("rto"), demo.spare()
    with demo.connect() as tracker:
        for age in (60, 40, 20):
            tracker.sendall(frames.report(imei, time=frames.ago(seconds=age), speed=90))
        listed = f"alerts/?vehicle={number}"
        eventually(lambda: [a["count"] for a in demo.api("GET", listed).json()["results"]] == [3])
        page.goto(f"{demo.facts['web']}/{listed}")
        speeding = page.get_by_role("row").filter(has_text="90 km/h, limit 70")
        speeding.get_by_role("checkbox").check()
        page.get_by_label("Note").fill("Warned the driver")
        tracker.sendall(frames.report(imei, "HB,13"))
        braking = page.get_by_role("row").filter(has_text="Harsh braking")
        expect(braking).to_contain_text("Waiting")
    page.get_by_role("button", name="Close", exact=True).click()
    expect(speeding).to_contain_text("Closed")
    expect(braking).to_contain_text("Waiting")
    speeding.get_by_role("link", name="Over speed").click()
    expect(page.locator(".alert-note")).to_contain_text("Warned the driver")
    expect(page.locator("#alert-map .alert-spot")).to_be_visible()
