"""Rules 6 and 7: the stop, its confirmation, and the device that never gives one."""

import pytest
from django.core.exceptions import PermissionDenied

from alerts.emergencies import forwarding, sop, stopping
from alerts.emergencies.editing import Refused
from alerts.emergencies.watch import watch_cases
from alerts.models import Emergency
from ersslink.models import Message
from registry.models import Fitment
from registry.models.helpdesk import Complaint
from tests.support import frames
from tests.support.frames import ago
from tests.support.outside import deliver_outbox
from tracking.commands import delivery
from tracking.commands.tasks import sweep_commands
from tracking.models import Command, Transport


@pytest.fixture
def stopped(case, operator, bus):
    stopping.stop(case.pk, user=operator, reason="device_fault")
    return bus.case


@pytest.fixture
def stuck(clock, stopped, supervisor, bus):
    stopping.close_unconfirmed(stopped.pk, user=supervisor)
    return bus.case


def test_a_stop_is_initiated_then_sent_then_confirmed(bus, feed, stopped):
    assert sop.status_text(stopped) == "STOP EMERGENCY TO VLTD: INITIATED BY CTRL ROOM"
    delivery.record_sent(stopped.stop_command_id, Transport.TCP)
    assert sop.status_text(bus.case) == "STOP EMERGENCY TO VLTD: SEND BY CTRL ROOM"
    feed(frames.off(bus.imei))
    assert (sop.status_text(bus.case), bus.case.stop_command.state) == (
        "EMERGENCY OFF",
        "confirmed",
    )


def test_a_later_live_frame_with_the_flag_down_confirms(bus, feed, stopped):
    feed(frames.report(bus.imei))
    assert bus.case.is_closed


def test_a_device_whose_clock_is_before_its_fitment_can_still_confirm(bus, feed, stopped):
    feed(frames.off(bus.imei, time=ago(days=200)))
    assert bus.case.is_closed


def test_a_stop_for_a_fault_opens_a_complaint(bus, stopped):
    assert Complaint.objects.get().vehicle == bus.vehicle


NOT_CONFIRMATIONS = {
    "a stored frame": lambda imei: frames.report(imei, stored=True),
    "a frame from before the panic": lambda imei: frames.report(imei, time=ago(seconds=60)),
    "a backlog marked live": lambda imei: frames.report(imei, time=ago(minutes=30)),
    "an earlier emergency's OFF": lambda imei: frames.off(imei, time=ago(hours=1), stored=True),
    "an undated stored OFF": lambda imei: frames.off(imei, time=None, stored=True),
    "type EA with the flag down": lambda imei: frames.report(imei, "EA,01"),
    "a frame with no flag": frames.kerala,
}


@pytest.mark.parametrize("frame", NOT_CONFIRMATIONS.values(), ids=NOT_CONFIRMATIONS)
def test_nothing_else_confirms(bus, feed, stopped, frame):
    feed(frame(bus.imei))
    assert bus.case.is_stopping


def test_a_frame_that_the_panic_overtook_does_not_confirm(bus, feed, operator):
    before = feed.arrival(frames.report(bus.imei, time=None, fix=False))
    feed(frames.panic(bus.imei, time=None, fix=False))
    stopping.stop(bus.case.pk, user=operator, reason="test")
    feed.pipeline.store([before])
    assert bus.case.is_stopping


def test_the_case_closes_at_once_if_the_device_is_already_off(bus, feed, case, operator):
    feed(frames.off(bus.imei))
    stopping.stop(case.pk, user=operator, reason="accidental_press")
    assert bus.case.is_closed
    assert not Command.objects.exists()


def test_the_stop_repeats_until_it_is_confirmed(clock, bus, feed, stopped):
    assert delivery.lease_next(bus.imei).text == "SET EO"
    clock.shift(11)
    assert delivery.lease_next(bus.imei).text == "SET EO"
    feed(frames.off(bus.imei))
    clock.shift(11)
    assert delivery.lease_next(bus.imei) is None


def test_with_no_link_the_stop_goes_by_sms(clock, bus, stopped, sms):
    clock.shift(10)
    sweep_commands()
    deliver_outbox()
    [text] = [sent.query for sent in sms.received if sent.query["text"] == "SET EO"]
    assert text["to"].endswith(bus.device.esim.sim1)
    assert bus.case.state == "stop_sent"


def test_a_waiting_sms_is_withdrawn_with_its_case(clock, bus, feed, stopped):
    clock.shift(10)
    sweep_commands()
    feed(frames.off(bus.imei))
    assert Message.objects.get(purpose="sms.command").state == "withdrawn"


