from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from alerts.models import Alert
from registry.models import Fitment, Role, Vehicle
from registry.tagging import approval, identifying, installing, starting
from registry.vahan.lookup import Unavailable
from tests.registry.tagging.fitter import MOBILE, Fitter, code_sent, last_text, permit
from tests.support import cast, enlistment, frames
from tests.support.outside import deliver_outbox


def test_a_dealer_cannot_tag_anothers_device_or_one_twice(fitter, feed):
    with pytest.raises(ValidationError, match="not free in your stock"):
        starting.start(user=Fitter(feed).user, imei=fitter.device.imei)
    fitter.start()
    with pytest.raises(ValidationError, match="not free in your stock"):
        fitter.start()


def test_a_manufacturer_tags_from_its_own_unallotted_stock(fitter):
    maker = cast.user(Role.MANUFACTURER, manufacturer=cast.maker())
    assert starting.start(user=maker, imei=cast.device().imei).fitter_name == "Maker TEST"
    with pytest.raises(ValidationError, match="not free"):
        starting.start(user=maker, imei=fitter.device.imei)


def test_a_model_that_lapses_midway_goes_no_further(fitter):
    fitter.through("consent")
    enlistment.enlist(fitter.device.model, valid_until=timezone.localdate() - timedelta(days=1))
    with pytest.raises(ValidationError):
        fitter.install()
    assert not Fitment.objects.exists()


def test_a_dealer_fits_only_where_it_is_approved(fitter):
    fitter.through("identify")
    with pytest.raises(ValidationError):
        fitter.do(identifying.confirm_details, office=cast.office("ML08"))
    assert fitter.tagging.office.code == "ML05"


def test_without_vahan_the_fitter_is_told_to_enter_it_by_hand(fitter):
    fitter.start()
    with pytest.raises(Unavailable, match="by hand"):
        fitter.do(identifying.find_vehicle, number="ML05N0001")


def test_nothing_enters_the_registry_before_the_owner_consents(fitter):
    fitter.through("identify")
    fitter.do(identifying.send_code, mobile="+91 90001 55555")
    with pytest.raises(ValidationError):
        fitter.do(identifying.verify_owner, code=f"{(int(code_sent()) + 1) % 10**6:06}")
    with pytest.raises(ValidationError, match="Verify the owner"):
        fitter.install()
    assert not Vehicle.objects.exists()


def test_the_fitter_sees_when_the_code_could_not_be_sent(client, fitter, settings):
    settings.SMS_URL = ""
    fitter.through("identify").do(identifying.send_code, mobile=MOBILE)
    deliver_outbox()
    client.force_login(fitter.user)
    assert "No SMS gateway" in client.get(f"/tagging/{fitter.tagging.pk}/steps/owner/").text


@pytest.mark.parametrize(("category", "fewest"), [("bus", 5), ("school_bus", 5), ("taxi", 2)])
def test_buttons_are_counted_against_the_vehicles_class(fitter, category, fewest):
    fitter.through("consent")
    fitter.do(identifying.confirm_details, category=category)
    with pytest.raises(ValidationError, match=f"needs {fewest} or more"):
        fitter.do(installing.record_installation, buttons=fewest - 1, **permit())
    fitter.do(installing.record_installation, buttons=fewest, **permit())
    assert fitter.tagging.fitment.buttons == fewest


def test_a_known_vehicle_keeps_its_owner_whose_consent_replaces_its_device(feed, bus):
    owner = bus.vehicle.owner
    fitter = Fitter(feed, bus.vehicle.number).through("install")
    bus.fitment.refresh_from_db()
    assert last_text("tagging_code").recipient == owner.mobile != MOBILE
    assert (fitter.tagging.vehicle.owner.name, bool(bus.fitment.removed_at)) == (owner.name, True)
    assert bus.vehicle.fitments.current().get().device == fitter.device


def test_a_known_chassis_cannot_be_given_another_number(fitter, bus):
    Vehicle.objects.update(chassis_number="TESTML05N0001")
    with pytest.raises(ValidationError, match="under another vehicle"):
        fitter.through("identify")


def test_abandoning_frees_the_device_and_the_vehicle(fitter, clock):
    fitter.through("install")
    fitter.do(starting.abandon)
    assert not Fitment.objects.current().exists()
    clock.shift(300)
    assert fitter.through("install").tagging.writes_vehicle


@pytest.mark.parametrize(("mobile", "sees"), [(MOBILE, 1), ("9000166666", 0)])
def test_only_its_own_owner_sees_what_an_abandoned_tagging_left(fitter, clock, feed, mobile, sees):
    fitter.through("install")
    clock.shift(60)
    feed(frames.kerala(fitter.device.imei, "CRT", "22"))
    fitter.tagging.vehicle.crew.create(name="Test Driver", mobile="9000277777")
    fitter.do(starting.abandon)
    clock.shift(300)
    fitter.through("identify").consent(mobile)
    fitter.install()
    vehicle = fitter.tagging.vehicle
    owner = cast.user(Role.OWNER, owner=vehicle.owner)
    assert (Alert.objects.visible_to(owner).count(), vehicle.crew.count()) == (sees, sees)


def test_a_photo_is_judged_by_its_content(fitter):
    fitter.through("install")
    with pytest.raises(ValidationError, match="JPEG or PNG"):
        fitter.do(installing.add_photos, device=SimpleUploadedFile("a.jpg", b"<svg onload=x>"))


@pytest.mark.parametrize("protocol", ["comma", "fixed_width"])
def test_either_protocol_activates_and_gives_a_first_fix(feed, protocol):
    tagging = Fitter(feed, protocol=protocol).through("activate").tagging
    assert tagging.activated_at
    assert tagging.first_fix_at


def test_it_cannot_go_to_the_rto_without_its_test_press(fitter):
    fitter.through("activate")
    with pytest.raises(ValidationError, match="Live test"):
        fitter.do(approval.submit)


def test_the_wizard_resumes_at_the_first_step_left_and_skips_none(client, fitter):
    fitter.through("identify")
    client.force_login(fitter.user)
    base = f"/tagging/{fitter.tagging.pk}/steps"
    assert client.get(f"{base}/trial/").url == f"{base}/owner/"
    assert client.get(f"{base}/details/").status_code == 200


def test_the_api_takes_the_same_steps_and_refuses_in_the_same_words(client, fitter):
    client.force_login(fitter.user)
    tagging = client.post("/api/v1/taggings/", {"imei": fitter.device.imei}).json()

    def post(step, **body):
        return client.post(f"/api/v1/taggings/{tagging['id']}/{step}/", body, "application/json")

    post("vehicle", number="ml 5 n 7", by_hand=True)
    assert list(post("details", category="taxi", office="ML05").json()) == [
        "chassis_number",
        "owner_name",
    ]
    post("details", category="taxi", office="ML05", chassis_number="test-12345", owner_name="Test")
    post("code", mobile=MOBILE)
    assert post("consent", code=code_sent()).json()["next_step"] == "installation"
    assert "2 or more" in post("installation", buttons=1, **permit()).json()["buttons"][0]
    assert post("installation", buttons=2, **permit()).json()["vehicle"] == "ML05N0007"
    assert post("activate").status_code == 200
