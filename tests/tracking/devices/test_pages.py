from datetime import timedelta

import pytest
import time_machine
from auditlog.models import LogEntry
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from ersslink.models import Message
from registry.models import Dealer, Esim, Role
from tests.support import cast, frames
from tracking.devices.actions import MOST_SMS_AN_HOUR
from tracking.models import DeviceFlag, DeviceStatus


def listed(client, **query):
    return [device.imei for device in client.get("/devices/", query).context["page"]]


def flag(device):
    now = timezone.now()
    return device.flags.create(
        kind=DeviceFlag.Kind.IMPOSSIBLE_TRAVEL, detail="<b>Tura</b>", first_at=now, last_at=now
    )


def test_each_role_sees_its_own_devices_and_no_others(client, db):
    dealer = Dealer.objects.create(name="Test Dealer")
    bus, far = cast.bus(dealer=dealer), cast.bus("ML08", made_by="ELSE")
    for user in (
        *(cast.user(role, ["ML05"]) for role in (Role.OPERATOR, Role.SUPERVISOR, Role.RTO)),
        cast.user(Role.MANUFACTURER, manufacturer=cast.maker()),
        cast.user(Role.DEALER, dealer=dealer),
        cast.user(Role.OWNER, owner=bus.vehicle.owner),
    ):
        client.force_login(user)
        assert listed(client) == [bus.imei]
        assert client.get(f"/devices/{bus.imei}/").status_code == 200
        for part in ("", "status/", "frames/"):
            assert client.get(f"/devices/{far.imei}/{part}").status_code == 404
        assert client.post(f"/devices/{far.imei}/health-check/").status_code == 404
    client.force_login(cast.user(Role.AGENCY))
    assert listed(client) == []
    client.logout()
    assert client.get(f"/devices/{bus.imei}/").status_code == 302


def test_search_takes_any_part_of_an_imei_or_a_number_as_typed(client, operator, bus):
    cast.bus("ML08")
    client.force_login(operator)
    assert listed(client, q=bus.imei[-8:]) == listed(client, q="ml-05 t\0") == [bus.imei]


def test_a_dealer_does_not_learn_where_another_fitted_a_device_of_its_stock(client, bus):
    bus.device.dealer = Dealer.objects.create(name="Test Dealer")
    bus.device.save()
    client.force_login(cast.user(Role.DEALER, dealer=bus.device.dealer))
    assert listed(client, q=bus.vehicle.number) == []
    assert bus.vehicle.number not in client.get(f"/devices/{bus.imei}/").text


@pytest.mark.parametrize(
    ("show", "status", "tag"),
    [
        ("silent", {"last_contact_at": frames.ago(days=2)}, "Silent"),
        ("power_cut", {"main_power": False}, "Power cut"),
        ("battery_low", {"battery_percent": 9}, "Battery low"),
        ("wire_cut", {"wire_cut_at": frames.ago(hours=1)}, "Button wire cut"),
        ("no_fix", {"last_fix_at": None}, "No fix"),
    ],
)
def test_a_filter_finds_the_devices_that_carry_its_tag(client, operator, feed, show, status, tag):
    well, ill = cast.bus(), cast.bus()
    feed(frames.report(well.imei), frames.report(ill.imei))
    DeviceStatus.objects.filter(device=ill.device).update(**status)
    client.force_login(operator)
    assert listed(client, show=show) == [ill.imei]
    assert client.get("/devices/").text.count(f">{tag}</span>") == 1


def test_flagged_unfitted_and_lapsed_devices_can_be_found(client, operator, bus):
    stock, lapsed = cast.device(), cast.bus()
    flag(bus.device)
    Esim.objects.filter(device=lapsed.device).update(valid_until=frames.ago(days=2).date())
    client.force_login(operator)
    assert listed(client, show="flagged") == [bus.imei]
    assert listed(client, show="unfitted") == [stock.imei]
    assert listed(client, show="sim") == [lapsed.imei]
    assert len(listed(client, show="nonsense")) == 3


def test_the_list_costs_no_query_per_device(client, operator, bus):
    client.force_login(operator)
    with CaptureQueriesContext(connection) as few:
        client.get("/devices/")
    count = len(few)
    for _ in range(6):
        flag(cast.bus().device)
    with CaptureQueriesContext(connection) as many:
        client.get("/devices/")
    assert len(many) == count


