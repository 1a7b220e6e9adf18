"""Rules 1 to 4: what opens a case, what joins one, and what never ends one."""

from datetime import timedelta

import pytest
from django.utils import timezone

from alerts.emergencies import stopping
from alerts.models import Emergency, StrayPanic
from ersslink.models import Message
from registry.models import Fitment
from tests.support import cast, frames
from tests.support.frames import ago
from tracking.models import Transport

SIGNALS = {
    "alert 10": lambda imei: frames.report(imei, "NR,10"),
    "type EA with another id and the flag down": lambda imei: frames.report(imei, "EA,01"),
    "the flag on a routine report": lambda imei: frames.report(imei, flag=True),
    "EMR with a bad checksum": frames.panic,
    "no fix, position or time": lambda imei: frames.panic(imei, time=None, at=(0, 0), fix=False),
    "a time years ahead": lambda imei: frames.panic(imei, time=ago(days=-4000)),
    "a time before the fitment": lambda imei: frames.panic(imei, time=ago(days=200)),
    "a frame cut short": lambda imei: f"$EPB,EMR,{imei},NM,2".encode(),
    "fixed-width": lambda imei: frames.kerala(imei, "EPB", "10"),
}


def kinds(case):
    return [step.kind for step in case.timeline.all()]


def close(bus, feed, operator, off_time):
    stopping.stop(bus.case.pk, user=operator, reason="accidental_press")
    feed(frames.off(bus.imei, time=off_time))
    assert bus.case.is_closed


@pytest.mark.parametrize("signal", SIGNALS.values(), ids=SIGNALS)
def test_every_kind_of_signal_opens_an_alarming_case(bus, feed, signal):
    feed(signal(bus.imei))
    assert (bus.case.state, bus.case.alarming, bus.case.delayed) == ("open", True, False)


@pytest.mark.parametrize("kind", ["EA,11", "EO,11", "NR,01"])
def test_an_off_or_a_routine_report_opens_nothing(bus, feed, kind):
    feed(frames.report(bus.imei, kind))
    assert not Emergency.objects.exists()


def test_a_lapsed_permit_and_sim_hide_nothing(bus, feed):
    long_ago = timezone.localdate() - timedelta(days=400)
    bus.vehicle.permits.create(number="P1", valid_from=long_ago, valid_until=long_ago)
    bus.device.esim.valid_until = long_ago
    bus.device.esim.save()
    feed(frames.panic(bus.imei))
    assert bus.case.state == "open"


def test_repeated_signals_join_one_case_and_text_the_permit_holder_once(bus, feed):
    holder = cast.vehicle().owner
    today = timezone.localdate()
    bus.vehicle.permits.create(number="P1", holder=holder, valid_from=today, valid_until=today)
    for seconds in (10, 5, 0):
        feed(frames.panic(bus.imei, time=ago(seconds=seconds)))
    assert bus.vehicle.emergencies.get().frames.filter(is_signal=True).count() == 3
    assert [message.recipient for message in Message.objects.all()] == [holder.mobile]


def test_a_replay_reopens_no_case_even_without_a_time(bus, feed, operator):
    arrivals = feed(frames.panic(bus.imei, time=None, fix=False))
    close(bus, feed, operator, off_time=None)
    feed.pipeline.store(arrivals)
    assert bus.vehicle.emergencies.count() == 1


def test_a_stored_signal_inside_a_closed_case_joins_it_quietly(bus, feed, operator):
    feed(frames.panic(bus.imei, time=ago(seconds=60)))
    close(bus, feed, operator, ago(seconds=20))
    feed(frames.panic(bus.imei, time=ago(seconds=40), stored=True))
    assert bus.vehicle.emergencies.get().frames.filter(is_signal=True).count() == 2


@pytest.mark.parametrize("seconds_ago", [90, 5, None, -9000], ids=str)
def test_any_other_stored_signal_opens_a_delayed_case(bus, feed, operator, seconds_ago):
    feed(frames.panic(bus.imei, time=ago(seconds=60)))
    close(bus, feed, operator, ago(seconds=20))
    feed(frames.panic(bus.imei, time=seconds_ago and ago(seconds=seconds_ago), stored=True))
    assert (bus.case.state, bus.case.delayed) == ("open", True)


def test_a_live_press_from_a_stopped_clock_opens_a_new_case(bus, feed, operator):
    frozen = ago(seconds=30)
    press = frames.panic(bus.imei, time=frozen, fix=False)
    feed(press)
    close(bus, feed, operator, frozen)
    feed(press)
    assert bus.vehicle.emergencies.count() == 2


def test_a_stored_panic_whose_off_came_first_is_known_to_be_over(bus, feed, operator):
    feed(frames.off(bus.imei, time=ago(minutes=50), stored=True))
    feed(frames.panic(bus.imei, time=ago(minutes=60), stored=True))
    assert (bus.case.state, bus.case.delayed, bus.case.alarming) == ("open", True, True)
    stopping.stop(bus.case.pk, user=operator, reason="test")
    assert bus.case.is_closed


