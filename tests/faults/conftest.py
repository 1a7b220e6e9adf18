import subprocess
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.faults.centre import Centre, Machine, outside_settings
from tests.faults.outside import Erss, Gateway
from tests.faults.traffic import Traffic
from tests.support.browser import COUNT_SIRENS, QUIET, sign_in_on
from tests.support.waiting import eventually, program_or_skip
from vlts.runtime.folder import DataFolder

OWN_MOUNTS = ["unshare", "--user", "--map-root-user", "--mount"]
# Mounts a small disk on the first argument, and then becomes the others.
ON_A_SMALL_DISK = [*OWN_MOUNTS, "sh", "-c", 'mount -t tmpfs -o size=96m small "$0" && exec "$@"']


@pytest.fixture(scope="package")
def erss():
    with closing(Erss()) as service:
        yield service


@pytest.fixture(scope="package")
def gateway():
    with closing(Gateway()) as service:
        yield service


@pytest.fixture(scope="package")
def machine(tmp_path_factory, erss, gateway):
    """One site for every fault. Its journal has a small disk to itself, where that is allowed."""
    folder = tmp_path_factory.mktemp("site")
    journal = folder / "journal"
    journal.mkdir()
    site = Machine(folder, "up", VLTS_JOURNAL=str(journal), **outside_settings(erss, gateway))
    trial = subprocess.run([*ON_A_SMALL_DISK, journal, "true"], capture_output=True)
    site.has_small_disk = trial.returncode == 0
    if site.has_small_disk:
        site.command = [*ON_A_SMALL_DISK, journal, *site.command]
    with site:
        # As the site sees it.
        site.journal = Path(f"/proc/{site.process.pid}/root{journal}")
        yield site


@pytest.fixture(scope="package")
def centre(machine, erss, gateway):
    folder = DataFolder(machine.folder / "data")
    return Centre(
        webs=[machine],
        ingests=[machine],
        database_url=folder.database_url,
        broker_url=f"redis+socket://{folder.valkey_socket}",
        erss=erss,
        gateway=gateway,
    )


@pytest.fixture
def traffic(centre):
    eventually(centre.database_answers, 120)
    with Traffic(centre) as flowing:
        flowing.flows()
        yield flowing


@pytest.fixture
def console(centre):
    """An operator's open control room, with no alarm left from earlier tests."""
    chromium = program_or_skip("chromium", "chromium-browser", "google-chrome")
    centre.ask("UPDATE alerts_emergency SET alarming = false WHERE alarming")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.set_default_timeout(60_000)
        page.add_init_script(COUNT_SIRENS)
        sign_in_on(page, centre.signing_in_at(centre.webs[0]), "operator")
        expect(page.locator("#link-state")).to_contain_text("Live", timeout=60_000)
        yield page
