"""The alarm, two people on one case, and what the page says when things break."""

import re
import signal

from playwright.sync_api import expect

from tests.support import frames
from tests.support.browser import COUNT_SIRENS
from tests.support.ingest import read_until
from tests.support.waiting import eventually

# Headless Chromium blocks no sound, so this does as a desktop one would.
BLOCK_SOUND = """
    window.AudioContext = class extends AudioContext {
      constructor() { super(); this.suspend(); }
    }"""


def entry(page, number):
    return page.locator(".queue .entry", has_text=number)


def finish(demo, tracker, imei, number, role="operator"):
    [case] = demo.cases(number)
    tracker.sendall(frames.off(imei))
    demo.api("POST", f"emergencies/{case['id']}/stop/", role, json={"reason": "test"})
    eventually(lambda: demo.cases(number)[0]["state"] == "closed")


def test_the_alarm_loops_on_every_console_until_someone_claims(demo, sign_in):
    operator, supervisor = (sign_in(role, COUNT_SIRENS) for role in ("operator", "supervisor"))
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei))
        entry(supervisor, number).click()
        for page in (operator, supervisor):
            page.wait_for_function("() => sirens === 1")
        entry(operator, number).click()
        supervisor.wait_for_function("() => sirens === 0")
        expect(supervisor.locator("#case")).to_contain_text("Demo Operator is working this case")
        expect(supervisor.locator("#panel-stop")).to_be_disabled()
        supervisor.get_by_role("button", name="Take over").click()
        expect(operator.locator("#case")).to_contain_text("Demo Supervisor is working this case")
        supervisor.get_by_role("button", name="Demo Operator", exact=True).click()
        operator.wait_for_function("() => sirens === 1")
        operator.get_by_role("button", name="I am on it").click()
        operator.wait_for_function("() => sirens === 0")
        finish(demo, tracker, imei, number)


def test_a_panic_is_pushed_and_does_not_wait_for_the_pages_timer(demo, sign_in):
    page = sign_in("operator")
    # Or the socket caught below could be this page's, and not the reloaded one's.
    expect(page.locator("#link-state")).to_contain_text("Live")
    with page.expect_websocket(lambda socket: "control-room" in socket.url) as opening:
        page.reload()
    expect(page.locator("#link-state")).to_contain_text("Live")
    imei, number = demo.spare()
    with demo.connect() as tracker:
        with opening.value.expect_event("framereceived", lambda frame: "changed" in frame):
            tracker.sendall(frames.panic(imei))
        expect(entry(page, number)).to_be_visible()
        finish(demo, tracker, imei, number)


def test_the_alarm_does_not_wait_for_the_queue_to_load(demo, sign_in):
    page = sign_in("operator", COUNT_SIRENS)
    expect(page.locator("#link-state")).to_contain_text("Live")
    page.route("**/control-room/lists/", lambda route: route.abort())
    expect(page.locator("#load-failed")).to_be_visible()
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei))
        page.wait_for_function("() => sirens === 1")
        finish(demo, tracker, imei, number)
    page.unroute("**/control-room/lists/")
    page.wait_for_function("() => sirens === 0")


def test_the_page_says_when_sound_is_blocked(sign_in):
    page = sign_in("operator", BLOCK_SOUND)
    expect(page.locator("#sound-blocked")).to_be_visible()
    page.get_by_role("button", name="Turn sound on").click()
    expect(page.locator("#sound-blocked")).to_be_hidden()


def test_a_dead_link_is_shown_and_what_it_missed_is_loaded(demo, sign_in):
    page = sign_in("operator")
    expect(page.locator("#link-state")).to_contain_text("Live")
    imei, number = demo.spare()
    web = demo.child("vlts.asgi")
    with demo.connect() as tracker:
        web.suspend()
        try:
            tracker.sendall(frames.panic(imei))
            expect(page.locator("#link-down")).to_be_visible()
        finally:
            web.kill()
        expect(entry(page, number)).to_be_visible(timeout=60_000)
        expect(page.locator("#link-down")).to_be_hidden()
        finish(demo, tracker, imei, number)


def test_with_the_database_down_the_alarm_still_sounds_and_the_case_follows(demo, sign_in):
    page = sign_in("operator")
    expect(page.locator("#link-state")).to_contain_text("Live")
    imei, number = demo.spare()
    postgres = demo.child("bin/postgres")
    with demo.connect() as tracker:
        # Paused, the supervisor cannot restart the database.
        demo.process.send_signal(signal.SIGSTOP)
        try:
            postgres.send_signal(signal.SIGINT)
            eventually(lambda: postgres.status() == "zombie")
            tracker.sendall(frames.panic(imei))
            expect(page.locator("#provisional")).to_contain_text(
                re.compile(f"{number}.*Demo Driver")
            )
            expect(page).to_have_title(re.compile("PANIC"))
            expect(page.locator("#load-failed")).to_be_visible()
        finally:
            demo.process.send_signal(signal.SIGCONT)
        expect(entry(page, number)).to_be_visible(timeout=60_000)
        expect(page.locator("#provisional")).to_be_empty()
        finish(demo, tracker, imei, number)


def test_a_supervisor_closes_a_case_whose_device_never_confirms(demo, sign_in):
    page = sign_in("supervisor")
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei))
        entry(page, number).click()
        page.locator("#popup-stop").click()
        page.get_by_role("button", name="Device fault").click()
        read_until(tracker, b"SET EO")
        page.locator("#force-close").click()
        page.keyboard.press("Enter")
        page.locator("#tab-stuck").click()
        expect(page.locator("[data-list=stuck]")).to_contain_text(number)
