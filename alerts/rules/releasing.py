"""Lets deliveries into the outbox a few at a time, so that a flood queues here and not there."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from alerts.models.notifications import QUEUED, Delivery
from alerts.models.rules import Channel, Rule
from alerts.rules import wording
from alerts.rules.prompting import prompt_after_commit
from ersslink import webhook
from ersslink.email import send_email
from ersslink.models import Message
from ersslink.sms.outgoing import text_person
from tracking.health.turns import take_turn

Obstacle = Delivery.Obstacle
MOST_TEXTS_PENDING = 50
MOST_MAILS_PENDING = 20
# For each receiver. One that hangs holds as many of the worker's threads.
MOST_POSTS_PENDING = 3
LONGEST_WAIT = timedelta(hours=6)


@transaction.atomic
def release_deliveries() -> None:
    if not take_turn("releasing"):
        return
    now, queued = timezone.now(), Delivery.objects.filter(QUEUED)
    if not queued.exists():
        return
    texts = Delivery.objects.filter(channel=Channel.SMS)
    lately = texts.filter(released_at__gt=now - timedelta(minutes=1)).count()
    _release(texts, MOST_TEXTS_PENDING, settings.RULE_SMS_PER_MINUTE - lately)
    _release(Delivery.objects.filter(channel=Channel.EMAIL), MOST_MAILS_PENDING)
    posts = Delivery.objects.filter(channel=Channel.WEBHOOK)
    for webhook_id in set(Rule.objects.exclude(webhook=None).values_list("webhook", flat=True)):
        _release(posts.filter(firing__rule__webhook=webhook_id), MOST_POSTS_PENDING)


def give_up_stale() -> None:
    queued = Delivery.objects.filter(QUEUED)
    queued.filter(created_at__lt=timezone.now() - LONGEST_WAIT).update(obstacle=Obstacle.TOO_OLD)
    queued.filter(firing__rule__is_active=False).update(obstacle=Obstacle.SWITCHED_OFF)
    unhooked = queued.filter(channel=Channel.WEBHOOK, firing__rule__webhook=None)
    unhooked.update(obstacle=Obstacle.SWITCHED_OFF)


def on_post_outcome(message: Message) -> None:
    """So few are out at once that the next should not wait for the sweep."""
    if message.state != Message.State.PENDING:
        prompt_after_commit()


def _release(lane: QuerySet[Delivery], most_pending: int, budget: int | None = None) -> None:
    room = most_pending - lane.filter(message__state=Message.State.PENDING).count()
    room = room if budget is None else min(room, budget)
    if room <= 0:
        return
    now = timezone.now()
    fresh = lane.filter(QUEUED, created_at__gte=now - LONGEST_WAIT, firing__rule__is_active=True)
    whole = fresh.select_related(
        "firing__alert", "firing__vehicle__office", "firing__rule__webhook"
    )
    deliveries = list(whole.select_for_update(of=["self"], skip_locked=True).order_by("pk")[:room])
    for delivery in deliveries:
        delivery.message, delivery.released_at = _enqueue(delivery), now
    Delivery.objects.bulk_update(deliveries, ["message", "released_at"])


def _enqueue(delivery: Delivery) -> Message:
    subject = f"alert:{delivery.firing.alert_id}"
    if delivery.channel == Channel.SMS:
        return text_person(delivery.address, *wording.sms(delivery), subject=subject)
    if delivery.channel == Channel.EMAIL:
        return send_email(delivery.address, "rule", *wording.email(delivery), subject=subject)
    receiver = delivery.firing.rule.webhook
    assert receiver
    return webhook.post(receiver, "rule", wording.webhook(delivery), subject=subject)