def test_without_a_fix_the_case_shows_the_last_known_position_and_its_age(bus, feed, meghalaya):
    then = ago(minutes=42)
    feed(frames.report(bus.imei, time=then, at=(25.512, 92.276), stored=True))
    feed(frames.panic(bus.imei, at=(0, 0), fix=False))
    case = bus.case
    assert (case.has_fix, case.fixed_at) == (False, then)
    assert case.place == "12 km NE of Jowai, West Jaintia Hills"


def test_a_device_that_leaves_emergency_by_itself_only_adds_a_line(bus, feed, case):
    feed(frames.off(bus.imei))
    feed(frames.report(bus.imei))
    assert (bus.case.state, bus.case.alarming) == ("open", True)
    assert kinds(case) == ["opened", "device_off"]


def test_a_new_press_in_a_claimed_case_alarms_again(bus, feed, case):
    Emergency.objects.update(alarming=False)
    feed(frames.off(bus.imei, time=ago(seconds=5)))
    feed(frames.panic(bus.imei))
    assert (bus.case.alarming, bus.case.button) == (True, "on")


def test_a_flag_that_flickers_between_emergency_frames_does_not(bus, feed, case):
    Emergency.objects.update(alarming=False)
    for seconds in (8, 4):
        feed(frames.report(bus.imei, time=ago(seconds=seconds)))
        feed(frames.panic(bus.imei, time=ago(seconds=seconds - 1)))
    assert (bus.case.alarming, bus.case.button) == (False, "on")
    assert kinds(case) == ["opened", "device_off"]


def test_a_moved_device_alarms_for_the_vehicle_that_it_was_in_then(bus, feed):
    feed(frames.report(bus.imei))
    moved_at = ago(hours=1)
    Fitment.objects.update(removed_at=moved_at)
    new = Fitment.objects.create(device=bus.device, vehicle=cast.vehicle(), fitted_at=moved_at)
    feed(frames.panic(bus.imei, time=ago(hours=2), stored=True))
    feed(frames.panic(bus.imei, time=ago(hours=2)))
    assert (bus.case.delayed, new.vehicle.emergencies.get().delayed) == (True, False)


@pytest.mark.parametrize("is_registered", [False, True])
def test_a_panic_from_no_vehicle_is_kept_once_for_supervisors(feed, is_registered):
    imei = cast.device().imei if is_registered else "991234567890123"
    feed(frames.panic(imei), frames.panic(imei))
    stray = StrayPanic.objects.get()
    assert (stray.imei, stray.count, stray.lat) == (imei, 2, 25.569)


def test_a_garbled_panic_belongs_to_the_device_on_its_connection(bus, feed):
    feed(b"$EPB,EMR,99?00,NM,*", link_imei=bus.imei)
    assert bus.case.state == "open"


def test_a_text_from_another_number_can_raise_an_alarm_but_not_end_one(bus, feed, operator):
    stranger = {"transport": Transport.SMS, "peer": "9000700000"}
    feed(frames.alert_sms(bus.imei), **stranger)
    assert "not the device's SIM" in bus.case.timeline.last().text
    stopping.stop(bus.case.pk, user=operator, reason="test")
    feed(frames.alert_sms(bus.imei, "11"), **stranger)
    assert bus.case.is_stopping
    feed(frames.alert_sms(bus.imei, "11"), transport=Transport.SMS, peer=bus.device.esim.sim1)
    assert bus.case.is_closed


def test_a_second_press_during_a_long_silence_is_not_taken_for_the_first(bus, feed, operator):
    feed(frames.report(bus.imei))
    feed(frames.panic(bus.imei, time=ago(hours=3), stored=True))
    stopping.stop(bus.case.pk, user=operator, reason="test")
    for minutes in (178, 176, 60):
        feed(frames.panic(bus.imei, time=ago(minutes=minutes), stored=True))
    assert [case.state for case in bus.vehicle.emergencies.order_by("pk")] == ["closed", "open"]


def test_a_flag_that_falls_and_rises_is_a_new_press_however_soon(bus, feed):
    feed(frames.report(bus.imei, "EA,10", flag=True, time=ago(seconds=9)))
    Emergency.objects.update(alarming=False)
    feed(frames.report(bus.imei, time=ago(seconds=5)))
    feed(frames.report(bus.imei, "EA,10", flag=True))
    assert (bus.case.alarming, kinds(bus.case)[-1]) == (True, "pressed_again")


def test_a_panic_taken_before_it_was_whole_learns_that_it_was_stored(bus, feed):
    whole = frames.panic(bus.imei, time=ago(hours=2), stored=True)
    feed(whole[: whole.index(b"SP")])
    feed(whole)
    assert (bus.vehicle.emergencies.get().delayed, bus.case.lat) == (True, 25.569)
