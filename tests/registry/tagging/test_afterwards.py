from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from registry.aftercare import removal, sims, transfer
from registry.contacts import people_to_call
from registry.models import Role, User
from registry.tagging import approval, identifying, starting
from registry.tagging.certificate import check_url
from tests.registry.tagging.fitter import Fitter, code_sent, last_text
from tests.support import cast, frames

BUYER, NEW_SIM = "9000188888", "5759999000001"


@pytest.fixture
def tagged(fitter, rto, clock):
    approval.approve(fitter.through("submit").tagging.pk, user=rto, verified=True)
    clock.shift(60)
    return fitter


@pytest.fixture
def vehicle(tagged):
    return tagged.tagging.vehicle


def fitted_device(vehicle):
    return vehicle.fitments.current().get().device


def new_sim(**changes):
    valid_until = timezone.localdate() + timedelta(days=365)
    return {"iccid": "8991999900000000001", "sim1": NEW_SIM, "valid_until": valid_until} | changes


def test_a_fitter_untags_only_with_the_owners_code(client, tagged, vehicle):
    client.force_login(tagged.user)
    url = f"/vehicles/{vehicle}/untag/"
    assert 'name="send"' in client.get(url).text
    client.post(url, {"reason": "Scrapped", "code": "000000"})
    assert vehicle.fitments.current().exists()
    client.post(url, {"send": ""})
    assert f"remove the tracker of {vehicle}" in last_text("tagging_code").payload["text"]
    client.post(url, {"reason": "Scrapped", "code": code_sent()})
    assert not vehicle.fitments.current().exists()
    assert "No longer valid" in client.get(check_url(tagged.tagging)).text
    assert tagged.device in starting.devices_to_fit(tagged.user)


def test_the_rto_untags_with_a_reason_and_an_owner_cannot(client, vehicle, rto):
    url = f"/api/v1/vehicles/{vehicle}/untag/"
    for user, status in ((User.objects.get(role=Role.OWNER), 403), (rto, 204)):
        client.force_login(user)
        assert client.post(url, {"reason": "Permit surrendered"}).status_code == status
    assert "Permit surrendered" in client.get(f"/vehicles/{vehicle}/").text


def test_an_abandoned_replacement_restores_the_first_device(client, feed, tagged, vehicle):
    second = Fitter(feed).through("install")
    assert fitted_device(vehicle) == second.device
    second.do(starting.abandon)
    feed(frames.panic(tagged.device.imei))
    assert vehicle.emergencies.unclosed().get().device == tagged.device
    assert "Valid." in client.get(check_url(tagged.tagging)).text


def test_a_standby_gives_way_to_the_original_which_is_activated_anew(feed, clock, tagged, vehicle):
    standby = Fitter(feed, standby=True).through("submit")
    assert tagged.device not in starting.devices_to_fit(tagged.user)
    clock.shift(60)
    removal.put_original_back(vehicle.pk, user=standby.user)
    restored = tagged.tagging.fitment
    assert (fitted_device(vehicle), bool(restored.approved_at)) == (tagged.device, True)
    assert restored.activated_at is None
    tagged.answer_activation()
    assert tagged.tagging.activated_at
    assert standby.device in starting.devices_to_fit(standby.user)


def test_a_vehicle_in_service_can_be_refitted_without_vahan(feed, vehicle):
    second = Fitter(feed).through("start")
    second.do(identifying.find_vehicle, number=vehicle.number)
    assert (second.tagging.vehicle, second.tagging.source) == (vehicle, "manual")


def test_a_standby_needs_a_device_to_stand_in_for(feed):
    with pytest.raises(ValidationError, match="this vehicle has none"):
        Fitter(feed, standby=True).through("install")


def test_a_new_sim_must_answer_an_activation(tagged, vehicle):
    sims.change_sim(vehicle.pk, user=tagged.user, **new_sim(sim1=f"+91 {NEW_SIM}"))
    assert (tagged.tagging.activated_at, last_text("activation").recipient) == (None, NEW_SIM)
    tagged.answer_activation()
    assert tagged.tagging.activated_at


def test_another_devices_sim_is_refused_and_nothing_changes(tagged, vehicle):
    with pytest.raises(ValidationError, match="another device"):
        sims.change_sim(vehicle.pk, user=tagged.user, **new_sim(sim1=cast.device().esim.sim1))
    assert tagged.tagging.activated_at


def test_only_the_office_transfers(tagged, vehicle):
    with pytest.raises(PermissionDenied):
        transfer.send_transfer_code(vehicle.pk, user=tagged.user, mobile=BUYER)


def test_a_transfer_moves_the_vehicle_but_not_its_past(client, feed, clock, tagged, vehicle, rto):
    seller, api = User.objects.get(role=Role.OWNER), f"/api/v1/vehicles/{vehicle}/"
    vehicle.crew.create(name="Test Driver", mobile="9000200001")
    feed(frames.kerala(tagged.device.imei, "CRT", "17"))
    clock.shift(60)
    client.force_login(rto)
    form = {"mobile": BUYER, "name": "Test Buyer"}
    assert "Test Buyer" in client.post(f"/vehicles/{vehicle}/transfer/", form | {"send": ""}).text
    client.post(f"/vehicles/{vehicle}/transfer/", form | {"code": code_sent()})
    vehicle.refresh_from_db()
    assert [person.mobile for person in people_to_call(vehicle)] == [BUYER]
    clock.shift(60)
    feed(frames.report(tagged.device.imei, at=(25.57, 91.88)))

    client.force_login(seller)
    assert client.get(api).status_code == 404
    client.force_login(User.objects.get(owner=vehicle.owner))
    assert [row["lat"] for row in client.get(f"{api}positions/").json()["results"]] == [25.57]
    assert client.get("/api/v1/alerts/").json()["results"] == []
    summary = client.get(f"/tagging/{tagged.tagging.pk}/").text
    assert ("Test Buyer" in summary, "Test Owner" in summary) == (True, False)
