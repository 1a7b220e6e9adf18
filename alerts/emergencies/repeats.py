"""Follows many open cases at once, while their reports tell nothing but the place.

A tracker in emergency reports every five seconds, and a transaction for each would not keep up
with hundreds of cases. Whatever might be news is left to `signals`.
"""

from collections.abc import Mapping, Sequence

from django.db import connection, transaction

from alerts.emergencies import ordering
from alerts.emergencies.along_with import cases_with_new_alerts
from alerts.emergencies.signals import note_signal, reports_applied
from alerts.emergencies.whereabouts import follow, frame_for
from alerts.models import CaseFrame, Emergency
from registry.models import Vehicle
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event

PLAIN_EVENTS = (None, Event.LOCATION, Event.EMERGENCY_ON)
FIELDS = ["lat", "lon", "place", "speed_kmh", "has_fix", "fixed_at", "located_at"]
FIELDS += ["last_signal_time", "last_signal_at"]
SAVE = f"UPDATE alerts_emergency SET {', '.join(f'{name} = %s' for name in FIELDS)} WHERE id = %s"


@transaction.atomic
def apply_repeats(reports: Mapping[int, Sequence[Reading]]) -> set[int]:
    """Takes each vehicle's reports, and gives the vehicles that it has dealt with."""
    # It waits for no lock, so it can never hold some cases while waiting for another.
    vehicles = Vehicle.objects.filter(pk__in=reports).order_by()
    ours = vehicles.select_for_update(no_key=True, skip_locked=True).values_list("pk", flat=True)
    open_cases = Emergency.objects.unclosed().filter(vehicle__in=list(ours), test_of=None)
    cases = list(open_cases.select_for_update(no_key=True, skip_locked=True))
    done = reports_applied([reading for case in cases for reading in reports[case.vehicle_id]])
    alerted = cases_with_new_alerts(cases)
    followed, changed, frames = set(), [], []
    for case in cases:
        new = [reading for reading in reports[case.vehicle_id] if reading.key not in done]
        if case not in alerted and all(_follow_if_repeat(case, reading) for reading in new):
            followed.add(case.vehicle_id)
            frames += [frame_for(case, reading) for reading in new]
            changed += [[*(getattr(case, name) for name in FIELDS), case.pk]] if new else []
    CaseFrame.objects.bulk_create(frames)
    with connection.cursor() as cursor:
        cursor.executemany(SAVE, changed)
    return followed


def _follow_if_repeat(case: Emergency, reading: Reading) -> bool:
    record, time = reading.record, reading.trusted_time
    is_live = time and not reading.is_stored_frame and reading.received_at >= case.opened_at
    is_own = reading.device and reading.device.id == case.device_id and not reading.index
    if case.is_stopping or not (time and is_live and is_own) or record.event not in PLAIN_EVENTS:
        return False
    if record.panic:
        first = case.first_signal_time
        if case.button != Emergency.Button.ON or case.off_at or not (first and first <= time):
            return False
    elif ordering.ends_signal(case, reading):
        return False
    follow(case, reading)
    if record.panic:
        note_signal(case, reading)
    return True
