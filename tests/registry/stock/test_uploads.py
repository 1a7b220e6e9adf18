from datetime import date, timedelta

import pytest
import time_machine
from auditlog.models import LogEntry
from django.core.exceptions import ValidationError
from django.utils import timezone

from registry.models import Device, Esim, Role
from registry.models.stock import StockUpload
from registry.stock import processing, uploading
from registry.stock.new_devices import NewDevices
from tests.registry.stock.helpers import HEADER, causes, imei, line, load, sheet
from tests.support import cast
from tracking.lab import actions as lab


def check(user, *lines, **options):
    return uploading.submit("devices", sheet(*lines, **options), user=user)


def test_nothing_is_loaded_until_the_preview_is_confirmed(maker):
    upload = check(maker, line(1))
    assert (upload.state, upload.preview[0]["sim_valid_until"]) == ("ready", "2035-12-31")
    assert not Device.objects.exists()
    for _ in range(2):
        assert uploading.confirm(upload.pk, user=maker).state == "loaded"
    device = Device.objects.get()
    assert (device.serial, device.uin, device.warranty_until) == ("S-1", "U1", date(2034, 6, 1))
    assert device.sim_numbers == ["5757000000011", "5767000000011"]
    assert LogEntry.objects.get(actor=maker).changes_text == "Loaded 1 rows of devices"


def test_one_bad_row_refuses_the_whole_sheet(maker):
    upload = check(maker, line(1), line(2).replace(imei(2), "8.6E+14"))
    assert [problem["row"] for problem in upload.problems] == [3]
    with pytest.raises(ValidationError, match="refused"):
        uploading.confirm(upload.pk, user=maker)
    assert not Device.objects.exists()


def test_a_clash_tells_nothing_of_another_makers_stock(maker):
    other = cast.device("RIVAL", uin="U2")
    number = other.esim.sim1
    lines = [
        line(1).replace(imei(1), other.imei),
        line(2),
        line(3).replace("5767000000031", number),
    ]
    assert causes(check(maker, *lines)) == [
        f"2: IMEI “{other.imei}”: It is already registered.",
        "3: VAHAN unique number “U2”: It is already registered.",
        f"4: SIM 2 “{number}”: It is already registered.",
    ]


def test_of_two_previews_of_one_device_only_the_first_loads(maker):
    first, second = check(maker, line(1)), check(maker, line(2), line(1))
    uploading.confirm(first.pk, user=maker)
    assert uploading.confirm(second.pk, user=maker).state == "refused"
    assert Device.objects.count() == 1


def test_a_row_may_name_only_the_makers_own_model(maker):
    cast.maker("RIVAL").device_models.create(name="Theirs")
    lines = [f"{line(1)},MODEL-COMMA", f"{line(2)},Theirs"]
    [cause] = causes(check(maker, *lines, header=f"{HEADER},model"))
    assert cause.startswith("3: Model “Theirs”: It is not one of this manufacturer's")


def test_a_sheet_completes_a_test_device_and_the_lab_leaves_its_sim(maker, model):
    run = lab.register(imei(1), model, "5757000000011", user=maker)
    before = Device.objects.get().updated_at
    load(maker, line(1))
    assert Device.objects.get().updated_at > before
    lab.take_out(run, user=maker)
    assert (Device.objects.get().serial, Esim.objects.get().iccid) == ("S-1", "8991000055000000011")


def test_another_makers_test_device_cannot_be_completed(maker):
    Device.objects.create(imei=imei(1), model=cast.device("RIVAL").model)
    assert "already registered" in causes(check(maker, line(1)))[0]


@pytest.mark.django_db(transaction=True)
def test_a_load_shows_progress_and_survives_the_death_of_its_worker(maker, monkeypatch):
    monkeypatch.setattr(uploading, "prompt", lambda upload_id: None)
    upload = check(maker, *map(line, range(2001)))
    assert upload.state == "checking"
    processing.process(upload.pk)
    assert uploading.confirm(upload.pk, user=maker).state == "loading"
    write = NewDevices.write

    def die_in_the_last_batch(self, rows):
        if len(rows) == 1:
            raise SystemExit
        write(self, rows)

    with monkeypatch.context() as patch:
        patch.setattr(NewDevices, "write", die_in_the_last_batch)
        with pytest.raises(SystemExit):
            processing.process(upload.pk)
    assert (StockUpload.objects.get().rows_done, Device.objects.count()) == (2000, 0)
    assert not processing.due_uploads().exists()
    with time_machine.travel(timezone.now() + processing.LEASE):
        processing.process(processing.due_uploads().get().pk)
    assert (StockUpload.objects.get().state, Esim.objects.count()) == ("loaded", 2001)


def test_an_unconfirmed_upload_is_dropped_after_a_week(maker):
    check(maker, line(1))
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        uploading.discard_forgotten()
    assert StockUpload.objects.get().state == "discarded"


def test_a_dealer_renews_only_its_own_sims_and_only_forwards(dealer):
    user, own, other = (
        cast.user(Role.DEALER, dealer=dealer),
        cast.device(dealer=dealer),
        cast.device(),
    )

    def renew(device, until):
        return uploading.submit(
            "renewals", [{"iccid": device.esim.iccid, "expiry": until}], user=user
        )

    assert "not in any device of yours" in causes(renew(other, "1/2/2035"))[0]
    uploading.confirm(renew(own, "1/2/2035").pk, user=user)
    assert Esim.objects.get(device=own).valid_until == date(2035, 2, 1)
    assert "already valid until 01 Feb 2035" in causes(renew(own, "1/2/2034"))[0]
