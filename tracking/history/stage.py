"""Stores a batch's positions, and moves each vehicle's marker."""

from collections.abc import Sequence

import numpy as np
from django.db import connection

from tracking.bulk import copy_to_scratch
from tracking.history.columns import LATER_COLUMNS
from tracking.history.late import settle_late
from tracking.history.partitions import ensure_partitions
from tracking.history.points import NOT_STATED, POINT, Points, microseconds_of
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.protocols.records import Kind

REPORTS = (Kind.POSITION, Kind.EMERGENCY, Kind.SMS_ALERT)
STORED_COLUMNS = {
    "device_id": "int8",
    "time": "timestamptz",
    "event": "text",
    "fingerprint": "int8",
    "received_at": "timestamptz",
    "stated_time": "timestamptz",
    "time_suspect": "bool",
    "fix": "bool",
    "lat": "float8",
    "lon": "float8",
    "speed_kmh": "float8",
    "heading": "float8",
    "altitude_m": "float8",
    "satellites": "int2",
    "ignition": "bool",
    "main_power": "bool",
    "emergency": "bool",
    "stored": "bool",
    "checksum_ok": "bool",
}
# `marker_of` is the vehicle whose marker the row may move.
COLUMNS = {**STORED_COLUMNS, "marker_of": "int8"}

# Answers with no row if all were new, as is usual. Otherwise it lists the new, after a blank row.
INSERT_POSITIONS = f"""
    WITH added AS (
        INSERT INTO tracking_position ({", ".join(STORED_COLUMNS)})
        SELECT {", ".join(STORED_COLUMNS)} FROM incoming_positions
        ON CONFLICT DO NOTHING RETURNING device_id, time, event, fingerprint)
    SELECT * FROM (SELECT * FROM added UNION ALL SELECT NULL, NULL, NULL, NULL) AS keys
    WHERE (SELECT count(*) FROM added) < %s"""

# A frame that stalled on its way is stored early, in part, and arrives again whole.
COMPLETE_POSITIONS = f"""
    UPDATE tracking_position AS old
    SET {", ".join(f"{name} = COALESCE(old.{name}, new.{name})" for name in LATER_COLUMNS)}
    FROM incoming_positions AS new
    WHERE (old.device_id, old.time, old.event, old.fingerprint)
            = (new.device_id, new.time, new.event, new.fingerprint)
        AND num_nulls({", ".join(f"new.{name}" for name in LATER_COLUMNS)})
            < num_nulls({", ".join(f"old.{name}" for name in LATER_COLUMNS)})"""

# LEAST: a clock that runs a little ahead must not hold the marker until its time comes.
MOVE_MARKERS = """
    INSERT INTO tracking_latestposition AS marker
        (vehicle_id, time, received_at, lat, lon, speed_kmh, heading)
    SELECT DISTINCT ON (marker_of) marker_of, time, received_at, lat, lon, speed_kmh, heading
    FROM incoming_positions WHERE marker_of IS NOT NULL
    ORDER BY marker_of, LEAST(time, received_at) DESC, stored, received_at DESC
    ON CONFLICT (vehicle_id) DO UPDATE SET
        time = excluded.time, received_at = excluded.received_at, lat = excluded.lat,
        lon = excluded.lon, speed_kmh = excluded.speed_kmh, heading = excluded.heading
    WHERE excluded.time >= LEAST(marker.time, marker.received_at)"""


class PositionStage(Stage):
    def store(self, readings: Sequence[Reading]) -> None:
        reports = [reading for reading in readings if _is_report(reading)]
        if not reports:
            return
        rows = [_row(reading) for reading in reports]
        with connection.cursor() as cursor:
            copy_to_scratch(cursor, "incoming_positions", COLUMNS, rows)
            days = ensure_partitions(cursor, "incoming_positions")
            cursor.execute(INSERT_POSITIONS, [len(rows)])
            only_new = set(cursor.fetchall())
            if only_new:
                cursor.execute(COMPLETE_POSITIONS)
            packed = settle_late(cursor, "incoming_positions", days)
            cursor.execute(MOVE_MARKERS)
        has_resends = bool(only_new)
        for reading, row in zip(reports, rows, strict=True):
            reading.is_new = not has_resends or row[:4] in only_new
            if has_resends:
                only_new.discard(row[:4])
            if packed and row[:4] in packed:
                reading.is_new = False


def new_points(readings: Sequence[Reading]) -> Points:
    return np.array([_point(reading) for reading in readings if reading.is_new], POINT)


def _point(reading: Reading) -> tuple[object, ...]:
    record, fitment = reading.record, reading.fitment
    assert reading.device
    return (
        reading.device.id,
        fitment.vehicle_id if fitment and reading.time >= fitment.fitted_at else 0,
        microseconds_of(reading.time),
        reading.arrival.received_us,
        record.lat,
        record.lon,
        record.speed_kmh,
        record.heading,
        NOT_STATED if record.ignition is None else record.ignition,
        reading.has_fix,
        reading.is_stored_frame,
        reading.time_suspect,
        _marker_of(reading) is not None,
    )


def _is_report(reading: Reading) -> bool:
    """A login's position is only the last one that the device remembers."""
    kind = reading.record.kind
    if reading.is_off and reading.is_from_foreign_number:
        return False
    return kind in REPORTS or (kind is not Kind.LOGIN and reading.record.lat is not None)


def _marker_of(reading: Reading) -> int | None:
    fitment = reading.fitment
    if not (fitment and reading.has_fix) or reading.time < fitment.fitted_at:
        return None
    # Such a time would pass for newer than the live frames of a clock that runs ahead.
    is_stored_ahead = reading.is_stored_frame and reading.time > reading.received_at
    is_doubtful = reading.time_suspect or reading.is_from_foreign_number or is_stored_ahead
    return None if is_doubtful else fitment.vehicle_id


def _row(reading: Reading) -> tuple[object, ...]:
    record = reading.record
    assert reading.device
    spot = round((record.lat or 0) * 1e6) * 400_000_000 + round((record.lon or 0) * 1e6)
    return (
        reading.device.id,
        reading.time,
        record.event or "",
        spot * 2 + record.panic,
        reading.received_at,
        record.time if record.time != reading.time else None,
        reading.time_suspect,
        record.fix,
        record.lat,
        record.lon,
        record.speed_kmh,
        record.heading,
        record.altitude_m,
        record.satellites,
        record.ignition,
        record.main_power,
        record.panic or (False if reading.is_off else record.emergency),
        bool(record.history),
        record.checksum_ok,
        _marker_of(reading),
    )
