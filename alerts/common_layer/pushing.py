"""The hourly round. It keeps a few requests in the outbox, and the backlog stays where it is."""

from datetime import datetime, timedelta

from celery import current_app
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from alerts.common_layer import entries
from alerts.common_layer.models import Push, PushRound
from alerts.common_layer.unread import Unread
from alerts.models import Alert, Emergency
from ersslink import common_layer, outbox
from ersslink.common_layer import MOST_PER_REQUEST, Service
from ersslink.models import Message
from registry import locks
from tracking.health.turns import take_turn

LOCK = "common layer"
EVERY = timedelta(hours=1)
# A receiver that hangs holds a worker's thread for each.
MOST_PENDING = 3
ROWS_PER_STEP = 2 * MOST_PER_REQUEST
MOST_STEPS = 20
MESSAGES_KEPT_FOR = timedelta(days=7)
MOST_TRIMMED_AT_ONCE = 2000


def advance() -> None:
    """Safe to call at any time, from any number of workers."""
    if common_layer.is_configured():
        for _ in range(MOST_STEPS):
            if not _step():
                return


@transaction.atomic
def push_now() -> None:
    locks.take_turn(LOCK)
    now = timezone.now()
    PushRound.objects.update_or_create(pk=1, defaults={"due_at": now})
    pending = Message.objects.filter(link=common_layer.LINK, state=Message.State.PENDING)
    # One that is due sooner may be on its way at this moment.
    pending.filter(due_at__gt=now + outbox.LEASE).update(due_at=now)
    _prompt()


def on_outcome(message: Message) -> None:
    if message.state == Message.State.DELIVERED:
        Push.objects.filter(message=message).update(accepted_at=message.delivered_at)
        _prompt()


def _prompt() -> None:
    task = "alerts.common_layer.tasks.push_to_common_layer"
    transaction.on_commit(lambda: current_app.send_task(task, expires=30), robust=True)


@transaction.atomic
def _step() -> bool:
    """Returns whether there may be more to do now."""
    if not take_turn(LOCK):
        return False
    round_ = PushRound.objects.get_or_create(pk=1)[0]
    if (now := timezone.now()) >= round_.due_at:
        _begin(round_, now)
    if not round_.is_running or _pending(round_) >= MOST_PENDING:
        return False
    # Cases go first, ahead of any backlog of alerts.
    case_ids = Unread(Emergency).take(ROWS_PER_STEP)
    entries.follow_cases(case_ids)
    news = entries.of_followed_cases()
    alert_ids = Unread(Alert).take(ROWS_PER_STEP, round_.last_alert_id)
    _enqueue([*news, *entries.of_alerts(alert_ids)])
    round_.is_running = bool(case_ids or alert_ids)
    round_.save()
    return round_.is_running


def _begin(round_: PushRound, now: datetime) -> None:
    # Counted from when it was due, so that the hour does not drift.
    round_.due_at += EVERY * ((now - round_.due_at) // EVERY + 1)
    round_.started_at, round_.is_running = now, True
    round_.last_alert_id = Alert.objects.aggregate(id=Max("pk", default=0))["id"]
    round_.save()
    Unread(Alert).forget_dead_holes()
    Unread(Emergency).forget_dead_holes()
    old = Push.objects.filter(accepted_at__lt=now - MESSAGES_KEPT_FOR).exclude(message=None)
    ids = list(old.values_list("message", flat=True)[:MOST_TRIMMED_AT_ONCE])
    Message.objects.filter(pk__in=ids).only("pk").delete()


def _pending(round_: PushRound) -> int:
    """Earlier requests that the receiver dislikes are still tried, but do not hold up the rest."""
    disliked = {
        "message__last_error": common_layer.SAID_ERROR,
        "created_at__lt": round_.started_at,
    }
    return Push.objects.filter(accepted_at=None).exclude(**disliked).count()


def _enqueue(news: list[entries.Dated]) -> None:
    for service in Service:
        its = [dated for dated in news if dated[0].service is service]
        for start in range(0, len(its), MOST_PER_REQUEST):
            part = its[start : start + MOST_PER_REQUEST]
            Push.objects.create(
                service=service,
                count=len(part),
                oldest_at=min(known_at for _, known_at in part),
                message=common_layer.push(service, [entry for entry, _ in part]),
            )
