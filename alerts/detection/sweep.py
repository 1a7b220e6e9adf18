"""The alerts that no frame can raise or end: those about silence."""

from datetime import datetime, timedelta
from functools import reduce
from operator import or_

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, Q, Subquery, Value
from django.db.models.expressions import Combinable
from django.db.models.functions import Greatest
from django.utils import timezone

from alerts.detection.natures import NATURES, PRESENCE, WAKES_WITHIN_US, Kind
from alerts.detection.recording import take_alerts_turn, tell_of
from alerts.models.alerts import ONGOING, Alert, AlertQuerySet
from alerts.models.limits import AlertSettings
from registry.models import Fitment
from tracking.health import outages
from tracking.health.silence import silent_fitments
from tracking.health.turns import take_turn
from tracking.models import DeviceStatus

# Ingest waits while these are written.
MOST_PER_SWEEP = 2000
# Many devices never say that their battery is charged again.
LONGEST_LOW_BATTERY = timedelta(days=1)
# The frames around a power cut may still show the power on.
POWER_SETTLES_IN = timedelta(minutes=2)
# A vehicle that is inside a geofence stays so, however long it is silent.
FORGET_TRAILS = f"""
    DELETE FROM alerts_storedtrail WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM alerts_storedtrail
        WHERE touched_at < %s::timestamptz - interval '1 day' AND NOT (
            needs > 0 AND kind = '{PRESENCE}'
            AND fence_id IN (SELECT id FROM tracking_geofence WHERE is_active))
        LIMIT 20000 FOR UPDATE SKIP LOCKED))"""


def sweep() -> None:
    now = timezone.now()
    with transaction.atomic():
        if not take_turn("alert sweep"):
            return
        # The slow looking is done before ingest is made to wait.
        started = _newly_silent(now)
        endings = [
            (alerts, end, list(alerts.values_list("pk", flat=True)[:MOST_PER_SWEEP]))
            for alerts, end in _endings(now)
        ]
        take_alerts_turn()
        for alerts, end, ids in endings:
            alerts.filter(pk__in=ids).update(ended_at=end)
        ended = Alert.objects.filter(pk__in=[pk for *_, ids in endings for pk in ids])
        tell_of(Alert.objects.bulk_create(started), list(ended.exclude(ONGOING)))
    with connection.cursor() as cursor:
        cursor.execute(FORGET_TRAILS, [now])


def _newly_silent(now: datetime) -> list[Alert]:
    span = timedelta(minutes=AlertSettings.current().no_data_after_minutes)
    known = Alert.objects.filter(ONGOING, kind=Kind.NO_DATA, vehicle=OuterRef("vehicle"))
    rows = (
        silent_fitments(span, now)
        .exclude(Exists(known))
        .values_list(
            "vehicle", "device", "since", *(f"vehicle__position__{x}" for x in ("lat", "lon"))
        )
    )
    return [
        Alert(
            kind=Kind.NO_DATA.value,
            vehicle_id=vehicle,
            device_id=device,
            raised_at=now,
            first_at=since,
            last_at=now,
            lat=lat,
            lon=lon,
        )
        for vehicle, device, since, lat, lon in rows[:MOST_PER_SWEEP]
    ]


def _endings(now: datetime) -> list[tuple[AlertQuerySet, Combinable]]:
    """The alerts that are over, each lot with when it ended."""
    ongoing = Alert.objects.filter(ONGOING)
    status = DeviceStatus.objects.filter(device=OuterRef("device"))
    last_heard = Greatest("last_at", Subquery(status.values("last_contact_at")))
    still_fitted = Fitment.objects.current().filter(
        device=OuterRef("device"), vehicle=OuterRef("vehicle")
    )
    heard_again = Exists(status.filter(last_contact_at__gt=OuterRef("first_at")))
    silences = ongoing.filter(kind=Kind.NO_DATA)

    def ago(span_us: int) -> datetime:
        # While we could not hear, nobody went quiet.
        return outages.listening_time_ago(timedelta(microseconds=span_us), now)

    quiet = reduce(
        or_,
        (
            Q(kind=kind, last_at__lt=ago(nature.quiet_us))
            for kind, nature in NATURES.items()
            if nature.quiet_us and not nature.is_said_once
        ),
    )
    said_once = ongoing.filter(kind__in=[k for k, nature in NATURES.items() if nature.is_said_once])
    is_awake = Exists(status.filter(last_contact_at__gte=ago(WAKES_WITHIN_US)))
    has_power = status.filter(
        main_power=True, last_contact_at__gt=OuterRef("last_at") + POWER_SETTLES_IN
    )
    is_over = Q(Exists(has_power), kind=Kind.POWER_CUT) | ~Q(is_awake)
    is_over |= Q(kind=Kind.BATTERY_LOW, last_at__lt=now - LONGEST_LOW_BATTERY)
    return [
        (silences.filter(heard_again), last_heard),
        (silences.exclude(Exists(still_fitted)), Value(now)),
        (ongoing.filter(quiet), F("last_at")),
        (said_once.filter(is_over), last_heard),
    ]
