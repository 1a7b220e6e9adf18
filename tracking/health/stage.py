"""Keeps each device's status up to date."""

from collections.abc import Sequence
from datetime import datetime

from django.db import connection

from tracking.bulk import copy_to_scratch
from tracking.ingest.arrivals import Reading
from tracking.ingest.stages import Stage
from tracking.protocols.records import Event

COLUMNS = {
    "device_id": "int8",
    "last_contact_at": "timestamptz",
    "transport": "text",
    "peer": "text",
    "clock_shift_s": "int4",
    "firmware": "text",
    # From here on a frame that says nothing leaves the last value standing.
    "last_fix_at": "timestamptz",
    "wire_cut_at": "timestamptz",
    "bad_checksum_at": "timestamptz",
    "main_power": "bool",
    "main_volts": "float8",
    "battery_volts": "float8",
    "battery_percent": "int2",
    "signal": "int2",
}
NAMES = list(COLUMNS)
FIRST_OPTIONAL = NAMES.index("firmware")


def _merge(name: str) -> str:
    if name.endswith("_at"):
        return f"{name} = GREATEST(excluded.{name}, status.{name})"
    said = "NULLIF(excluded.firmware, '')" if name == "firmware" else f"excluded.{name}"
    return f"{name} = COALESCE({said}, status.{name})"


UPSERT = f"""
    INSERT INTO tracking_devicestatus AS status ({", ".join(NAMES)})
    SELECT * FROM incoming_statuses ORDER BY device_id
    ON CONFLICT (device_id) DO UPDATE SET {", ".join(map(_merge, NAMES[1:]))}"""


class StatusStage(Stage):
    def store(self, readings: Sequence[Reading]) -> None:
        rows: dict[str, tuple[object, ...]] = {}
        for reading in readings:
            if reading.is_from_foreign_number:
                continue
            row = _row(reading)
            if earlier := rows.get(reading.imei):
                row = tuple(map(_later_word, earlier, row))
            rows[reading.imei] = row
        if rows:
            with connection.cursor() as cursor:
                copy_to_scratch(cursor, "incoming_statuses", COLUMNS, rows.values())
                cursor.execute(UPSERT)


def _later_word(old: object, new: object) -> object:
    """Merges within a batch as UPSERT does between batches."""
    if isinstance(old, datetime) and isinstance(new, datetime):
        return max(old, new)
    return old if new in (None, "") else new


def _row(reading: Reading) -> tuple[object, ...]:
    record, arrival = reading.record, reading.arrival
    assert reading.device
    contact: tuple[object, ...] = (
        reading.device.id,
        reading.received_at,
        arrival.transport.value,
        arrival.peer,
        reading.clock_shift_s,
    )
    if record.history:
        # A stored frame shows that the device is alive, but tells of an earlier state.
        return contact + ("",) + (None,) * (len(NAMES) - FIRST_OPTIONAL - 1)
    return (
        *contact,
        record.firmware or "",
        reading.time if reading.has_fix and not reading.time_suspect else None,
        reading.received_at if record.event is Event.WIRE_CUT else None,
        reading.received_at if record.checksum_ok is False else None,
        record.main_power,
        record.main_volts,
        record.battery_volts,
        record.battery_percent,
        record.signal,
    )
