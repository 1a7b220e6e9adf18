"""The SOP's five critical alerts other than a panic."""

from collections.abc import Sequence
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import F
from django.db.models.functions import Greatest, Least
from django.shortcuts import get_object_or_404
from django.utils import timezone

from alerts import texts
from alerts.announcing import announce_lists
from alerts.models import Alert
from registry.locks import take_turn
from registry.models import User
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.protocols.records import Event

CRITICAL_KINDS = frozenset(Alert.Kind.values[:5])
# A report this near to an alert of its kind continues it. Devices repeat an SMS every 30 minutes.
CONTINUES_WITHIN = timedelta(minutes=35)


class CriticalAlertStage(Stage):
    def store(self, readings: Sequence[Reading]) -> None:
        critical = [
            reading
            for reading in readings
            if reading.is_new_event and reading.fitment and reading.record.event in CRITICAL_KINDS
        ]
        if critical:
            # Two ingest processes must not both start the same alert.
            take_turn("critical alerts")
        for reading in critical:
            _raise_or_continue(reading)


def _raise_or_continue(reading: Reading) -> None:
    record, fitment = reading.record, reading.fitment
    assert fitment
    moment = reading.moment
    same_kind = Alert.objects.filter(vehicle_id=fitment.vehicle_id, kind=str(record.event))
    running = same_kind.filter(
        last_at__gte=moment - CONTINUES_WITHIN, first_at__lte=moment + CONTINUES_WITHIN
    )
    if record.event is Event.IMPACT:
        # An impact is a blow, not a condition, so one after an acknowledgement is news.
        running = running.filter(acknowledged_at=None)
    if alert := running.last():
        same_kind.filter(pk=alert.pk).update(
            count=F("count") + 1,
            first_at=Least("first_at", moment),
            last_at=Greatest("last_at", moment),
            late=alert.late and reading.is_stored_frame,
        )
        return
    alert = Alert.objects.create(
        vehicle_id=fitment.vehicle_id,
        kind=str(record.event),
        first_at=moment,
        last_at=moment,
        late=reading.is_stored_frame,
        lat=record.lat,
        lon=record.lon,
        speed_kmh=record.speed_kmh,
    )
    if not alert.late:
        texts.tell_permit_holder_of_alert(alert)
    announce_lists(fitment.office_id)


def acknowledge_alert(alert_id: int, *, user: User) -> None:
    alert = get_object_or_404(Alert.objects.visible_to(user), pk=alert_id)
    if not user.works_cases:
        raise PermissionDenied("Only the control room may do this.")
    waiting = Alert.objects.filter(pk=alert_id, acknowledged_at=None)
    waiting.update(acknowledged_at=timezone.now(), acknowledged_by=user)
    announce_lists(alert.vehicle.office_id)
