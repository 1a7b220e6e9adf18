"""VLTS as pip installs it, away from the checkout. It needs a package index."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import frames
from tests.support.browser import sign_in_on
from tests.support.site import RunningDemo

ROOT = Path(__file__).parents[2]


def wheel(pip, folder):
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("vlts-*.whl"))


def git_url(pip, folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.timeout(900)
@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_demo_shows_a_panic_on_its_map(tmp_path, new_page, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pip = [tmp_path / "venv/bin/pip", "--quiet"]
    pins = ["--constraint", ROOT / "requirements.txt"]
    subprocess.run([*pip, "install", *pins, source(pip, tmp_path)], check=True)

    program = [tmp_path / "venv/bin/vlts"]
    with RunningDemo(tmp_path, "demo", "--vehicles=5", program=program) as demo:
        page = new_page()
        sign_in_on(page, demo, "operator")
        imei, number = demo.spare()
        with demo.connect() as tracker:
            tracker.sendall(frames.panic(imei))
            page.locator(".queue .entry", has_text=number).click()
        expect(page.locator(".leaflet-popup")).to_contain_text(number)

        hindi = new_page(locale="hi")
        hindi.goto(demo.facts["web"])
        expect(hindi.get_by_role("heading")).to_contain_text("साइन इन")