def test_the_page_shows_what_the_device_last_said(client, operator, feed, bus):
    feed(frames.report(bus.imei, "TA,16"))
    client.force_login(operator)
    page = client.get(f"/devices/{bus.imei}/").text
    for fact in ("12.4 V", "4.1 V", "21 of 31", "1.0.0", "Wire cut", bus.vehicle.number):
        assert fact in page


def test_a_poll_answers_only_when_something_has_changed(client, operator, feed, bus):
    client.force_login(operator)
    url = f"/devices/{bus.imei}/status/"
    seen = {"seen": client.get(url).context["digest"]}
    assert client.get(url, seen).status_code == 204
    feed(frames.report(bus.imei))
    assert "21 of 31" in client.get(url, seen).text


def test_a_poll_after_signing_out_reloads_the_page(client, bus):
    answer = client.get(f"/devices/{bus.imei}/status/", headers={"HX-Request": "true"})
    assert (answer.headers["HX-Refresh"], answer.content) == ("true", b"")


@pytest.mark.parametrize("role", [Role.ADMIN, Role.SUPERVISOR, Role.OPERATOR, Role.RTO])
def test_only_an_admin_or_a_supervisor_clears_a_flag(client, bus, role):
    raised, user = flag(bus.device), cast.user(role, ["ML05"])
    client.force_login(user)
    client.post(f"/devices/{bus.imei}/flags/{raised.pk}/clear/")
    raised.refresh_from_db()
    may = role in (Role.ADMIN, Role.SUPERVISOR)
    assert bool(raised.cleared_at) == LogEntry.objects.filter(actor=user).exists() == may


def test_a_flags_detail_is_text_and_for_officials_only(client, operator, bus):
    flag(bus.device)
    client.force_login(operator)
    assert "&lt;b&gt;Tura" in client.get(f"/devices/{bus.imei}/").text
    client.force_login(cast.user(Role.MANUFACTURER, manufacturer=cast.maker()))
    assert "Tura" not in client.get(f"/devices/{bus.imei}/").text


def test_a_person_can_have_only_so_many_sms_sent_in_an_hour(client, operator, bus, settings):
    settings.SMS_DEVICE_NUMBER = "9000900009"
    client.force_login(operator)
    url = f"/devices/{bus.imei}/health-check/"
    for _ in range(MOST_SMS_AN_HOUR):
        client.post(url)
    assert "which is the limit" in client.post(url, follow=True).text
    assert Message.objects.count() == bus.device.health_checks.count() == MOST_SMS_AN_HOUR
    with time_machine.travel(timedelta(minutes=61)):
        client.post(url)
    assert Message.objects.count() == MOST_SMS_AN_HOUR + 1


def test_a_check_that_cannot_be_sent_says_why_and_costs_nothing(client, operator, bus):
    bus.device.esim.delete()
    client.force_login(operator)
    assert "no SIM number" in client.post(f"/devices/{bus.imei}/health-check/", follow=True).text
    assert not LogEntry.objects.filter(actor=operator).exists()


def test_an_owner_cannot_send_a_check(client, bus):
    client.force_login(cast.user(Role.OWNER, owner=bus.vehicle.owner))
    assert client.post(f"/devices/{bus.imei}/health-check/").status_code == 403


@pytest.mark.parametrize("role", [Role.RTO, Role.OWNER, Role.DEALER, Role.MANUFACTURER])
def test_those_who_may_track_are_led_to_map_replay_and_alerts(client, db, role):
    bus = cast.bus(dealer=Dealer.objects.create(name="Test Dealer"))
    firms = {"owner": bus.vehicle.owner, "dealer": bus.fitment.dealer, "manufacturer": cast.maker()}
    user = cast.user(role, ["ML05"], **{k: v for k, v in firms.items() if k == role})
    client.force_login(user)
    for url in ("/vehicles/", f"/vehicles/{bus.vehicle}/", f"/devices/{bus.imei}/"):
        page = client.get(url).text
        assert bus.vehicle.number in page
        for link in ("/map/?follow=", "/replay/?vehicle=", "/alerts/?vehicle="):
            assert (f"{link}{bus.vehicle}" in page) == (role in (Role.RTO, Role.OWNER))
