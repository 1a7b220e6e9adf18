from datetime import timedelta

import pytest
from django.utils import timezone

from alerts.models import Emergency
from registry.models import Esim, Fitment, Permit, Role, Vehicle
from tests.support import cast
from tracking.models import DeviceStatus

PAGE, API = "/fitness/", "/api/v1/fitness/"


def ago(**span):
    return timezone.now() - timedelta(**span)


def day(offset):
    return timezone.localdate() + timedelta(days=offset)


@pytest.fixture
def sound(bus, client):
    """A bus with everything in order, and its RTO signed in."""
    now = timezone.now()
    Vehicle.objects.update(number="ML05A0012", chassis_number="TESTCHASSIS000012")
    Fitment.objects.update(activated_at=now, approved_at=now, buttons=5)
    Esim.objects.update(valid_until=day(0))
    DeviceStatus.objects.create(device=bus.device, last_contact_at=now, last_fix_at=now)
    bus.vehicle.permits.create(number="TEST/1", valid_from=day(-400), valid_until=day(0))
    client.force_login(cast.user(Role.RTO, ["ML05"]))
    return bus


def check(client):
    report = client.get(API, {"q": "ML05A0012"}).json()
    faults = {each["name"]: each for each in report["checks"] if each["result"] != "pass"}
    return report["verdict"], faults


def test_a_sound_vehicle_passes_by_number_chassis_or_imei(client, sound):
    for typed in ("ml-5 a 12", " testchassis 000012", sound.imei):
        report = client.get(API, {"q": typed}).json()
        assert (report["vehicle"], report["verdict"]) == ("ML05A0012", "pass")
        assert report["checked_at"].endswith("Z")
        assert "All six checks pass" in client.get(PAGE, {"q": typed}).text


@pytest.mark.parametrize(
    ("model", "change", "name", "verdict", "reason"),
    [
        (Fitment, {"approved_at": None}, "fitted", "fail", "not approved"),
        (Fitment, {"activated_at": None}, "activated", "fail", "activation"),
        (Fitment, {"buttons": 4}, "buttons", "fail", "needs 5"),
        (Fitment, {"buttons": None}, "buttons", "unconfirmed", "Count them"),
        (DeviceStatus, {"last_contact_at": ago(hours=3)}, "reporting", "unconfirmed", "ignition"),
        (DeviceStatus, {"last_fix_at": None}, "reporting", "unconfirmed", "no position"),
        (DeviceStatus, {"main_power": False}, "reporting", "fail", "power"),
        (DeviceStatus, {"wire_cut_at": ago(hours=2)}, "buttons", "fail", "wire"),
        (Esim, {"valid_until": day(-1)}, "sim", "fail", "only until"),
        (Esim, {"activation": "suspended"}, "sim", "fail", "is suspended"),
        (Esim, {"kyc": "rejected"}, "sim", "fail", "KYC"),
        (Esim, {"valid_until": None}, "sim", "unconfirmed", "not on record"),
        (Permit, {"valid_until": day(-1)}, "permit", "fail", "only until"),
        (Permit, {"valid_from": day(2), "valid_until": day(9)}, "permit", "fail", "starts"),
    ],
)
def test_each_fault_is_named_alone(client, sound, model, change, name, verdict, reason):
    model.objects.update(**change)
    result, faults = check(client)
    assert (result, list(faults)) == (verdict, [name])
    assert reason in faults[name]["reason"]


def test_a_silent_device_fails_and_cannot_vouch_for_its_buttons(client, sound):
    DeviceStatus.objects.update(last_contact_at=ago(days=2))
    verdict, faults = check(client)
    assert (verdict, faults["reporting"]["result"]) == ("fail", "fail")
    assert faults["buttons"]["result"] == "unconfirmed"


def test_a_device_stuck_in_emergency_fails(client, sound):
    times = dict.fromkeys(("opened_at", "last_signal_at", "closed_at", "stuck_until"), ago(days=3))
    Emergency.objects.create(vehicle=sound.vehicle, device=sound.device, state="closed", **times)
    assert check(client)[1]["buttons"]["reason"] == "The device is stuck in emergency."


def test_a_renewal_that_has_yet_to_start_does_not_hide_the_permit_in_force(client, sound):
    sound.vehicle.permits.create(number="TEST/2", valid_from=day(1), valid_until=day(900))
    assert check(client) == ("pass", {})


def test_an_untagged_vehicle_fails_and_its_old_imei_finds_nothing(client, sound):
    Fitment.objects.update(removed_at=ago(days=1))
    assert list(check(client)[1]) == ["fitted", "activated", "reporting", "buttons", "sim"]
    assert "No device is fitted" in client.get(PAGE, {"q": "ML05A0012"}).text
    assert client.get(API, {"q": sound.imei}).status_code == 404


def test_vehicles_that_share_a_chassis_are_never_mistaken_for_each_other(client, sound):
    twin = cast.vehicle()
    Vehicle.objects.update(chassis_number="TESTCHASSIS000012")
    assert twin.number in client.get(API, {"q": "TESTCHASSIS000012"}).json()["q"]
    assert client.get(PAGE, {"q": "TESTCHASSIS000012"}).text.count("<article") == 2


@pytest.mark.parametrize("url", [PAGE, API])
def test_another_offices_vehicle_is_not_found(client, sound, url):
    client.force_login(cast.user(Role.RTO, ["ML08"]))
    for typed in ("ML05A0012", "TESTCHASSIS000012", sound.imei):
        assert client.get(url, {"q": typed}).status_code == 404


@pytest.mark.parametrize("role", Role)
def test_only_rtos_supervisors_and_admins_may_check(client, sound, role):
    client.force_login(cast.user(role, statewide=True, owner=sound.vehicle.owner))
    expected = 200 if role in (Role.RTO, Role.SUPERVISOR, Role.ADMIN) else 403
    assert [client.get(url, {"q": sound.imei}).status_code for url in (PAGE, API)] == [expected] * 2


def test_an_outsider_must_sign_in(client, db):
    assert [client.get(url).status_code for url in (PAGE, API)] == [302, 401]


@pytest.mark.parametrize("typed", ["12", "ML05\0", "<b>", "A" * 500])
def test_what_is_no_identifier_gets_a_plain_refusal(client, sound, typed):
    for url in (PAGE, API):
        answer = client.get(url, {"q": typed})
        assert answer.status_code == 400
        assert "Enter a whole registration number" in answer.text
