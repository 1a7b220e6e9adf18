from datetime import timedelta

import pytest
from django.contrib.staticfiles import finders
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from PIL import Image

from registry.models import Esim, Role, Vehicle
from tests.support import cast, frames
from tracking.models import DeviceFlag, DeviceStatus


def more_buses(owner, how_many):
    ids = [cast.bus().vehicle.pk for _ in range(how_many)]
    Vehicle.objects.filter(pk__in=ids).update(owner=owner.owner)
    return list(Vehicle.objects.filter(pk__in=ids))


def test_an_owner_lands_in_the_app_and_sees_only_their_own(phone, bus):
    other = cast.bus()
    answer = phone.get("/", follow=True)
    assert answer.redirect_chain == [("/app/", 302)]
    assert bus.vehicle.number in answer.text
    assert other.vehicle.number not in answer.text
    assert "no-store" in answer["Cache-Control"]


def test_signed_out_the_app_opens_on_the_owners_sign_in(client):
    assert client.get("/app/").url == "/accounts/owner/?next=/app/"


@pytest.mark.parametrize("role", sorted(set(Role) - {Role.OWNER}))
def test_the_app_is_for_owners_alone(client, page, role):
    client.force_login(cast.user(role, statewide=True))
    assert {client.get(url).status_code for url in ("/app/", page, f"{page}links/")} == {403}


def test_a_vehicle_shows_place_speed_and_its_two_ages_apart(phone, bus, page, feed, meghalaya):
    fixed_at = frames.ago(minutes=9)
    feed(frames.report(bus.imei, time=fixed_at, at=(25.69, 91.888), speed=42))
    feed(frames.report(bus.imei, fix=False))
    heard_at = DeviceStatus.objects.get().last_contact_at
    for url in ("/app/", page):
        text = phone.get(url).text
        assert "42 km/h" in text
        assert "5 km S of Umsning" in text
        assert all(f'data-ago="{moment.isoformat()}"' in text for moment in (fixed_at, heard_at))


def test_a_long_list_has_pages_and_search_and_no_query_per_row(phone, owner):
    phone.get("/app/")
    with CaptureQueriesContext(connection) as for_one:
        phone.get("/app/")
    queries = len(for_one)
    last = more_buses(owner, 24)[-1].number
    with CaptureQueriesContext(connection) as for_many:
        first_page = phone.get("/app/").text
    assert len(for_many) == queries
    assert last not in first_page
    assert last in phone.get("/app/list/?page=2").text
    assert phone.get("/app/", {"q": last[-5:].lower()}).text.count('id="vehicle-') == 1


def test_an_unchanged_list_is_not_sent_again(phone, bus, feed):
    url = phone.get("/app/").text.split('hx-get="')[1].split('"')[0].replace("&amp;", "&")
    assert phone.get(url).status_code == 204
    feed(frames.report(bus.imei, speed=55))
    assert "55 km/h" in phone.get(url).text


def test_troubles_come_in_plain_words(phone, bus, page, feed):
    assert "The tracker has sent nothing yet" in phone.get(page).text
    feed(frames.report(bus.imei))
    assert "The tracker reports no trouble" in phone.get(page).text
    DeviceStatus.objects.update(main_power=False)
    Esim.objects.update(valid_until=timezone.localdate() - timedelta(1), activation="suspended")
    text = phone.get(page).text
    assert "no trouble" not in text
    assert all(words in text for words in ("own battery", "has run out", "SIM is not active"))


def test_a_buyer_sees_no_position_alert_or_flag_from_before(phone, bus, page, feed):
    feed(frames.report(bus.imei, time=frames.ago(seconds=5), speed=42))
    seen = {"first_at": timezone.now(), "last_at": timezone.now()}
    bus.vehicle.alerts.create(kind="tilt", **seen)
    DeviceFlag.objects.create(device=bus.device, kind="impossible_travel", **seen)

    def shown():
        text = phone.get(page).text + phone.get(f"/devices/{bus.imei}/").text
        return [word in text for word in ("data-lat", "42 km/h", "Tilt", "Impossible travel")]

    assert all(shown())
    Vehicle.objects.update(owned_since=timezone.now())
    assert not any(shown())


def test_a_panic_does_not_show_in_the_app(phone, bus, page, feed):
    feed(frames.panic(bus.imei))
    assert bus.case
    text = (phone.get("/app/list/").text + phone.get(f"{page}now/").text).lower()
    assert [word for word in ("panic", "emergency") if word in text] == []


def test_the_manifests_icons_exist_in_their_stated_sizes(client):
    manifest = client.get("/app/manifest.webmanifest").json()
    assert (manifest["start_url"], manifest["display"]) == ("/app/", "standalone")
    assert {icon["purpose"] for icon in manifest["icons"]} == {"any", "maskable"}
    for icon in manifest["icons"]:
        with Image.open(finders.find(icon["src"].removeprefix("/static/"))) as picture:
            assert (picture.format, "{}x{}".format(*picture.size)) == ("PNG", icon["sizes"])


def test_the_offline_page_is_the_same_for_everyone(client, phone):
    assert phone.get("/app/offline/").text == client.get("/app/offline/").text


def test_a_rules_own_alert_goes_by_its_name_here_and_in_a_replay(phone, bus, page):
    now = timezone.now()
    bus.vehicle.alerts.create(kind="custom", name="Night run", first_at=now, last_at=now)
    for url in (page, f"/replay/?vehicle={bus.vehicle}"):
        shown = phone.get(url).text
        assert ("Night run" in shown, "Defined by a rule" in shown) == (True, False)
