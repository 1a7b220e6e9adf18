"""The critical alerts that came along with a panic, which make it the SOP's use case 3."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from alerts.announcing import announce_case
from alerts.emergencies.editing import log
from alerts.models import Alert, Emergency, Step
from tracking.ingest.arrivals import Reading

BEFORE_THE_PRESS = timedelta(minutes=5)


def alerts_count_from(case: Emergency) -> datetime:
    if case.test_of_id:
        # Fitting a device tilts it and cuts its power, so only what follows the press counts.
        return case.opened_at
    return min(case.first_signal_time or case.opened_at, case.opened_at) - BEFORE_THE_PRESS


def gather_critical_alerts(case: Emergency, readings: Sequence[Reading]) -> None:
    """From the table and from these readings, since a panic may overtake the alert before it."""
    since = alerts_count_from(case)
    kinds = set(case.vehicle.alerts.filter(last_at__gte=since).values_list("kind", flat=True))
    kinds.update(str(reading.record.event) for reading in readings if reading.moment >= since)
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
