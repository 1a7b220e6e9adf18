"""From queued to confirmed, expired or withdrawn."""

import pytest

from ersslink.models import Message
from registry.models import Device, Esim
from tests.support import cast, frames
from tests.support.outside import deliver_outbox
from tests.tracking.commands.helpers import ack, dispatch, feature, fresh, later, leased, tell
from tracking.commands import attempts, dispatching, turns
from tracking.commands.actions import finish, send_stop
from tracking.commands.refusal import Refused
from tracking.commands.stage import AcknowledgementStage
from tracking.commands.tasks import advance_bulk_work, sweep_commands
from tracking.models import Command, Transport


def test_an_acknowledgement_confirms_a_command_with_the_reported_values(admin, device, feed):
    command = tell(admin, device)
    assert leased(device) == ["SET SL:60"]
    feed(ack(device.imei, SL="060.00", OU="10.0.0.1"))
    assert fresh(command).state == "confirmed"
    assert command.reported == {"SL": "060.00", "OU": "10.0.0.1"}


def test_a_geofence_upload_is_confirmed_by_its_ids(admin, device, feed):
    command = tell(admin, device, "geofence", geojson=feature(id=12345))
    leased(device)
    feed(ack(device.imei, GF="12345"))
    assert fresh(command).state == "confirmed"


def test_another_value_is_shown_and_does_not_confirm(admin, device, feed):
    command = tell(admin, device)
    leased(device)
    feed(ack(device.imei, SL="070.00"), ack(device.imei, UR="20"))
    assert (fresh(command).finished_at, command.reported) == (None, {"SL": "070.00"})


def test_an_acknowledgement_from_before_the_command_went_does_not_count(admin, device, feed):
    command = tell(admin, device)
    feed(ack(device.imei, SL="60"))
    early = feed.arrival(ack(device.imei, SL="60"))
    leased(device)
    feed.pipeline.store([early])
    feed(ack(device.imei, SL="60", time=frames.ago(hours=1), stored=True))
    assert fresh(command).finished_at is None


def test_an_sms_acknowledgement_counts_only_from_the_devices_own_sim(admin, device, feed):
    command = tell(admin, device)
    leased(device)
    feed(ack(device.imei, SL="60"), transport=Transport.SMS, peer="9000000009")
    assert (fresh(command).finished_at, command.reported) == (None, {})
    feed(ack(device.imei, SL="60"), transport=Transport.SMS, peer=device.esim.sim1)
    assert fresh(command).state == "confirmed"


def test_commands_go_one_at_a_time_and_in_order(admin, device, feed):
    for limit in ("50", "60", "70"):
        tell(admin, device, values={"SL": limit})
    for limit in ("50", "60", "70"):
        advance_bulk_work()
        assert leased(device) == [f"SET SL:{limit}"]
        assert leased(device) == []
        feed(ack(device.imei, SL=limit))


def test_a_single_command_follows_an_earlier_dispatch_that_has_yet_to_start(
    admin, device, monkeypatch
):
    monkeypatch.setattr(dispatching, "STARTED_AT_ONCE", 0)
    dispatch(admin, everyone=True)
    monkeypatch.undo()
    assert tell(admin, device).state == "waiting"
    assert leased(device) == ["GET SL"]


def test_a_command_waits_for_an_offline_device_until_it_expires(admin, device):
    command = tell(admin, device, hours=5)
    with later(hours=4):
        advance_bulk_work()
        assert fresh(command).state == "queued"
    with later(hours=6):
        assert leased(device) == []
        advance_bulk_work()
    assert (fresh(command).state, command.outcome) == ("expired", "The device was never reached")


def test_a_device_that_never_answers_is_tried_six_times_and_gets_the_next(admin, device):
    first, _ = tell(admin, device), tell(admin, device, "get", keys=["UR"])
    sent = []
    for minutes in (0, 1, 3, 6, 11, 20, 30, 40):
        with later(minutes=minutes):
            advance_bulk_work()
            sent += leased(device)
    assert sent == ["SET SL:60"] * 6 + ["GET UR"]
    assert (fresh(first).state, first.outcome) == ("expired", "The device did not confirm it")


def test_sms_follows_when_the_link_does_not_answer_and_ends_after_four(admin, device, sms):
    command = tell(admin, device, route="any")
    advance_bulk_work()
    assert not Message.objects.exists()
    for hours in (1, 2, 4, 11, 40):
        with later(hours=hours):
            advance_bulk_work()
            deliver_outbox()
    assert [each.query["text"] for each in sms.received] == ["SET SL:60"] * 4
    assert (fresh(command).state, command.sent_by) == ("sent", "sms")


def test_each_route_uses_only_its_own_way(admin, device):
    by_sms = cast.device()
    tell(admin, device, route="link"), tell(admin, by_sms, route="sms")
    with later(hours=1):
        advance_bulk_work()
        assert leased(by_sms) == []
    assert Message.objects.get().recipient == by_sms.esim.sim1


