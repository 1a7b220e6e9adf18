"""Each role follows every kind of link, on an empty site and on the demo."""

import pytest
from playwright.sync_api import expect

from tests.support import frames
from tests.support.browser import sign_in_on
from tests.support.inspection import flaws_of, keep_picture, walk
from tests.support.site import RunningSite

pytestmark = pytest.mark.timeout(1200)

PHONE, DESK = 390, 1500
WIDTHS = dict.fromkeys(["operator", "supervisor", "admin", "rto", "manufacturer"], DESK)
WIDTHS |= {"dealer": PHONE, "owner": PHONE}
PASSWORD = "a made-up password"
LOGINS = f"""
from registry.models import Dealer, Manufacturer, Owner, User
firms = dict(
    manufacturer=Manufacturer.objects.create(name="Test Maker", code="TEST"),
    dealer=Dealer.objects.create(name="Test Dealer"),
    owner=Owner.objects.create(name="Test Owner", mobile="9000100001"),
)
for role in {list(WIDTHS)}:
    acts_for = {{role: firms[role]}} if role in firms else dict(statewide=True)
    User.objects.create_user(role, password="{PASSWORD}", role=role, **acts_for)
"""


@pytest.fixture(scope="module")
def empty_site(tmp_path_factory):
    state = {"VLTS_STATE_NAME": "Kerala", "VLTS_STATE_CODE": "KL"}
    with RunningSite(tmp_path_factory.mktemp("empty"), "up", VLTS_TOTP="no", **state) as site:
        site.shell(LOGINS)
        site.facts = {"web": site.url, "users": {role: {"password": PASSWORD} for role in WIDTHS}}
        yield site


def assert_flawless(flaws):
    assert len(flaws) > 3
    found = [f"{path} {flaw}" for path in flaws for flaw in flaws[path]]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("role", WIDTHS)
def test_every_page_of_an_empty_site(new_page, empty_site, role):
    page = new_page(width=WIDTHS[role])
    sign_in_on(page, empty_site, role)
    assert_flawless(walk(page, f"empty {role}"))


@pytest.mark.parametrize("role", WIDTHS)
def test_every_page_of_the_demo(sign_in, role):
    unlinked = ["/api/docs/"] if role == "manufacturer" else []
    assert_flawless(walk(sign_in(role, width=WIDTHS[role]), f"full {role}", *unlinked))


def test_every_public_page_on_a_phone(new_page, demo):
    page = new_page(width=PHONE)
    page.goto(demo.facts["web"])
    assert_flawless(walk(page, "public"))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_case_is_worked_by_the_keyboard_alone(new_page, demo, scheme):
    page = new_page(color_scheme=scheme)
    page.goto(demo.facts["web"])
    expect(page.get_by_label("Username")).to_be_focused()
    for words, key in [("operator", "Tab"), (demo.facts["users"]["operator"]["password"], "Enter")]:
        page.keyboard.type(words)
        page.keyboard.press(key)
    imei, number = demo.spare()
    with demo.connect() as tracker:
        tracker.sendall(frames.panic(imei))
        entry = page.locator(".queue .entry", has_text=number)
        expect(entry).to_be_visible()
        page.keyboard.press("Tab")
        expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
        page.keyboard.press("Enter")
        for _ in range(30):
            page.keyboard.press("Tab")
            if entry.evaluate("entry => entry === document.activeElement"):
                break
        page.keyboard.press("Enter")
        expect(page.locator("#next-step")).to_contain_text("Call the driver")
        keep_picture(page, f"case {scheme}")
        assert flaws_of(page) == []
        page.keyboard.press("s")
        expect(page.get_by_role("dialog")).to_be_visible()
        assert flaws_of(page) == []
        page.keyboard.press("1")
        expect(page.locator("#case-status")).to_contain_text("STOP")
