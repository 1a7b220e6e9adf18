"""Tells the permit holder, once, that a vehicle's device has fallen silent."""

from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Greatest
from django.utils import timezone

from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.contacts import permit_holder
from registry.models import Fitment
from tracking.health import outages
from tracking.health.rounds import next_slot
from tracking.health.turns import take_turn
from tracking.models.health import DeviceWatch

MOST_TEXTS_PER_SWEEP = 500


@transaction.atomic
def tell_of_silent_devices() -> None:
    if not take_turn("silent devices"):
        return
    now = timezone.now()
    outages.look_for_network_outage(now)
    if not settings.SMS_URL:
        return
    watches = []
    for fitment in _silent_and_untold(now)[:MOST_TEXTS_PER_SWEEP]:
        vehicle, device = fitment.vehicle, fitment.device
        since = max(fitment.since, vehicle.owned_since or fitment.since)
        text = compose("silent", vehicle=vehicle, when=since)
        text_person(permit_holder(vehicle).mobile, "silent", text, subject=f"device:{device.pk}")
        watches.append(
            DeviceWatch(device=device, silence_told_at=now, check_due_at=next_slot(device.pk, now))
        )
    DeviceWatch.objects.bulk_create(
        watches, update_conflicts=True, unique_fields=["device"], update_fields=["silence_told_at"]
    )


def unheard_since(cutoff: datetime) -> Q:
    """Of fitments. The silence of a device that was never heard counts from its fitment."""
    unheard = Q(device__status__last_contact_at__lte=cutoff) | Q(device__status=None)
    return unheard & Q(fitted_at__lte=cutoff)


def silent_fitments(span: timedelta, now: datetime) -> QuerySet[Any]:
    """Those that were once heard, and have fallen silent."""
    return _unheard_fitments(span, now).filter(device__status__isnull=False)


def _unheard_fitments(span: timedelta, now: datetime) -> QuerySet[Any]:
    """Those unheard for this much of the time that we were listening, each with its `since`."""
    fitments = Fitment.objects.current() if outages.is_listening(now) else Fitment.objects.none()
    return (
        fitments.filter(unheard_since(outages.listening_time_ago(span, now)))
        .annotate(since=Greatest("device__status__last_contact_at", "fitted_at"))
        .order_by("since")
    )


def _silent_and_untold(now: datetime) -> QuerySet[Any]:
    silent = _unheard_fitments(timedelta(hours=settings.SILENT_AFTER_HOURS), now)
    untold: QuerySet[Any] = (
        silent.alias(told_at=F("device__watch__silence_told_at"))
        .filter(Q(told_at=None) | Q(told_at__lt=F("since")))
        .select_related("vehicle__owner", "device")
    )
    return untold
