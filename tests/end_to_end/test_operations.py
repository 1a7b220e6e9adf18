"""A whole site watches itself: real beat, workers, ingest, web and browser."""

import json
import re

import httpx
from playwright.sync_api import expect

from tests.end_to_end.test_control_room import entry, finish
from tests.support import frames
from tests.support.browser import COUNT_SIRENS
from tests.support.waiting import eventually

# An address that has failed for five minutes, as the worker would have recorded it.
FAIL = """
from datetime import timedelta
from django.utils import timezone
from vlts.models.operations import Drill, Pulse
now = timezone.now()
for minutes in (5, 0):
    sent_at = now - timedelta(minutes=minutes)
    Drill.objects.create(token=minutes, address="gone:1", sent_at=sent_at, fault="unreachable")
Pulse.objects.filter(name="watch").update(since=now - timedelta(minutes=6))
"""
RECOVER = """
from vlts.models.operations import Drill
Drill.objects.filter(address="gone:1").delete()
"""


def test_a_running_site_passes_its_own_checks_and_logs_only_json(demo):
    def states():
        return {part["state"] for part in demo.api("GET", "status/").json()["parts"]}

    eventually(lambda: not states() & {"down", "doubtful"}, 60)
    for url in (demo.facts["web"], f"http://{demo.facts['tcp']}"):
        assert httpx.get(f"{url}/readyz", trust_env=False).text == "ready\n"
    httpx.get(f"{demo.facts['web']}/shared/madeupsecret/", trust_env=False)
    logs = demo.folder / "data" / "logs"
    lines = [
        json.loads(line)
        for name in ("web", "ingest", "worker-emergency", "worker-routine", "beat")
        for line in (logs / f"{name}.log").read_text().splitlines()
    ]
    assert any(line["message"].startswith("GET /shared/<") for line in lines)
    assert "madeupsecret" not in str(lines)


def test_a_failing_synthetic_panic_sounds_gives_way_to_a_real_one_and_can_be_silenced(
    demo, sign_in, sandbox
):
    page, (imei, number) = sign_in("operator", COUNT_SIRENS), demo.spare()
    banner = page.locator("#site-alarm")
    demo.shell(FAIL)
    try:
        expect(banner).to_contain_text("Test panics have been failing since")
        page.wait_for_function("() => sirens === 1")
        with demo.connect() as link:
            link.sendall(frames.panic(imei))
            expect(page).to_have_title(re.compile("PANIC"))
        assert page.evaluate("sirens") == 1

        banner.get_by_role("button", name="Acknowledge").click()
        expect(banner).to_have_class("banner warning")
        assert page.evaluate("sirens") == 1
        entry(page, number).click()
        page.wait_for_function("() => sirens === Number(document.title.includes('PANIC'))")
        expect(sandbox.locator("#inboxes")).to_contain_text("Real panics may be missed")
        with demo.connect() as link:
            finish(demo, link, imei, number)
    finally:
        demo.shell(RECOVER)
    expect(banner).to_be_hidden()
