from datetime import date, timedelta

from ersslink.models import Message
from registry.enlistment.tasks import watch_enlistments
from registry.enlistment.waiting import waiting_for
from registry.models import Role
from tests.support import cast
from tests.support.enlistment import enlist


def sent_to(recipient):
    messages = Message.objects.filter(recipient__contains=recipient).order_by("pk")
    return [one.payload.get("title") or one.payload["text"] for one in messages]


def test_each_reminder_goes_once_however_often_the_sweep_runs(maker, staff, clock):
    enlist(cast.device().model, valid_until=date(2026, 4, 15))
    for _ in range(45):
        watch_enlistments()
        watch_enlistments()
        clock.shift(timedelta(days=1))
    due, overdue = (f"Renewal of Model comma {verb} due on 15 Apr 2026" for verb in ("is", "was"))
    assert sent_to("maker@") == [due, due, overdue]
    assert [text.partition(".")[0] for text in sent_to("9000300001")] == [due] * 3
    assert sent_to("staff@") == [overdue]


def test_a_review_reminds_staff_alone_and_not_at_night(maker, staff, clock):
    enlist(cast.device().model, review_due_on=date(2026, 3, 12))
    clock.shift(timedelta(hours=12))
    watch_enlistments()
    assert not Message.objects.exists()
    clock.shift(timedelta(hours=12))
    watch_enlistments()
    assert (
        sent_to("")
        == sent_to("staff@")
        == ["Quarterly review of Model comma is due on 12 Mar 2026"]
    )


def test_what_waits_is_counted_by_role_and_leads_to_a_page(staff, submitted):
    def counts(user):
        return {line.label: line.count for line in waiting_for(user) if line.count}

    assert counts(staff.user) == {
        "enlistment applications to decide": 1,
        "certificates to verify": 1,
        "enlistment fees unpaid": 1,
    }
    assert {staff.get(line.url).status_code for line in waiting_for(staff.user)} == {200}
    own = cast.user(Role.MANUFACTURER, manufacturer=cast.maker())
    assert counts(own) == {"applications with a fee to pay": 1}
    assert counts(cast.user(Role.MANUFACTURER, manufacturer=cast.maker("OTHER"))) == {}
