"""Stores a batch's positions, and moves each vehicle's marker."""

from collections.abc import Sequence

from django.db import connection

from tracking.bulk import copy_to_scratch
from tracking.history.partitions import ensure_partitions
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.protocols.records import Event, Kind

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

INSERT_POSITIONS = f"""
    WITH added AS (
        INSERT INTO tracking_position ({", ".join(STORED_COLUMNS)})
        SELECT {", ".join(STORED_COLUMNS)} FROM incoming_positions
        ON CONFLICT DO NOTHING RETURNING device_id, time, event)
    SELECT (SELECT count(*) FROM added), device_id, time, event FROM (VALUES (1)) AS one
    LEFT JOIN added ON event NOT IN ('', '{Event.LOCATION}')"""

# A frame that stalled on its way is stored early, in part, and arrives again whole.
LATER_COLUMNS = ("speed_kmh", "heading", "altitude_m", "satellites", "ignition", "main_power")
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
        with connection.cursor() as cursor:
            copy_to_scratch(cursor, "incoming_positions", COLUMNS, map(_row, reports))
            ensure_partitions(cursor, "incoming_positions")
            cursor.execute(INSERT_POSITIONS)
            added = cursor.fetchall()
            if added[0][0] < len(reports):
                cursor.execute(COMPLETE_POSITIONS)
            cursor.execute(MOVE_MARKERS)
        new_events = {row[1:] for row in added if row[1]}
        for reading in reports if new_events else ():
            key = (reading.device and reading.device.id, reading.time, reading.record.event)
            reading.is_new_event = key in new_events
            new_events.discard(key)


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
