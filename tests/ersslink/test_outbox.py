from datetime import timedelta

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone

from ersslink import outbox
from ersslink.models import Message

pytestmark = pytest.mark.django_db


def queue(**options):
    options = {"lifetime": timedelta(hours=1), **options}
    return outbox.enqueue("erss.update", "ERSS", {"document": "<alert/>"}, **options)


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span))


def test_a_message_goes_with_its_callers_transaction():
    with transaction.atomic():
        queue()
        transaction.set_rollback(True)
    assert not Message.objects.exists()


def test_a_message_prompted_twice_is_sent_once(erss):
    message = queue()
    outbox.deliver(message.pk)
    outbox.deliver(message.pk)
    message.refresh_from_db()
    assert (len(erss.received), message.state, message.receipt) == (1, "delivered", "E-1")


def test_a_dead_workers_message_falls_due_when_its_lease_ends(erss):
    message = queue()
    Message.objects.update(due_at=timezone.now() + outbox.LEASE, attempts=1)
    outbox.deliver(message.pk)
    assert erss.received == []
    with later(seconds=31):
        outbox.deliver(message.pk)
    assert len(erss.received) == 1


@pytest.mark.parametrize(("urgent", "pause_s"), [(True, 15), (False, 512)])
def test_retries_back_off_but_an_urgent_one_not_far(erss, urgent, pause_s):
    erss.status = 500
    message = queue(urgent=urgent)
    Message.objects.update(attempts=8)
    with time_machine.travel(timezone.now(), tick=False):
        outbox.deliver(message.pk)
        message.refresh_from_db()
        assert message.due_at - timezone.now() == timedelta(seconds=pause_s)


def test_an_expired_message_fails_with_its_last_cause(erss):
    erss.status = 500
    message = queue()
    outbox.deliver(message.pk)
    with later(hours=2):
        outbox.deliver(message.pk)
    message.refresh_from_db()
    assert (message.state, "HTTP 500" in message.last_error) == ("failed", True)


def test_a_failing_subject_holds_up_only_itself():
    first, _, other = (queue(subject=subject, in_order=True) for subject in ("a", "a", "b"))
    assert set(outbox.due_messages(timezone.now())) == {first, other}