def test_sms_only_fails_for_a_device_without_a_sim(admin, device):
    Esim.objects.all().delete()
    command = tell(admin, device, route="sms")
    advance_bulk_work()
    assert (fresh(command).state, command.outcome) == (
        "failed",
        "No SIM number of its own is on record",
    )


def test_bulk_sms_is_rationed_and_holds_up_neither_a_stop_nor_one_command(admin, monkeypatch):
    monkeypatch.setattr(attempts, "MOST_SMS_IN_OUTBOX", 2)
    devices = [cast.device() for _ in range(5)]
    dispatch(admin, everyone=True, route="sms")
    single = tell(admin, cast.device(), route="sms")
    stop = send_stop(devices[-1], admin)
    with later(seconds=10):
        advance_bulk_work(), advance_bulk_work()
        assert Message.objects.count() == 2
        assert Message.objects.filter(subject=single.subject).exists()
        sweep_commands()
    assert Message.objects.get(urgent=True).subject == stop.subject
    assert Message.objects.count() == 3


def test_nothing_else_goes_while_a_stop_is_pending(admin, device):
    tell(admin, device)
    stop = send_stop(device, admin)
    assert leased(device) == []
    finish(stop, Command.State.CONFIRMED)
    with later(seconds=20):
        assert leased(device) == ["SET SL:60"]


@pytest.mark.parametrize("given", [{"values": {"ED": "1"}}, {"kind": "clear", "keys": ["ED"]}])
def test_what_could_cut_an_emergency_short_waits_until_it_is_over(admin, device, feed, given):
    tell(admin, device, route="any", **given)
    feed(frames.panic(device.imei))
    with later(minutes=4):
        advance_bulk_work()
        assert leased(device) == []
        assert not Message.objects.filter(purpose="sms.command").exists()
    with later(minutes=6):
        assert len(leased(device)) == 1


def test_a_reset_and_its_acknowledgement_leave_an_emergency_open(admin, bus, feed):
    feed(frames.panic(bus.imei))
    command = tell(admin, bus.device, "clear", keys=["SL"])
    assert leased(bus.device) == ["CLR SL"]
    feed(ack(bus.imei, SL="70"))
    assert (fresh(command).state, bus.case.state, bus.case.button) == ("confirmed", "open", "on")


def test_a_withdrawn_command_takes_its_waiting_sms_and_frees_the_queue(admin, device):
    first, second = tell(admin, device, route="sms"), tell(admin, device)
    advance_bulk_work()
    dispatching.withdraw_command(first.pk, user=admin)
    assert (fresh(first).state, first.outcome) == ("withdrawn", f"Withdrawn by {admin}")
    assert Message.objects.get().state == "withdrawn"
    assert fresh(second).state == "queued"


def test_a_withdrawn_dispatch_stops_at_once_though_it_is_tidied_in_steps(admin, monkeypatch):
    monkeypatch.setattr(turns, "ROWS_PER_STEP", 2)
    imeis = [cast.device().imei for _ in range(4)]
    sent = dispatch(admin, everyone=True)
    dispatching.withdraw_dispatch(sent.pk, user=admin)
    assert attempts.lease(imeis) == []
    advance_bulk_work()
    assert {command.state for command in sent.commands.all()} == {"withdrawn"}


def test_a_manufacturers_command_does_not_follow_its_device_out_of_the_lab(maker, lab_device):
    command = tell(maker, lab_device)
    Device.objects.update(in_lab_since=None)
    assert leased(lab_device) == []
    advance_bulk_work()
    assert fresh(command).state == "withdrawn"


def test_a_manufacturers_sms_never_goes_to_another_devices_sim(maker, lab_device, device):
    command = tell(maker, lab_device, route="sms")
    Esim.objects.filter(device=device).update(sim2=lab_device.esim.sim1)
    advance_bulk_work()
    assert (fresh(command).state, Message.objects.count()) == ("failed", 0)


def test_a_manufacturers_sms_are_rationed(maker, lab_device, monkeypatch):
    monkeypatch.setattr("tracking.devices.actions.MOST_SMS_AN_HOUR", 1)
    tell(maker, lab_device, route="any")
    with pytest.raises(Refused, match="the limit"):
        tell(maker, lab_device, route="sms")
    assert tell(maker, lab_device, route="link").state == "waiting"


def test_many_devices_cost_no_more_queries_than_two(admin, feed, django_assert_max_num_queries):
    def round_trip(imeis, most):
        acks = [ack(imei, SL="70") for imei in imeis]
        with django_assert_max_num_queries(most) as queries:
            sent = dispatch(admin, devices=imeis)
            advance_bulk_work()
            attempts.record_sent([each.pk for each in attempts.lease(imeis)], Transport.TCP)
            stage.store(feed.pipeline.overtake([feed.arrival(raw) for raw in acks]))
        assert sent.commands.filter(state="confirmed").count() == len(imeis)
        return len(queries)

    stage = AcknowledgementStage()
    imeis = [cast.device().imei for _ in range(32)]
    round_trip(imeis[2:], most=round_trip(imeis[:2], most=200))
