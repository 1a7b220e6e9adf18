"""The critical alerts that came along with a panic, which make it the SOP's use case 3."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.db.models import Q

from alerts.announcing import announce_case
from alerts.emergencies.editing import log
from alerts.models import Alert, Emergency, Step
from alerts.models.alerts import CRITICAL_KINDS, ONGOING, AlertQuerySet
from tracking.ingest.arrivals import Reading

BEFORE_THE_PRESS = timedelta(minutes=5)
# Spares a panic the reading of all its vehicle's old alerts.
LONGEST_ENDED_ALERT = timedelta(days=7)


def alerts_count_from(case: Emergency) -> datetime:
    if case.test_of_id:
        # Fitting a device tilts it and cuts its power, so only what follows the press counts.
        return case.opened_at
    return min(case.first_signal_time or case.opened_at, case.opened_at) - BEFORE_THE_PRESS


def _alerts_since(since: datetime, vehicle_ids: Collection[int]) -> AlertQuerySet:
    recent = Q(first_at__gte=since - LONGEST_ENDED_ALERT) | ONGOING
    return Alert.objects.critical().filter(recent, vehicle__in=vehicle_ids, last_at__gte=since)


def cases_with_new_alerts(cases: Sequence[Emergency]) -> set[Emergency]:
    """Those to which the table has something to add."""
    if not cases:
        return set()
    of_vehicle = {case.vehicle_id: case for case in cases}
    alerts = _alerts_since(min(map(alerts_count_from, cases)), of_vehicle)
    return {
        case
        for vehicle_id, kind, last_at in alerts.values_list("vehicle_id", "kind", "last_at")
        if kind not in (case := of_vehicle[vehicle_id]).critical_kinds
        and last_at >= alerts_count_from(case)
    }


def gather_critical_alerts(case: Emergency, readings: Sequence[Reading]) -> None:
    """From the table and from these readings, since a panic may overtake the alert before it."""
    since = alerts_count_from(case)
    kinds = set(_alerts_since(since, [case.vehicle_id]).values_list("kind", flat=True))
    kinds.update(str(reading.record.event) for reading in readings if reading.moment >= since)
    kinds &= CRITICAL_KINDS
    new = [kind for kind in Alert.Kind if kind in kinds and kind not in case.critical_kinds]
    if not new:
        return
    for kind in new:
        case.critical_kinds.append(kind.value)
        log(case, Step.Kind.CRITICAL_ALERT, f"Critical alert along with the panic: {kind.label}")
    # The next step has changed to "forward now", and whoever holds the case must notice.
    case.alarming = case.alarming or case.state == Emergency.State.OPEN
    case.save()
    announce_case(case)
