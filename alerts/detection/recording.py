"""Saves what was found, a statement for all that are new and one for all that changed."""

import json
import logging
from collections.abc import Callable, Sequence
from datetime import timedelta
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
from tracking.history.points import moment_of
from tracking.models import LatestPosition

logger = logging.getLogger(__name__)

# A vehicle's marker stands in for a position that the frame lacks, if it is this near in time.
MARKER_HOLDS_FOR = timedelta(hours=1)
CHANGE = """
    UPDATE alerts_alert AS alert SET
        first_at = new.first_at, last_at = new.last_at, count = new.count,
        ended_at = new.ended_at, late = new.late, is_minor = new.is_minor,
        lat = COALESCE(new.lat, alert.lat), lon = COALESCE(new.lon, alert.lon),
        speed_kmh = new.speed, speed_limit_kmh = new.limit_kmh
    FROM (
        SELECT id, to_timestamp(a) AS first_at, to_timestamp(b) AS last_at, n AS count,
            GREATEST(to_timestamp(e), CASE WHEN assumed THEN old.ended_at END) AS ended_at,
            l AND old.late AS late, minor AND old.is_minor AS is_minor,
            y AS lat, x AS lon, speed, limit_kmh, old.late OR old.is_minor AS was_quiet
        FROM json_to_recordset(%s) AS found (
            id int8, a float8, b float8, e float8, assumed bool, n int4, l bool, minor bool,
            y float8, x float8, speed float8, limit_kmh int2)
        JOIN alerts_alert AS old USING (id)) AS new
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
    started = [_alert_of(finding, settings) for finding in new]
    _place_by_marker([alert for alert in started if alert.lat is None])
    Alert.objects.bulk_create(started)
    for finding, alert in zip(new, started, strict=True):
        if finding.anchor:
            finding.anchor.alert_id = alert.pk
    fresh = {id(finding) for finding in new}
    changes = [_change(finding, settings) for finding in findings if id(finding) not in fresh]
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


def _alert_of(finding: Finding, settings: AlertSettings) -> Alert:
    whole, now, (lat, lon) = finding.whole, timezone.now(), finding.position
    settled_at = now if finding.kind in FOR_THE_RECORD else None
    return Alert(
        vehicle_id=finding.vehicle_id,
        kind=str(finding.kind),
        name=finding.name,
        device_id=whole.device_id or None,
        geofence_id=finding.fence.id if finding.fence else None,
        raised_at=now,
        first_at=moment_of(whole.first_us),
        last_at=moment_of(whole.last_us),
        ended_at=None if finding.ended_us is None else moment_of(finding.ended_us),
        acknowledged_at=settled_at,
        closed_at=settled_at,
        count=whole.frames,
        late=finding.late,
        is_minor=_is_minor(finding, settings),
        lat=lat,
        lon=lon,
        speed_kmh=finding.speed_kmh,
        speed_limit_kmh=whole.limit_kmh or None,
    )


def _change(finding: Finding, settings: AlertSettings) -> dict[str, Any]:
    whole, (lat, lon) = finding.whole, finding.position
    return {
        "id": finding.alert_id,
        "a": whole.first_us / 1e6,
        "b": whole.last_us / 1e6,
        "e": finding.ended_us and finding.ended_us / 1e6,
        "assumed": finding.is_end_assumed,
        "n": whole.frames,
        "l": finding.late,
        "minor": _is_minor(finding, settings),
        "y": lat,
        "x": lon,
        "speed": finding.speed_kmh,
        "limit_kmh": whole.limit_kmh or None,
    }


def _place_by_marker(alerts: Sequence[Alert]) -> None:
    markers = LatestPosition.objects.in_bulk({alert.vehicle_id for alert in alerts})
    for alert in alerts:
        marker = markers.get(alert.vehicle_id)
        if marker and abs(marker.time - alert.first_at) <= MARKER_HOLDS_FOR:
            alert.lat, alert.lon = marker.lat, marker.lon
