"""Times the demo's start, and a panic's way from a socket to an open page: `make timings`."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support import frames
from tests.support.browser import QUIET, sign_in_on
from tests.support.site import RunningDemo

PANICS = 40
# The page notes the moment itself, so that Playwright's own delay is not counted.
WATCH = """number => { window.shown = new Promise(resolve => new MutationObserver((_, watcher) => {
  if (!document.querySelector(".queue").textContent.includes(number)) return;
  watcher.disconnect();
  requestAnimationFrame(() => resolve(Date.now()));
}).observe(document.querySelector(".queue"), {childList: true})) }"""


def panic_delays_ms(demo, page, terminator):
    for _ in range(PANICS):
        imei, number = demo.spare()
        page.evaluate(WATCH, number)
        with demo.connect() as tracker:
            sent_ms = time.time() * 1000
            tracker.sendall(frames.panic(imei).removesuffix(b"*") + terminator)
            yield page.evaluate("shown") - sent_ms
        time.sleep(0.3)


def main():
    with tempfile.TemporaryDirectory() as folder:
        arguments = (Path(folder), "demo", f"--spare={2 * PANICS}")
        for start in ("First", "Warm", "Warm", "Warm"):
            began = time.monotonic()
            with RunningDemo(*arguments):
                print(f"{start} start: {time.monotonic() - began:.1f} s")
        with RunningDemo(*arguments) as demo, sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=QUIET
            )
            page = browser.new_page()
            sign_in_on(page, demo, "operator")
            page.get_by_text("● Live").wait_for()
            for name, terminator in (("Whole", b"*"), ("Unterminated", b"")):
                delays = list(panic_delays_ms(demo, page, terminator))
                median, worst = statistics.median(delays), max(delays)
                print(f"{name} panic to page: median {median:.0f} ms, worst {worst:.0f} ms")


if __name__ == "__main__":
    main()
