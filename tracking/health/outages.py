"""Knows when it was we who could not hear, so that no permit holder is blamed for it."""

from datetime import UTC, datetime, timedelta

from django.db import transaction
from django.db.models import Count
from django.db.models.functions import TruncHour
from django.utils import timezone

from registry.models import Fitment
from tracking.models import DeviceStatus, Transport
from tracking.models.health import IngestHeartbeat, Outage

HOUR = timedelta(hours=1)
LONGEST_HEARTBEAT_GAP = timedelta(minutes=2)
TIME_TO_RECONNECT = timedelta(minutes=30)
# Two hours hold the last frames of devices that were cut off together, even of sleeping ones.
CROWD_WINDOW = 2 * HOUR
SMALLEST_CROWD = 10
CROWD_SHARE = 0.25
# If the rest of the fleet is heard for this long, a crowd that stays away has its own fault.
LONGEST_PARTIAL_OUTAGE = timedelta(days=3)


@transaction.atomic
def record_heartbeat() -> None:
    now = timezone.now()
    rows = IngestHeartbeat.objects.select_for_update()
    last = rows.get_or_create(pk=1, defaults={"beat_at": now})[0].beat_at
    if now - last > LONGEST_HEARTBEAT_GAP:
        Outage.objects.create(cause=Outage.Cause.INGEST, started_at=last, ended_at=now)
    rows.filter(beat_at__lt=now).update(beat_at=now)


def look_for_network_outage(now: datetime) -> None:
    """Ingest can be up and still hear nothing. That shows as devices falling silent together."""
    if began := _start_of_crowd_silence(now):
        Outage.objects.update_or_create(
            cause=Outage.Cause.NETWORK, started_at=began, defaults={"ended_at": now}
        )


def is_listening(now: datetime) -> bool:
    """Whether ingest is up, and devices have had time to return since the last outage."""
    is_up = IngestHeartbeat.objects.filter(beat_at__gte=now - LONGEST_HEARTBEAT_GAP).exists()
    return is_up and not Outage.objects.filter(ended_at__gt=now - TIME_TO_RECONNECT).exists()


def listening_time_ago(span: timedelta, now: datetime) -> datetime:
    """The moment since which we have listened for `span`, leaving out every outage."""
    moment = now
    for outage in Outage.objects.order_by("-ended_at").iterator():
        listened = max(moment - outage.ended_at, timedelta())
        if listened >= span:
            break
        span -= listened
        moment = min(moment, outage.started_at)
    return moment - span


def _start_of_crowd_silence(now: datetime) -> datetime | None:
    last_heard = _devices_by_hour_of_last_contact()
    newest = max(last_heard, default=now)
    for start in sorted(last_heard):
        # A sleeping device reports hourly, so it is missed only an hour after the window.
        if start < newest - LONGEST_PARTIAL_OUTAGE or start + CROWD_WINDOW + HOUR > now:
            continue
        alive = {hour: devices for hour, devices in last_heard.items() if hour >= start}
        crowd = sum(devices for hour, devices in alive.items() if hour < start + CROWD_WINDOW)
        everyone = sum(alive.values())
        if crowd == everyone > 1 or crowd >= max(SMALLEST_CROWD, everyone * CROWD_SHARE):
            return start
    return None


def _devices_by_hour_of_last_contact() -> dict[datetime, int]:
    # An SMS says nothing of whether our data network works.
    fitted = DeviceStatus.objects.filter(
        device__in=Fitment.objects.current().values("device")
    ).exclude(transport=Transport.SMS)
    hours = fitted.annotate(hour=TruncHour("last_contact_at", tzinfo=UTC)).values("hour")
    return dict(hours.annotate(devices=Count("*")).values_list("hour", "devices"))
