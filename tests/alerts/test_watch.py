"""Rule 8: the limits, idle claims and empty control rooms."""

import pytest
from django.utils import timezone

from alerts.emergencies import claims, forwarding
from alerts.emergencies.watch import watch_cases
from alerts.models import Console, Policy
from ersslink.models import Message
from registry.models import Role
from tests.support import cast


@pytest.fixture
def pass_time(clock, operator):
    """Moves on, with the operator's console open, and sweeps."""

    def move(seconds):
        clock.shift(seconds)
        Console.objects.update_or_create(user=operator, defaults={"seen_at": timezone.now()})
        watch_cases()

    return move


def texted_supervisors():
    return list(
        Message.objects.filter(purpose="sms.escalation").values_list("recipient", flat=True)
    )


def test_no_call_in_five_minutes_goes_to_the_supervisors_once(bus, case, supervisor, pass_time):
    cast.user(Role.SUPERVISOR, offices=["ML08"], mobile="9000900008")
    pass_time(280)
    assert bus.case.escalations == []
    pass_time(30)
    pass_time(30)
    assert (bus.case.escalations, bus.case.state) == (["no_call"], "open")
    assert texted_supervisors() == [supervisor.mobile]


def test_a_call_meets_the_first_limit_but_not_the_second(bus, case, operator, pass_time):
    claims.log_call(case.pk, user=operator, answered=False)
    pass_time(19 * 60)
    assert bus.case.escalations == []
    pass_time(70)
    assert bus.case.escalations == ["not_closed"]


def test_a_claim_left_idle_for_two_minutes_alarms_again(bus, case, operator, pass_time):
    claims.claim(case.pk, user=operator)
    pass_time(100)
    assert not bus.case.alarming
    pass_time(30)
    assert bus.case.alarming


def test_a_forwarded_case_may_sit_idle(bus, case, operator, pass_time):
    forwarding.forward(case.pk, user=operator)
    pass_time(200)
    assert not bus.case.alarming


def test_only_a_console_that_can_see_the_case_counts(bus, case, supervisor):
    Console.objects.create(user=cast.user(Role.OPERATOR, ["ML08"]), seen_at=timezone.now())
    watch_cases()
    assert (bus.case.escalations, bus.case.state) == (["no_console"], "open")
    assert texted_supervisors() == [supervisor.mobile]


def test_an_unattended_case_is_forwarded_if_the_policy_says_so(bus, case):
    Policy.objects.create(forward_unattended=True)
    watch_cases()
    assert bus.case.state == "forwarding"
