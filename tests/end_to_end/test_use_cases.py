"""The SOP's three use cases, from bytes on a socket to a closed case, in Chromium."""

import re

from playwright.sync_api import expect

from tests.support import frames
from tests.support.ingest import read_until

NEAR_JOWAI = (25.512, 92.276)


def queue_entry(page, number):
    return page.locator(".queue .entry", has_text=number)


def confirm_stop(page, tracker, imei, stopper):
    read_until(tracker, b"SET EO")
    expect(page.locator("#case-status")).to_have_text(f"STOP EMERGENCY TO VLTD: SEND BY {stopper}")
    expect(page.locator(".timeline")).to_contain_text(
        f"STOP EMERGENCY TO VLTD: INITIATED BY {stopper}"
    )
    tracker.sendall(frames.off(imei))
    expect(page.locator("#case-status")).to_have_text("EMERGENCY OFF")


def expect_forwarded(page):
    expect(page.locator("#case")).to_contain_text(
        "Emergency Request Successfully Forwarded to ERSS"
    )
    expect(page.locator("#case-status")).to_have_text("EMERGENCY ALERT FORWARDED TO ERSS")


def test_crew_does_not_answer_twice_so_erss_takes_the_case_and_stops_it(demo, sign_in, sandbox):
    page = sign_in("operator")
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.report(imei, time=frames.ago(seconds=9), at=NEAR_JOWAI))
        expect(page.locator(f".vehicle[title={number}]")).to_be_attached()
        tracker.sendall(frames.panic(imei, at=NEAR_JOWAI))
        expect(page).to_have_title(re.compile("PANIC"))
        expect(queue_entry(page, number)).to_contain_text("12 km NE of Jowai, West Jaintia Hills")
        queue_entry(page, number).click()
        expect(page).not_to_have_title(re.compile("PANIC"))

        popup = page.locator(".leaflet-popup")
        expect(popup).to_contain_text("Demo Driver")
        expect(popup.locator("a.phone").first).to_have_attribute(
            "href", re.compile(r"tel:\+91\d{10}")
        )
        expect(page.locator("#use-case")).to_contain_text("Use case 1")
        page.locator("#unanswered").click()
        expect(page.locator("#next-step")).to_contain_text("again")
        page.locator("#unanswered").click()
        expect(page.locator("#next-step")).to_contain_text("Forward to ERSS")
        popup.get_by_role("button", name="Forward to ERSS").click()
        expect_forwarded(page)

        expect(sandbox.locator("#inboxes")).to_contain_text(f"Panic button pressed in {number}")
        incident = sandbox.locator("#desk article", has_text=number)
        tracker.sendall(frames.panic(imei, at=(25.436, 92.191)))
        expect(incident).to_contain_text(
            re.compile(r"Open\s*Jowai, West Jaintia Hills"), timeout=40_000
        )
        incident.get_by_role("button", name="Help arrived").click()
        confirm_stop(page, tracker, imei, "ERSS")
    expect(queue_entry(page, number)).to_have_count(0)


def test_owner_says_it_was_an_accident_and_three_clicks_stop_it(demo, sign_in):
    imei, number = demo.spare()
    demo.shell(f"CrewMember.objects.filter(vehicle__number='{number}').delete()")
    page = sign_in("operator")
    with demo.connect() as tracker:
        tracker.sendall(frames.report(imei, "EA,10", flag=True))
        queue_entry(page, number).click()
        expect(page.locator("#use-case")).to_contain_text("Use case 2")
        expect(page.locator(".leaflet-popup")).to_contain_text("Demo Owner")
        page.locator("#false-alarm").click()
        page.get_by_role("button", name="Accidental press").click()
        confirm_stop(page, tracker, imei, "CTRL ROOM")
    [case] = demo.cases(number)
    assert (case["state"], case["stop_reason"]) == ("closed", "accidental_press")
    assert any("Called the owner" in step["text"] for step in case["timeline"])


def test_panic_with_tilt_is_forwarded_without_a_call_by_keys_alone(demo, sign_in):
    page = sign_in("operator")
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.report(imei, "TL,22") + frames.panic(imei))
        expect(queue_entry(page, number)).to_contain_text("Tilt")
        expect(page.locator("[data-list=alerts]")).to_contain_text(number)
        page.keyboard.press("n")
        expect(page.locator("#use-case")).to_contain_text("Use case 3")
        expect(page.locator("#next-step")).to_contain_text("no call is needed")
        page.keyboard.press("f")
        page.keyboard.press("Enter")
        expect_forwarded(page)
        page.keyboard.press("s")
        page.keyboard.press("4")
        confirm_stop(page, tracker, imei, "CTRL ROOM")
    assert demo.cases(number)[0]["stop_reason"] == "help_arrived"


def test_with_erss_down_the_operator_sees_it_and_hands_over_by_phone(demo, sign_in, sandbox):
    page = sign_in("operator")
    _, number = demo.spare()
    sandbox.get_by_role("button", name="Take ERSS down").click()
    sandbox.get_by_label("Vehicle").fill(number.lower())
    sandbox.get_by_role("button", name="Press the panic button").click()
    queue_entry(page, number).click()
    page.locator("#panel-forward").click()
    expect(page.locator("#case")).to_contain_text("ERSS has not accepted the case")
    expect(page.locator("#next-step")).to_contain_text("Phone 112")
    page.locator("#handover").click()
    page.keyboard.type("Desk 4 <b>ref 77</b>\n")
    expect(page.locator(".timeline")).to_contain_text("by phone: Desk 4 <b>ref 77</b>")
    assert demo.cases(number)[0]["state"] == "forwarding"

    sandbox.get_by_role("button", name="Bring ERSS back").click()
    expect(page.locator("#case-status")).to_have_text("EMERGENCY ALERT FORWARDED TO ERSS")
    page.locator("#panel-stop").click()
    page.get_by_role("button", name="Test").click()
    # The simulated tracker obeys the stop by itself.
    expect(page.locator("#case-status")).to_have_text("EMERGENCY OFF")
