from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import ValidationError

from ersslink.models import Message
from registry.models import Esim, Fitment
from tests.support import cast, frames
from tracking.commands import attempts, delivery
from tracking.lab import actions, trials
from tracking.lab.checklist import Checklist
from tracking.lab.tasks import tidy_lab
from tracking.models import Command, Transport
from tracking.models.lab import LabTrial
from tracking.protocols.conformance import REQUIRED_EVENTS, REQUIRED_PACKETS
from tracking.protocols.encoding import encode_comma, encode_sms
from tracking.protocols.records import Kind, Record

Trial = LabTrial.Kind


def acknowledged(run):
    return set(run.trials.exclude(acknowledged_at=None).values_list("kind", flat=True))


@pytest.mark.parametrize(
    ("kind", "text"), [(Trial.GET, "GET SL"), (Trial.SET, "SET SL:60"), (Trial.CLEAR, "CLR SL")]
)
def test_a_setting_is_ticked_once_the_device_acknowledges_it(run, maker, feed, kind, text):
    trials.send(run, kind, user=maker)
    assert [command.text for command in attempts.lease([run.imei])] == [text]
    feed(frames.report(run.imei))
    assert acknowledged(run) == set()
    feed(encode_comma(Record(Kind.ACK, run.imei, parameters={"SL": "60"})))
    assert acknowledged(run) == {kind}


@pytest.mark.parametrize("kind", [Trial.ACTIVATION, Trial.HEALTH_CHECK])
def test_a_check_is_ticked_by_the_reply_that_echoes_its_code(run, maker, feed, kind):
    check = trials.send(run, kind, user=maker).health_check
    for code, ticked in (("000001", set()), (check.code, {kind})):
        reply = encode_sms(Record(Kind(kind.value), run.imei, code=code)).encode()
        feed(reply, transport=Transport.SMS, peer="5751000000001")
        assert acknowledged(run) == ticked


def test_only_a_live_off_after_the_stop_went_out_confirms_it(run, maker, feed):
    trials.send(run, Trial.STOP, user=maker)
    feed(frames.off(run.imei))
    assert delivery.lease_next(run.imei).text == "SET EO"
    feed(frames.off(run.imei, stored=True))
    assert acknowledged(run) == set()
    feed(frames.off(run.imei))
    assert acknowledged(run) == {Trial.STOP}
    assert Command.objects.get().state == Command.State.CONFIRMED


def test_an_unanswered_stop_expires(run, maker, report):
    trials.send(run, Trial.STOP, user=maker)
    tidy_lab()
    assert Command.objects.get().state == Command.State.QUEUED
    with time_machine.travel(timedelta(minutes=6)):
        tidy_lab()
    assert Command.objects.get().state == Command.State.EXPIRED
    assert "No answer" in report(run).text


def fit_and_sweep(run, user):
    Fitment.objects.create(device=run.device, vehicle=cast.vehicle())
    tidy_lab()


@pytest.mark.parametrize("end", [actions.take_out, actions.start_afresh, fit_and_sweep])
def test_no_stop_outlives_its_run_not_even_as_a_waiting_sms(run, maker, end):
    trials.send(run, Trial.STOP, user=maker)
    trials.send(run, Trial.STOP, user=maker)
    with time_machine.travel(timedelta(seconds=20)):
        delivery.send_due_sms()
        end(run, user=maker)
        assert delivery.lease_next(run.imei) is None
    assert Message.objects.get().state == Message.State.WITHDRAWN
    with pytest.raises(ValidationError, match="has ended"):
        trials.send(run, Trial.STOP, user=maker)


def test_a_device_fitted_behind_the_labs_back_gets_no_stop_in_its_emergency(run, maker, feed):
    trials.send(run, Trial.STOP, user=maker)
    Fitment.objects.create(device=run.device, vehicle=cast.vehicle(), fitted_at=frames.ago(hours=1))
    feed(frames.panic(run.imei))
    assert delivery.lease_next(run.imei) is None


def test_nothing_is_sent_to_a_number_that_has_become_another_devices(run, maker, bus):
    Esim.objects.filter(device=bus.device).update(sim2="5751000000001")
    with pytest.raises(ValidationError, match="no longer be used"):
        trials.send(run, Trial.STOP, user=maker)


def test_the_labs_sms_count_towards_a_persons_limit(client, run, maker, monkeypatch):
    monkeypatch.setattr("tracking.devices.actions.MOST_SMS_AN_HOUR", 1)
    client.force_login(maker)
    client.post(f"/lab/runs/{run.pk}/health_check/")
    assert "the limit" in client.post(f"/lab/runs/{run.pk}/stop/", follow=True).text
    assert not Command.objects.exists()


def test_a_run_conforms_with_everything_seen_and_no_departure(run):
    run.packets = dict.fromkeys(REQUIRED_PACKETS["comma"], 1)
    run.events = dict.fromkeys(REQUIRED_EVENTS["comma"], 1)
    for kind in Trial:
        assert not Checklist(run, 0).conforms
        run.trials.create(kind=kind, sent_at=run.started_at, acknowledged_at=run.started_at)
    assert Checklist(run, 0).conforms
    assert not Checklist(run, 1).conforms
