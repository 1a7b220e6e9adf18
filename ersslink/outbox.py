"""The one outbox: written in the caller's transaction, then delivered until accepted."""

import logging
import time
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID, uuid4

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import Case, Exists, F, JSONField, OuterRef, Q, QuerySet, Value, When
from django.utils import timezone
from django.utils.module_loading import import_string

from ersslink.models import Message
from ersslink.transport import DeliveryError, Transport

logger = logging.getLogger(__name__)

# Longer than any transport's timeout. If a worker dies in mid-send, the message falls due again.
LEASE = timedelta(seconds=30)
URGENT_LEASE = timedelta(seconds=15)
# A broker that hangs costs each prompt a timeout, and the caller may have a panic in hand.
PAUSE_PROMPTS_S = 5
LONGEST_URGENT_PAUSE_S = 15
LONGEST_ROUTINE_PAUSE_S = 600
MOST_PER_SWEEP = 200
SCRUBBED = {"scrubbed": True}

_no_prompts_until = 0.0
ANSWER_FIELDS = ("answered_at", "answer_status", "answer")


def enqueue(
    purpose: str,
    recipient: str,
    payload: dict[str, Any],
    *,
    lifetime: timedelta,
    subject: str = "",
    in_order: bool = False,
    urgent: bool = False,
    is_secret: bool = False,
    key: UUID | None = None,
) -> Message:
    """`purpose` starts with the link that carries the message, as in "sms.command"."""
    message = Message.objects.create(
        key=key or uuid4(),
        link=purpose.partition(".")[0],
        purpose=purpose,
        recipient=recipient,
        payload=payload,
        subject=subject,
        in_order=in_order,
        urgent=urgent,
        is_secret=is_secret,
        expires_at=timezone.now() + lifetime,
    )
    transaction.on_commit(lambda: prompt(message), robust=True)
    return message


def prompt(message: Message) -> None:
    """Asks a worker to pick the message up now, ahead of the next sweep."""
    global _no_prompts_until
    if time.monotonic() < _no_prompts_until:
        return
    queue, arguments = "emergency" if message.urgent else "routine", [message.pk, message.link]
    try:
        current_app.send_task("ersslink.tasks.deliver", arguments, queue=queue, expires=60)
    except Exception as error:
        _no_prompts_until = time.monotonic() + PAUSE_PROMPTS_S
        logger.warning("The broker cannot be reached, so messages wait for a sweep: %r", error)


def withdraw(messages: QuerySet[Message]) -> None:
    payload = Case(When(is_secret=True, then=Value(SCRUBBED, JSONField())), default=F("payload"))
    pending = messages.filter(state=Message.State.PENDING)
    pending.update(state=Message.State.WITHDRAWN, payload=payload)


def due_messages(now: datetime) -> QuerySet[Message]:
    pending = Message.objects.filter(state=Message.State.PENDING)
    earlier = pending.filter(
        link=OuterRef("link"), subject=OuterRef("subject"), pk__lt=OuterRef("pk")
    )
    return pending.filter(Q(in_order=False) | ~Exists(earlier), due_at__lte=now)


def next_of_each_link(due: QuerySet[Message]) -> list[Message]:
    """One link's backlog must not crowd out another's message."""
    in_turn = due.only("link", "urgent").order_by("-urgent", "due_at")
    links = due.order_by("link").values_list("link", flat=True).distinct()
    return [message for link in links for message in in_turn.filter(link=link)[:MOST_PER_SWEEP]]


def sweep() -> None:
    for message in next_of_each_link(due_messages(timezone.now())):
        prompt(message)


def deliver(message_id: int) -> None:
    now = timezone.now()
    due = due_messages(now).filter(pk=message_id)
    leased_until = Case(When(urgent=True, then=now + URGENT_LEASE), default=now + LEASE)
    if not due.update(due_at=leased_until, attempts=F("attempts") + 1):
        return
    message = Message.objects.get(pk=message_id)
    try:
        if now > message.expires_at:
            cause = f": {message.last_error}" if message.last_error else ""
            raise DeliveryError(f"Not accepted in time{cause}", permanent=True)
        send: Transport = import_string(settings.OUTBOX_TRANSPORTS[message.link])
        receipt = send(message)
    except DeliveryError as error:
        _record_failure(message, error)
    except Exception:
        logger.exception("The %s transport broke on message %s", message.link, message.pk)
        _record_failure(message, DeliveryError("A fault in VLTS; see the worker's log"))
    else:
        _record(
            message,
            state=Message.State.DELIVERED,
            delivered_at=timezone.now(),
            receipt=receipt,
            last_error="",
        )


def _record_failure(message: Message, error: DeliveryError) -> None:
    longest_s = LONGEST_URGENT_PAUSE_S if message.urgent else LONGEST_ROUTINE_PAUSE_S
    pause = timedelta(seconds=min(2 ** min(message.attempts, 10), longest_s))
    due_at = timezone.now() + pause
    if message.is_secret:
        # The try that finds it expired also scrubs it, so that one must not be late.
        due_at = min(due_at, message.expires_at)
    _record(
        message,
        state=Message.State.FAILED if error.permanent else Message.State.PENDING,
        due_at=due_at,
        last_error=str(error)[:200],
    )


@transaction.atomic
def _record(message: Message, **outcome: Any) -> None:
    if message.is_secret and outcome["state"] != Message.State.PENDING:
        outcome["payload"] = SCRUBBED
    for name, value in outcome.items():
        setattr(message, name, value)
    # The listener goes first: it locks its own row, and callers that withdraw a message take
    # the two locks in that order too.
    if listener := settings.OUTBOX_LISTENERS.get(message.purpose):
        import_string(listener)(message)
    rows = Message.objects.filter(pk=message.pk)
    if message.state != Message.State.DELIVERED:
        rows = rows.filter(state=Message.State.PENDING)
    rows.update(**outcome, **{name: getattr(message, name) for name in ANSWER_FIELDS})
