"""The use cases, claims, the queue's order (rule 9) and the record (rule 10)."""

from datetime import datetime, timedelta

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from alerts.emergencies import claims, sop, stopping
from alerts.emergencies.editing import Refused
from alerts.emergencies.ranking import rank
from alerts.models import CaseFrame, Emergency, Step
from registry.contacts import people_to_call
from registry.models import Role
from tests.support import cast, frames
from tests.support.frames import IST, ago

NOON = datetime(2026, 3, 2, 12, tzinfo=IST)


def guidance(bus):
    case, contacts = bus.case, people_to_call(bus.vehicle)
    return sop.use_case(case, contacts), sop.next_step(case, contacts, case.timeline.all()).action


def test_two_unanswered_calls_lead_to_forwarding(bus, case, operator):
    steps = [guidance(bus)]
    for _ in range(2):
        claims.log_call(case.pk, user=operator, answered=False)
        steps.append(guidance(bus))
    assert steps == [(1, "call"), (1, "call"), (1, "forward")]


def test_without_crew_the_owner_is_called_and_the_operator_decides(feed, operator):
    bus = cast.bus(crew=False)
    feed(frames.panic(bus.imei))
    claims.log_call(bus.case.pk, user=operator, answered=True)
    assert guidance(bus) == (2, "decide")
    assert bus.vehicle.owner.mobile in bus.case.timeline.last().text


@pytest.mark.parametrize("order", ["before", "with", "after", "overtaken"])
def test_a_critical_alert_near_the_panic_makes_use_case_3(bus, feed, order):
    tilt, press = frames.kerala(bus.imei, "CRT", "22"), frames.kerala(bus.imei, "EPB", "10")
    if order == "overtaken":
        arrivals = [feed.arrival(tilt), feed.arrival(press)]
        feed.pipeline.overtake(arrivals[1:])
        feed.pipeline.store(arrivals)
    batches = {"before": [[tilt], [press]], "with": [[tilt, press]], "after": [[press], [tilt]]}
    for batch in batches.get(order, []):
        feed(*batch)
    assert guidance(bus) == (3, "forward")


def test_an_old_critical_alert_does_not(bus, feed):
    feed(frames.kerala(bus.imei, "CRT", "22", time=ago(minutes=30), stored=True))
    feed(frames.panic(bus.imei))
    assert guidance(bus) == (1, "call")


def test_a_second_operator_is_told_who_holds_the_case(bus, case, operator):
    other = cast.user(Role.OPERATOR, statewide=True)
    claims.log_call(case.pk, user=operator, answered=False)
    for attempt in (
        lambda: claims.claim(case.pk, user=other, take_over=True),
        lambda: claims.log_call(case.pk, user=other, answered=True),
        lambda: stopping.stop(case.pk, user=other, reason="test"),
    ):
        with pytest.raises(Refused, match=operator.username):
            attempt()
    assert (bus.case.claimed_by, bus.case.alarming) == (operator, False)


def test_a_reassigned_case_sounds_until_its_new_holder_takes_it(bus, case, operator, supervisor):
    claims.claim(case.pk, user=supervisor)
    with pytest.raises(Refused):
        claims.reassign(case.pk, user=supervisor, to=cast.user(Role.OPERATOR, ["ML08"]).pk)
    claims.reassign(case.pk, user=supervisor, to=operator.pk)
    assert (bus.case.claimed_by, bus.case.alarming) == (operator, True)
    claims.claim(case.pk, user=operator)
    assert not bus.case.alarming


def queued(pk, seconds_old=10, now=NOON, **fields):
    opened_at = now - timedelta(seconds=seconds_old)
    Emergency.objects.create(
        pk=pk, vehicle=cast.vehicle(), opened_at=opened_at, last_signal_at=opened_at, **fields
    )


def queue_at(now):
    return [(row.case.pk, row.reasons) for row in rank(Emergency.objects.unclosed(), now)]


def test_the_queue_is_ranked_and_says_why(db):
    queued(1, 60, recent_false_alarms=3)
    queued(2, 50, speed_kmh=40)
    queued(3, has_fix=True, speed_kmh=40)
    queued(4, critical_kinds=["tilt"])
    queued(5, 240, recent_false_alarms=9)
    queued(6, 100, state="forwarded", alarming=False, critical_kinds=["impact"])
    assert queue_at(NOON) == [
        (5, ["Near the time limit", "9 false alarms in 30 days"]),
        (4, ["Tilt"]),
        (3, ["Moving"]),
        (2, []),
        (1, ["3 false alarms in 30 days"]),
        (6, ["Impact"]),
    ]


def test_cases_near_their_limit_go_by_age_alone_unless_they_wait_on_others(db):
    forwarding = {"state": "forwarding", "alarming": False, "responded_at": NOON}
    queued(1, 209)
    queued(2, 210, critical_kinds=["tilt"])
    queued(3, 300)
    queued(4, 1109, responded_at=NOON)
    queued(5, 1110, **forwarding)
    queued(6, 1200, responded_at=NOON, recent_false_alarms=1)
    queued(7, 1300, **forwarding, handed_over_at=NOON)
    assert queue_at(NOON) == [
        (6, ["Past the time limit", "1 false alarm in 30 days"]),
        (5, ["Near the time limit"]),
        (3, ["Past the time limit"]),
        (2, ["Near the time limit", "Tilt"]),
        (4, []),
        (1, []),
        (7, []),
    ]


def test_night_is_by_indian_time_and_by_the_press(db):
    dusk = NOON + timedelta(hours=8)
    queued(1, 1, now=dusk)
    queued(2, 0, now=dusk)
    queued(3, 0, now=dusk, first_signal_time=NOON)
    assert queue_at(dusk) == [(2, ["Night"]), (1, []), (3, [])]


def test_a_false_alarm_is_remembered_for_the_next_case(bus, feed, case, operator):
    stopping.stop(case.pk, user=operator, reason="accidental_press")
    feed(frames.off(bus.imei, time=ago(seconds=5)))
    feed(frames.panic(bus.imei))
    assert queue_at(timezone.now())[0][1][-1] == "1 false alarm in 30 days"


def test_the_case_keeps_its_own_frames_and_the_track_before_them(bus, feed):
    feed(frames.report(bus.imei, time=ago(minutes=2), at=(25.5, 91.8)))
    press = frames.panic(bus.imei, at=(25.51, 91.8))
    feed(press)
    copies = bus.case.frames.order_by("time")
    assert [(copy.lat, copy.raw) for copy in copies] == [(25.5, None), (25.51, press)]


@pytest.mark.parametrize(
    "tamper",
    [
        lambda: Step.objects.update(text="Nothing happened"),
        lambda: Step.objects.all().delete(),
        lambda: CaseFrame.objects.all().delete(),
        lambda: Emergency.objects.all()._raw_delete("default"),
    ],
)
def test_the_database_refuses_to_rewrite_the_record(case, tamper):
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        tamper()
