import re
from datetime import time
from pathlib import Path
from urllib.parse import urlsplit

import polib
import pytest
from django.conf import settings
from django.utils import timezone, translation
from lxml import html

from registry.helpdesk import actions
from registry.models import Esim
from registry.models.tagging import Tagging
from tests.support import frames
from tracking.models import DeviceStatus, District, Town
from vlts.owners.shares import make_share

CATALOGUES = sorted(Path(settings.LOCALE_PATHS[0]).glob("*/LC_MESSAGES/*.po"))
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd]|</?\w+>")
# Names and made-up data, and what is written in Latin letters in Hindi too.
NAMES = re.compile(
    r"Test( Owner| Driver)?|Model comma|Maker|Office ML05|owner\d+|English|Meghalaya|GeoJSON"
)
WORD = re.compile(r"[A-Za-z]*[a-z]{2}")
HINDI = {"Accept-Language": "hi"}


def english_in(page):
    """Every word with small Latin letters that a reader would see or hear."""
    hidden = "ancestor-or-self::*[self::script or self::code or @translate='no']"
    spoken = "@*[name()='placeholder' or name()='aria-label' or name()='title' or name()='alt']"
    texts = html.fromstring(page).xpath(f"//*[not({hidden})]/text() | //*/{spoken}")
    places = " ".join(place.name for kind in (District, Town) for place in kind.objects.all())
    return set(WORD.findall(NAMES.sub("", " ".join(texts)))) - set(WORD.findall(places))


@pytest.fixture(autouse=True)
def _back_to_english():
    with translation.override(settings.LANGUAGE_CODE):
        yield


def forms_of(entry):
    return list(entry.msgstr_plural.values()) or [entry.msgstr]


def test_hindi_has_a_catalogue_for_pages_and_one_for_scripts():
    assert {path.name for path in CATALOGUES if "hi" in path.parts} == {"django.po", "djangojs.po"}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
class TestCatalogue:
    def test_the_compiled_one_agrees(self, path):
        def texts(entries):
            return {(entry.msgctxt, entry.msgid): forms_of(entry) for entry in entries}

        compiled = polib.mofile(str(path.with_suffix(".mo")))
        assert texts(compiled) == texts(polib.pofile(str(path)).translated_entries())

    def test_placeholders_match(self, path):
        for entry in polib.pofile(str(path)).translated_entries():
            wanted = sorted(PLACEHOLDER.findall(entry.msgid_plural or entry.msgid))
            assert all(sorted(PLACEHOLDER.findall(form)) == wanted for form in forms_of(entry)), (
                entry
            )


def test_an_owners_pages_hold_no_english(client, phone, owner, bus, page, feed, meghalaya):
    feed(frames.report(bus.imei, at=(25.69, 91.888)))
    DeviceStatus.objects.update(main_power=False, battery_percent=5, wire_cut_at=timezone.now())
    Esim.objects.update(valid_until=timezone.localdate())
    alert = bus.vehicle.alerts.create(kind="tilt", first_at=timezone.now(), last_at=timezone.now())
    fault = actions.open_for_fault(bus.vehicle, bus.device, "device_fault", "", 1)
    _, link = make_share(bus.vehicle.pk, user=owner, label="Test", hours=1)
    make_share(
        bus.vehicle.pk, user=owner, label="Test", hours=1, daily_from=time(7), daily_until=time(9)
    )
    own = f"""
        /app/ /app/?q=X {page} {page}crew/ {page}crew/{bus.vehicle.crew.get().pk}/ {page}links/
        /accounts/ /vehicles/ /vehicles/{bus.vehicle}/ /devices/ /devices/{bus.imei}/
        /complaints/ /complaints/new/ /complaints/{fault.pk}/ /map/ /replay/?vehicle={bus.vehicle}
        /alerts/ /alerts/{alert.pk}/ /reports/ /control-room/ /nowhere/"""
    public = f"/accounts/login/ /accounts/owner/ /shared/0/ {urlsplit(link).path}"
    pages = {url: phone.get(url, headers=HINDI) for url in own.split()}
    pages |= {url: client.get(url, headers=HINDI) for url in public.split()}
    refused = {url for url, answer in pages.items() if answer.status_code != 200}
    assert refused == {"/control-room/", "/nowhere/", "/shared/0/"}
    pages["code"] = client.post(
        "/accounts/owner/", {"mobile": "9000300001"}, follow=True, headers=HINDI
    )
    pages["wrong code"] = client.post("/accounts/owner/code/", {"code": "0"}, headers=HINDI)
    pages["bad link"] = phone.post(f"{page}links/", {"label": "Test" * 20}, headers=HINDI)
    assert {url: words for url, answer in pages.items() if (words := english_in(answer.text))} == {}


def test_what_an_owner_does_in_hindi_is_recorded_in_english(phone, bus):
    given = {"vehicle": bus.vehicle.number, "title": "Vehicle", "text": "Battery"}
    page = phone.post("/complaints/new/", given, follow=True, headers=HINDI).text
    assert bus.vehicle.complaints.get().entries.get().author_name.endswith("(Owner)")
    assert {"Vehicle", "Battery"} <= english_in(page)


def test_a_links_holder_can_switch_language(client, db):
    answer = client.get("/shared/0/?language=hi", follow=True)
    assert "यह लिंक अब काम नहीं करता" in answer.text


def test_staff_are_kept_in_english_whatever_their_browser_prefers(client, operator, bus):
    client.force_login(operator)
    assert "Last contact" in client.get("/devices/", headers={"Accept-Language": "hi"}).text


def test_a_refused_mobile_is_explained_in_hindi(client, db):
    answer = client.post("/accounts/owner/", {"mobile": "12"}, headers={"Accept-Language": "hi"})
    assert english_in(answer.text) == set()


def test_the_certificates_page_holds_no_english(phone, bus, owner):
    tagging = Tagging.objects.create(
        state="approved",
        source="manual",
        category="bus",
        seats=30,
        buttons=4,
        device=bus.device,
        vehicle=bus.vehicle,
        owner=owner.owner,
        fitment=bus.fitment,
        started_by=owner,
    )
    page = phone.get(f"/tagging/{tagging.pk}/", headers={"Accept-Language": "hi"})
    assert english_in(page.text) == set()
