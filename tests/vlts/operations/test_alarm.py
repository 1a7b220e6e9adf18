import secrets
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from ersslink.models import Message
from registry.models import Role
from tests.support import cast
from tests.support.waiting import eventually
from vlts.models.operations import Drill, Fault, Pulse, SiteAlarm
from vlts.operations.alarm import open_alarm, review

PASS, FAIL = {"delay_s": 0.1}, {"fault": Fault.UNREACHABLE}


@pytest.fixture
def clock(db):
    with time_machine.travel(timezone.now(), tick=False) as clock:
        yield clock


def live_through(clock, seconds, **results):
    """Every half minute, each named address has that result and the watch looks."""
    for _ in range(seconds // 30):
        clock.shift(timedelta(seconds=30))
        for address, result in results.items():
            token = secrets.token_hex(16)
            Drill.objects.create(token=token, address=address, sent_at=timezone.now(), **result)
        review()


def test_one_bad_minute_raises_no_alarm(clock):
    live_through(clock, 300, a=PASS)
    live_through(clock, 60)
    live_through(clock, 60, a=FAIL)
    live_through(clock, 60, a=PASS)
    assert not SiteAlarm.objects.exists()


def test_a_site_that_has_just_started_has_time_to_pass(clock):
    live_through(clock, 60, a=PASS)
    clock.shift(timedelta(hours=3))
    live_through(clock, 120)
    live_through(clock, 30, a=PASS)
    assert not SiteAlarm.objects.exists()


@pytest.mark.parametrize("trouble", [{}, {"a": FAIL}, {"a": PASS, "b": FAIL}])
def test_each_outage_texts_each_supervisor_once(clock, supervisor, operator, trouble):
    cast.user(Role.SUPERVISOR, mobile="9000900002", is_active=False)
    for outages in (1, 2):
        live_through(clock, 60, a=PASS, b=PASS)
        assert not open_alarm()
        live_through(clock, 420, **trouble)
        assert open_alarm()
        assert [text.recipient for text in Message.objects.all()] == [supervisor.mobile] * outages


def test_tries_that_fail_do_not_end_the_alarm_of_none_having_run(clock):
    live_through(clock, 240)
    live_through(clock, 30, a=FAIL)
    assert SiteAlarm.objects.get().ended_at is None


def test_the_text_goes_out_with_no_worker(transactional_db, supervisor, sms):
    now = timezone.now()
    Pulse.objects.create(name="watch", since=now - timedelta(minutes=5), seen_at=now)
    review()
    eventually(Message.objects.filter(state="delivered").exists)
    [text] = sms.received
    assert "Real panics may be missed" in f"{text.query} {text.body}"
