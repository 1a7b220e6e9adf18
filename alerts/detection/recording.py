"""Saves what was found, a statement for all that are new and one for all that changed."""

import json
import logging
from collections.abc import Callable, Sequence
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from alerts import texts
from alerts.announcing import announce_lists
from alerts.detection.findings import Finding
from alerts.detection.natures import FOR_THE_RECORD, Kind
from alerts.models import Alert
from alerts.models.limits import AlertSettings
from alerts.rules import matching
from registry.locks import take_turn
from registry.models import Vehicle

logger = logging.getLogger(__name__)

# The ORM would take several times as long over each row.
FOUND = """json_to_recordset(%s) AS found (
    id int8, vehicle int8, kind text, name text, device int8, fence int8, is_settled bool,
    first_s float8, last_s float8, ended_s float8, is_assumed bool, count int4, late bool,
    is_minor bool, lat float8, lon float8, speed float8, limit_kmh int2)"""
# The vehicle's marker stands in for a position that the frame lacks, if it is near in time.
START = f"""
    INSERT INTO alerts_alert (
        vehicle_id, kind, name, device_id, geofence_id, raised_at, acknowledged_at, closed_at,
        first_at, last_at, ended_at, count, late, is_minor, lat, lon, speed_kmh, speed_limit_kmh)
    SELECT vehicle, kind, name, device, fence, now.at, settled.at, settled.at,
        to_timestamp(first_s), to_timestamp(last_s), to_timestamp(ended_s), count, late, is_minor,
        COALESCE(found.lat, marker.lat), COALESCE(found.lon, marker.lon), speed, limit_kmh
    FROM {FOUND} CROSS JOIN (SELECT %s::timestamptz) AS now (at)
    CROSS JOIN LATERAL (SELECT CASE WHEN is_settled THEN now.at END) AS settled (at)
    LEFT JOIN LATERAL (
        SELECT lat, lon FROM tracking_latestposition
        WHERE found.lat IS NULL AND vehicle_id = vehicle
            AND abs(date_part('epoch', time) - first_s) <= 3600 LIMIT 1) AS marker ON true
    ORDER BY found.id
    RETURNING *"""
CHANGE = f"""
    UPDATE alerts_alert AS alert SET
        first_at = new.first_at, last_at = new.last_at, count = new.count,
        ended_at = new.ended_at, late = new.late, is_minor = new.is_minor,
        lat = COALESCE(new.lat, alert.lat), lon = COALESCE(new.lon, alert.lon),
        speed_kmh = new.speed, speed_limit_kmh = new.limit_kmh
    FROM (
        SELECT id, to_timestamp(first_s) AS first_at, to_timestamp(last_s) AS last_at,
            GREATEST(to_timestamp(ended_s), CASE WHEN is_assumed THEN ended_at END) AS ended_at,
            found.late AND old.late AS late, found.is_minor AND old.is_minor AS is_minor,
            found.count, found.lat, found.lon, speed, limit_kmh,
            old.late OR old.is_minor AS was_quiet
        FROM {FOUND} JOIN alerts_alert AS old USING (id)) AS new
    WHERE alert.id = new.id
        AND (alert.first_at, alert.last_at, alert.ended_at, alert.count)
            IS DISTINCT FROM (new.first_at, new.last_at, new.ended_at, new.count)
    RETURNING alert.*, new.was_quiet"""


def take_alerts_turn() -> None:
    """Ingest processes, the sweep and staff change alerts one at a time."""
    take_turn("alerts")


def survives(work: Callable[[], object], name: str) -> bool:
    """Undoes the work if it fails, and leaves the rest of the transaction standing."""
    try:
        with transaction.atomic():
            work()
    except Exception:
        if connection.needs_rollback or not connection.is_usable():
            raise
        logger.exception("%s failed", name)
        return False
    return True


def save_findings(
    findings: Sequence[Finding], settings: AlertSettings
) -> tuple[list[Alert], list[Alert]]:
    """Returns the alerts that started, and those that changed."""
    new = [finding for finding in findings if not finding.alert_id]
    changes = [_row(one.alert_id, one, settings) for one in findings if one.alert_id]
    rows = [_row(place, finding, settings) for place, finding in enumerate(new)]
    started = list(Alert.objects.raw(START, [json.dumps(rows), timezone.now()])) if new else []
    for finding, alert in zip(new, started, strict=True):
        if finding.anchor:
            finding.anchor.alert_id = alert.pk
    changed = list(Alert.objects.raw(CHANGE, [json.dumps(changes)])) if changes else []
    return started, changed


def tell_of(started: Sequence[Alert], changed: Sequence[Alert]) -> None:
    """A fault in telling costs no alert."""
    if not (started or changed):
        return
    newly = [*started, *(alert for alert in changed if getattr(alert, "was_quiet", False))]
    if critical := [alert for alert in newly if alert.is_critical]:
        survives(lambda: _tell_of_critical(critical), "Telling of critical alerts")

    def apply_rules() -> None:
        matching.on_alerts(started=started, changed=changed)
        connection.check_constraints()

    survives(apply_rules, "Applying the alert rules")


def _tell_of_critical(alerts: Sequence[Alert]) -> None:
    ids = {alert.vehicle_id for alert in alerts}
    vehicles = Vehicle.objects.select_related("owner").in_bulk(ids)
    for alert in alerts:
        alert.vehicle = vehicles[alert.vehicle_id]
    texts.tell_permit_holders_of_alerts([alert for alert in alerts if not alert.late])
    for office_id in {vehicle.office_id for vehicle in vehicles.values()}:
        announce_lists(office_id)


def _is_minor(finding: Finding, settings: AlertSettings) -> bool:
    whole = finding.whole
    is_ours = finding.kind == Kind.OVERSPEED and not whole.is_reported
    return is_ours and whole.top_kmh < whole.limit_kmh + settings.critical_excess_kmh


def _row(number: int, finding: Finding, settings: AlertSettings) -> dict[str, Any]:
    """`number` is the alert's id, or a new one's place in the batch."""
    whole, (lat, lon) = finding.whole, finding.position
    return {
        "id": number,
        "vehicle": finding.vehicle_id,
        "kind": finding.kind,
        "name": finding.name,
        "device": whole.device_id or None,
        "fence": finding.fence and finding.fence.id,
        "is_settled": finding.kind in FOR_THE_RECORD,
        "first_s": whole.first_us / 1e6,
        "last_s": whole.last_us / 1e6,
        "ended_s": finding.ended_us and finding.ended_us / 1e6,
        "is_assumed": finding.is_end_assumed,
        "count": whole.frames,
        "late": finding.late,
        "is_minor": _is_minor(finding, settings),
        "lat": lat,
        "lon": lon,
        "speed": finding.speed_kmh,
        "limit_kmh": whole.limit_kmh or None,
    }
