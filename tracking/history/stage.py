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
    SELECT device_id, time, event FROM added WHERE event NOT IN ('', '{Event.LOCATION}')"""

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
            new_events = set(cursor.fetchall())
            cursor.execute(MOVE_MARKERS)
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


def _row(reading: Reading) -> tuple[object, ...]:
    record, fitment = reading.record, reading.fitment
    assert reading.device
    spot = round((record.lat or 0) * 1e6) * 400_000_000 + round((record.lon or 0) * 1e6)
    moves_marker = reading.has_fix and not (reading.time_suspect or reading.is_from_foreign_number)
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
        fitment.vehicle_id
        if fitment and moves_marker and fitment.fitted_at <= reading.time
        else None,
    )