def test_a_press_after_silence_withdraws_the_stop_and_alarms(clock, bus, feed, stopped):
    clock.shift(600)
    feed(frames.panic(bus.imei))
    assert (bus.case.state, bus.case.alarming, bus.case.stop_reason) == ("open", True, "")
    assert delivery.lease_next(bus.imei) is None


def test_an_impact_withdraws_the_stop_and_alarms(bus, feed, stopped):
    feed(frames.report(bus.imei, "TA,23", flag=True))
    assert (bus.case.state, bus.case.alarming) == ("open", True)


def test_forwarding_withdraws_the_stop(bus, stopped, operator):
    forwarding.forward(stopped.pk, user=operator)
    assert (bus.case.state, Command.objects.get().state) == ("forwarding", "withdrawn")


def test_only_a_supervisor_closes_unconfirmed_and_only_after_a_stop(case, operator, supervisor):
    with pytest.raises(Refused):
        stopping.close_unconfirmed(case.pk, user=supervisor)
    stopping.stop(case.pk, user=operator, reason="device_fault")
    with pytest.raises(PermissionDenied):
        stopping.close_unconfirmed(case.pk, user=operator)


def test_a_stuck_vehicle_is_listed_its_owner_told_and_its_stop_withdrawn(bus, stuck):
    assert list(Emergency.objects.stuck()) == [stuck]
    assert Message.objects.get(purpose="sms.stuck").recipient == bus.vehicle.owner.mobile
    assert delivery.lease_next(bus.imei) is None


def test_the_unbroken_signal_is_quiet_for_a_day_at_most(clock, bus, feed, stuck):
    for _ in range(3):
        clock.shift(120)
        feed(frames.panic(bus.imei))
    assert bus.case == stuck
    clock.shift(24 * 3600)
    Emergency.objects.update(last_signal_at=ago(seconds=5), last_signal_time=ago(seconds=5))
    feed(frames.panic(bus.imei))
    assert bus.case.state == "open"


def test_a_press_after_a_gap_alarms(clock, bus, feed, stuck):
    clock.shift(200)
    feed(frames.panic(bus.imei))
    assert (bus.case.state, Emergency.objects.stuck().count()) == ("open", 0)


def test_a_press_after_the_flag_dropped_alarms(clock, bus, feed, stuck):
    feed(frames.report(bus.imei))
    clock.shift(5)
    feed(frames.panic(bus.imei))
    assert bus.case.state == "open"


@pytest.mark.parametrize(("alert", "kind"), [("22", "tilt"), ("23", "impact")])
def test_a_tilt_or_impact_alarms_while_stuck(clock, bus, feed, stuck, alert, kind):
    clock.shift(5)
    feed(frames.kerala(bus.imei, "CRT", alert))
    assert (bus.case.state, bus.case.critical_kinds) == ("open", [kind])


@pytest.mark.parametrize("together", [False, True])
def test_an_impact_just_before_the_off_keeps_the_case_open(bus, feed, case, operator, together):
    feed(frames.kerala(bus.imei, "CRT", "23", time=ago(seconds=9)))
    stopping.stop(case.pk, user=operator, reason="test")
    impact, off = frames.report(bus.imei, "TA,23"), frames.off(bus.imei)
    for batch in [[impact, off]] if together else [[impact], [off]]:
        feed(*batch)
    assert (bus.case.state, bus.case.alarming) == ("open", True)


def test_a_tilt_that_was_known_does_not_keep_withdrawing_the_stop(bus, feed, case, operator):
    feed(frames.kerala(bus.imei, "CRT", "22", time=ago(seconds=9)))
    stopping.stop(case.pk, user=operator, reason="help_arrived")
    feed(frames.kerala(bus.imei, "CRT", "22"))
    assert bus.case.is_stopping


def test_an_earlier_press_that_comes_to_light_withdraws_the_stop(bus, feed, stopped):
    feed(frames.panic(bus.imei, time=ago(hours=3), stored=True))
    assert (bus.case.state, bus.case.alarming) == ("open", True)


def test_routine_fixed_width_reports_confirm_once_the_panics_have_ceased(clock, bus, feed, stopped):
    clock.shift(40)
    feed(frames.kerala(bus.imei))
    assert bus.case.is_closed


def test_an_off_confirms_after_a_clock_that_ran_ahead_is_mended(bus, feed, operator):
    feed(frames.panic(bus.imei, time=ago(seconds=-60)))
    stopping.stop(bus.case.pk, user=operator, reason="test")
    feed(frames.off(bus.imei))
    assert bus.case.is_closed


def test_a_stop_never_follows_its_device_into_another_vehicle(bus, stopped):
    Fitment.objects.update(removed_at=ago())
    watch_cases()
    assert (bus.case.state, delivery.lease_next(bus.imei)) == ("closed", None)
