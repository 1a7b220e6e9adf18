from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
import time_machine
from django import db
from django.core.exceptions import ValidationError
from django.utils import timezone

from alerts.models import Alert, Emergency, StrayPanic
from ersslink.models import Message
from registry.models import Device, DeviceModel, Esim, Fitment, Role
from tests.support import cast, frames
from tracking.lab import actions
from tracking.lab.tasks import tidy_lab
from tracking.models.lab import LabRun

IMEI = "991000000000002"


@pytest.fixture
def submit(client, maker, model):
    def post(imei, **fields):
        client.force_login(maker)
        return client.post("/lab/", {"imei": imei, "model": model.pk, **fields}, follow=True)

    return post


def errors(answer):
    return answer.context["form"].errors


def test_a_maker_registers_a_device_as_typed_and_is_told_where_to_point_it(submit, settings):
    settings.DEVICE_TCP_ADDRESS = "devices.example:5140"
    assert "devices.example:5140" in submit("99-100000-000000-2 ", sim="+91 90009 00002").text
    device = Device.objects.get(imei=IMEI)
    assert device.in_lab_since
    assert device.sim_numbers == ["9000900002"]


def test_bad_input_is_named_and_saves_nothing(submit, bus):
    foreign = cast.device("ELSE").model
    assert errors(submit("123", sim="12", model=foreign.pk)).keys() == {"imei", "sim", "model"}
    assert errors(submit(IMEI, sim=bus.device.esim.sim1)).keys() == {"sim"}
    assert errors(submit(cast.device(protocol="fixed_width").imei)).keys() == {"model"}
    assert errors(submit(cast.device().imei, sim="9000900002")).keys() == {"sim"}
    assert not Device.objects.filter(imei=IMEI).exists()
    assert not LabRun.objects.exists()


def test_a_fitted_device_and_another_makers_are_refused_in_the_same_words(submit, bus):
    promised = cast.device()
    Fitment.objects.create(device=promised, vehicle=cast.vehicle(), fitted_at=frames.ago(days=-1))
    in_other_lab = cast.device("ELSE", in_lab_since=timezone.now())
    for device in (bus.device, promised, cast.device("ELSE"), in_other_lab):
        assert errors(submit(device.imei)) == {"imei": [actions.NOT_ALLOWED]}


def test_ingest_notices_that_a_device_in_stock_has_joined_the_lab(submit):
    device = cast.device()
    submit(device.imei)
    assert Device.objects.get(pk=device.pk).updated_at > device.updated_at


@pytest.mark.django_db(transaction=True)
def test_of_eight_registrations_at_once_five_succeed(maker, model):
    together = Barrier(8)

    def register(number):
        together.wait()
        try:
            return bool(actions.register(f"99100000000001{number}", model, user=maker))
        except ValidationError:
            return False
        finally:
            db.connection.close()

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(register, range(8))) == 5
    assert Device.objects.count() == 5


def test_a_test_device_never_reaches_the_control_room(run, feed, supervisor, monkeypatch):
    hints = []
    monkeypatch.setattr("alerts.emergencies.stage.send_hint", lambda *hint: hints.append(hint))
    arrivals = feed(
        frames.panic(run.imei),
        frames.report(run.imei, "EA,10", flag=True),
        f"$EPB,EMR,{run.imei},".encode(),
        *(frames.report(run.imei, kind) for kind in ("BD,03", "TA,16", "NR,22", "NR,23")),
    )
    feed.pipeline.warn(arrivals)
    assert [kind.objects.count() for kind in (Emergency, StrayPanic, Alert, Message)] == [0] * 4
    assert hints == []
    run.refresh_from_db()
    assert {"emergency_on", "power_cut", "wire_cut", "tilt", "impact"} <= run.events.keys()


def test_once_out_of_the_lab_its_panic_counts_again(run, maker, feed):
    feed(frames.panic(run.imei))
    actions.take_out(run, user=maker)
    feed(frames.panic(run.imei))
    assert StrayPanic.objects.get().imei == run.imei


def test_a_report_outlives_the_devices_stay(run, maker, feed, report):
    feed(frames.report(run.imei))
    actions.take_out(run, user=maker)
    assert not Esim.objects.exists()
    with time_machine.travel(timedelta(days=2)):
        tidy_lab()
        assert "$PVT" in report(run).text
    assert run.model.lab_runs.get() == run


def test_a_wrongly_chosen_model_can_be_put_right(run, maker):
    other = DeviceModel.objects.create(manufacturer=cast.maker(), name="B", protocol="fixed_width")
    actions.take_out(run, user=maker)
    assert actions.register(run.imei, other, user=maker).protocol == "fixed_width"


def test_taking_out_by_an_old_run_leaves_the_new_one_alone(run, maker):
    fresh = actions.start_afresh(run, user=maker)
    actions.take_out(run, user=maker)
    assert LabRun.objects.running().get(device__in_lab_since__isnull=False) == fresh


def test_runs_are_limited_by_the_day_and_empty_ones_are_dropped(run, maker, monkeypatch):
    monkeypatch.setattr(actions, "MOST_RUNS_A_DAY", 2)
    fresh = actions.start_afresh(run, user=maker)
    with pytest.raises(ValidationError, match="2 runs in 24 hours"):
        actions.start_afresh(fresh, user=maker)
    with time_machine.travel(timedelta(hours=25)):
        tidy_lab()
    assert list(LabRun.objects.all()) == list(LabRun.objects.running()) == [fresh]


@pytest.mark.parametrize(
    ("role", "reads", "takes_out"),
    [
        (Role.ADMIN, 200, 302),
        (Role.AGENCY, 200, 403),
        (Role.MANUFACTURER, 404, 404),
        *((role, 403, 403) for role in (Role.OPERATOR, Role.SUPERVISOR, Role.RTO)),
        *((role, 403, 403) for role in (Role.DEALER, Role.OWNER)),
    ],
)
def test_others_may_at_most_read_a_run(client, run, role, reads, takes_out):
    client.force_login(cast.user(role, manufacturer=cast.maker("ELSE")))
    url = f"/lab/runs/{run.pk}/"
    assert client.get(url).status_code == client.get(f"{url}findings/").status_code == reads
    assert (run.imei in client.get("/lab/").text) == (reads == 200)
    for action in ("afresh", "stop"):
        assert client.post(f"{url}{action}/").status_code in (403, 404)
    client.post("/lab/", {"imei": IMEI, "model": run.model_id})
    assert LabRun.objects.count() == 1
    assert client.post(f"{url}take-out/").status_code == takes_out


def test_an_outsider_is_asked_to_sign_in(client, run):
    assert client.get(f"/lab/runs/{run.pk}/").url.startswith("/accounts/login/")
