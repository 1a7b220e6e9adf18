"""Sends each fitted device its two health checks a day, at an even pace."""

import math
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from ersslink.models import Message
from registry.models import Device, Fitment
from tracking.health.checks import send_check
from tracking.health.turns import take_turn
from tracking.history.points import EPOCH
from tracking.models.health import DeviceWatch, HealthCheck

ROUND = timedelta(hours=12)
MINUTE = timedelta(minutes=1)
# Multiples of this fall evenly round a circle, however few or many ids there are.
GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
# After downtime, the backlog is worked off at no more than this times the usual pace.
CATCH_UP_PACE = 2
KEEP_FOR = timedelta(days=30)
MOST_ROWS_PER_SWEEP = 5000


def next_slot(device_id: int, after: datetime) -> datetime:
    """Each device has its own two times of day."""
    first = EPOCH + ROUND * (device_id * GOLDEN_RATIO % 1)
    return first + ROUND * ((after - first) // ROUND + 1)


@transaction.atomic
def send_due_checks() -> None:
    if not (settings.SMS_URL and settings.SMS_DEVICE_NUMBER and take_turn("health checks")):
        return
    now = timezone.now()
    fitted = Device.objects.filter(
        pk__in=Fitment.objects.current().values("device"), esim__sim1__gt=""
    )
    newcomers = fitted.filter(watch=None).values_list("pk", flat=True)[:MOST_ROWS_PER_SWEEP]
    DeviceWatch.objects.bulk_create(
        [DeviceWatch(device_id=pk, check_due_at=next_slot(pk, now)) for pk in newcomers],
        ignore_conflicts=True,
    )
    due = fitted.filter(watch__check_due_at__lte=now).order_by("watch__check_due_at")
    devices = list(due.select_related("esim", "model")[: _allowance(fitted.count(), now)])
    for device in devices:
        send_check(device, HealthCheck.Kind.HEALTH_CHECK)
    # A check that went late is not followed at once by the next.
    soonest = now + ROUND / 2
    DeviceWatch.objects.bulk_update(
        [DeviceWatch(device=one, check_due_at=next_slot(one.pk, soonest)) for one in devices],
        ["check_due_at"],
    )


def _allowance(fleet: int, now: datetime) -> int:
    pace = math.ceil(fleet / (ROUND / MINUTE)) * CATCH_UP_PACE
    minute = now.replace(second=0, microsecond=0)
    sent = HealthCheck.objects.filter(kind=HealthCheck.Kind.HEALTH_CHECK, sent_at__gte=minute)
    # What the gateway has not taken yet would all go together when it returns.
    waiting = Message.objects.filter(
        state=Message.State.PENDING, purpose="sms.health_check", created_at__lt=minute
    )
    return max(0, min(pace, settings.HEALTH_CHECKS_PER_MINUTE) - sent.count() - waiting.count())


@transaction.atomic
def prune_checks() -> None:
    """Activations stay, as the proof that a fitment worked."""
    old = HealthCheck.objects.filter(
        kind=HealthCheck.Kind.HEALTH_CHECK, sent_at__lt=timezone.now() - KEEP_FOR
    )
    messages = dict(old.values_list("pk", "message")[:MOST_ROWS_PER_SWEEP])
    HealthCheck.objects.filter(pk__in=messages).delete()
    Message.objects.filter(pk__in=messages.values()).delete()
