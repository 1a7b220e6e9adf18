"""The alerts that rules raise under their own names. Each follows the alert that caused it."""

from collections.abc import Collection, Sequence

from django.db import connection, transaction

from alerts.models import Alert
from alerts.models.notifications import Firing
from registry.locks import take_turn

FOLLOWED = ("first_at", "last_at", "ended_at", "count", "late", "speed_kmh")
COPIED = (*FOLLOWED, "vehicle_id", "device_id", "geofence_id", "lat", "lon", "speed_limit_kmh")
MOST_ENDED_AT_ONCE = 2000

FOLLOW = f"""
    UPDATE alerts_alert AS raised SET {", ".join(f"{name} = cause.{name}" for name in FOLLOWED)}
    FROM alerts_alert AS cause
    WHERE raised.cause_id = cause.id AND cause.id = ANY(%s) AND raised.cause_id = ANY(%s)
    RETURNING raised.*
"""
LINK = """
    UPDATE alerts_firing SET raised_id = pair.alert_id
    FROM unnest(%s::bigint[], %s::bigint[]) AS pair (firing_id, alert_id)
    WHERE id = pair.firing_id
"""


def raise_alerts(firings: Sequence[Firing]) -> list[Alert]:
    if not firings:
        return []
    raised = Alert.objects.bulk_create(
        Alert(
            kind=Alert.Kind.CUSTOM,
            name=firing.rule.name,
            cause_id=firing.alert_id,
            **{name: getattr(firing.alert, name) for name in COPIED},
        )
        for firing in firings
    )
    with connection.cursor() as cursor:
        cursor.execute(LINK, [[firing.pk for firing in firings], [alert.pk for alert in raised]])
    return raised


def follow(cause_ids: Collection[int]) -> list[Alert]:
    return list(Alert.objects.raw(FOLLOW, [list(cause_ids)] * 2)) if cause_ids else []


@transaction.atomic
def end_orphans() -> None:
    """Ingest stops following a cause once its rule has been changed or switched off."""
    running = Alert.objects.filter(kind=Alert.Kind.CUSTOM, ended_at=None)
    orphans = running.filter(cause__ended_at__isnull=False)
    if ids := list(orphans.values_list("cause_id", flat=True)[:MOST_ENDED_AT_ONCE]):
        take_turn("alerts")
        follow(ids)
