"""A press is a test only inside the armed window. Any other is a real case."""

import pytest
from django.core.exceptions import ValidationError

from alerts.emergencies.watch import watch_cases
from alerts.models import Emergency, Policy
from ersslink.models import Message
from registry.tagging import installing
from tests.support import frames
from tracking.commands import delivery
from tracking.models import Transport


@pytest.fixture
def armed(fitter):
    fitter.through("activate").do(installing.arm_test)
    return fitter


@pytest.fixture
def alarming(operator):
    return lambda: (
        Emergency.objects.visible_to(operator).filter(alarming=True, state="open").count()
    )


def test_a_press_in_the_window_is_stopped_and_troubles_nobody(armed, feed, operator):
    Policy.objects.create(mode=Policy.Mode.DIRECT)
    imei = armed.device.imei
    feed(frames.panic(imei))
    feed(frames.panic(imei))
    watch_cases()
    assert delivery.lease_next(imei).text == "SET EO"
    feed(frames.off(imei))
    assert armed.tagging.test_passed_at
    assert not Emergency.objects.visible_to(operator).exists()
    assert not Message.objects.filter(subject__startswith="case:").exists()


def test_a_press_before_arming_is_real(fitter, feed, alarming):
    feed(frames.panic(fitter.through("activate").device.imei))
    assert (alarming(), fitter.tagging.test_pressed_at) == (1, None)


def test_arming_does_not_turn_a_real_case_into_a_test(fitter, feed, alarming):
    feed(frames.panic(fitter.through("activate").device.imei))
    fitter.do(installing.arm_test)
    feed(frames.panic(fitter.device.imei))
    assert alarming() == 1


def test_a_press_after_five_minutes_is_real(armed, feed, clock, alarming):
    clock.shift(301)
    feed(frames.panic(armed.device.imei))
    assert alarming() == 1


def test_a_stored_press_is_real(armed, feed, alarming):
    feed(frames.panic(armed.device.imei, stored=True))
    assert alarming() == 1


def test_a_text_from_another_number_is_real(armed, feed, alarming):
    feed(frames.alert_sms(armed.device.imei), transport=Transport.SMS, peer="9000700000")
    assert alarming() == 1


def test_sending_it_to_the_rto_closes_the_window(fitter, feed, clock, alarming):
    fitter.through("submit")
    clock.shift(5)
    feed(frames.panic(fitter.device.imei))
    assert alarming() == 1


def test_a_test_that_does_not_stop_becomes_real(armed, feed, clock, alarming):
    feed(frames.panic(armed.device.imei))
    clock.shift(61)
    watch_cases()
    assert (alarming(), armed.tagging.test_passed_at) == (1, None)
    assert delivery.lease_next(armed.device.imei) is None
    assert Message.objects.filter(purpose="sms.panic").count() == 1


def test_a_tilt_while_fitting_is_ignored_but_an_impact_after_the_press_is_not(
    armed, feed, clock, alarming
):
    imei = armed.device.imei
    feed(frames.kerala(imei, "CRT", "22"))
    clock.shift(5)
    feed(frames.panic(imei))
    assert alarming() == 0
    clock.shift(5)
    feed(frames.kerala(imei, "CRT", "23"))
    assert alarming() == 1


def test_a_stored_press_that_joins_a_test_makes_it_real(armed, feed, alarming):
    feed(frames.panic(armed.device.imei))
    feed(frames.panic(armed.device.imei, time=frames.ago(minutes=2), stored=True))
    assert alarming() == 1


def test_the_test_cannot_be_armed_long_after_it_passed(fitter, clock):
    fitter.through("press")
    clock.shift(2 * 24 * 3600)
    with pytest.raises(ValidationError, match="may be in service"):
        fitter.do(installing.arm_test)
