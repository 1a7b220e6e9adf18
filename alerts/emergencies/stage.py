"""The ingest stage that turns panic signals into cases."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from django.db.models import Q

from alerts.announcing import CONTROL_ROOM_GROUP
from alerts.emergencies.repeats import apply_repeats
from alerts.emergencies.signals import apply_reports
from alerts.models import Emergency
from alerts.strays import record_stray_panics
from tracking.ingest.arrivals import Reading
from tracking.ingest.rows import Mask, Rows
from tracking.ingest.stages import Stage
from tracking.live.hints import send_hint
from tracking.protocols.records import Kind

MOST_PROVISIONAL_ALARMS = 200


class EmergencyStage(Stage):
    def asks_for(self, routine: Rows) -> Mask:
        return np.isin(routine["vehicle_id"], list(_vehicles_with_cases()))

    def overtake(self, readings: Sequence[Reading]) -> None:
        signals = [reading for reading in readings if _is_signal(reading)]
        signalling = {reading.fitment.vehicle_id for reading in signals if reading.fitment}
        heard = {reading.fitment.vehicle_id for reading in readings if reading.fitment}
        watched = _vehicles_with_cases() & heard if heard else set()
        concerned = watched | signalling
        reports = defaultdict(list)
        for reading in readings:
            if reading.fitment and reading.fitment.vehicle_id in concerned and _counts(reading):
                reports[reading.fitment.vehicle_id].append(reading)
        # New panics go before the repeats of those that already have a case.
        for vehicle_id in [vehicle_id for vehicle_id in reports if vehicle_id not in watched]:
            apply_reports(vehicle_id, reports.pop(vehicle_id))
        record_stray_panics([reading for reading in signals if not reading.fitment])
        followed = apply_repeats(reports) if reports else set()
        for vehicle_id in reports.keys() - followed:
            apply_reports(vehicle_id, reports[vehicle_id])

    def warn(self, readings: Sequence[Reading]) -> None:
        newest = {reading.imei: reading for reading in readings if _is_signal(reading)}
        for reading in list(newest.values())[-MOST_PROVISIONAL_ALARMS:]:
            send_hint(CONTROL_ROOM_GROUP, _provisional_alarm(reading))


def _vehicles_with_cases() -> set[int]:
    live_cases = Emergency.objects.filter(Q(closed_at=None) | Q(stuck_until__isnull=False))
    return set(live_cases.values_list("vehicle_id", flat=True))


def _is_signal(reading: Reading) -> bool:
    return reading.record.panic and not reading.is_test


def _counts(reading: Reading) -> bool:
    """A panic counts whatever is wrong with its frame."""
    record = reading.record
    is_doubtful = reading.refusal or reading.is_from_foreign_number
    return record.panic or not (is_doubtful or record.kind in (Kind.LOGIN, Kind.HEALTH))


def _provisional_alarm(reading: Reading) -> dict[str, object]:
    fitment, record = reading.fitment, reading.record
    return {
        "type": "provisional",
        "office": fitment and fitment.office_id,
        "vehicle": fitment.number if fitment else f"IMEI {reading.imei or 'unknown'}",
        "contact": fitment and fitment.contact_name,
        "mobile": fitment and fitment.contact_mobile,
        "at": [record.lat, record.lon] if record.lat is not None else None,
    }
