"""A batch as one array, with a row for each record, for the stages that every frame meets."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tracking.history.points import NOT_STATED, POINT, Points, microseconds_of
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Kind

REPORTS = (Kind.POSITION, Kind.EMERGENCY, Kind.SMS_ALERT)
NO_TIME = np.iinfo(np.int64).min
# As in a point, a number that is not stated is NaN, and a flag is 1, 0 or NOT_STATED.
ROW = np.dtype(
    [
        *((name, "i8") for name in ("device_id", "vehicle_id", "time_us", "received_us")),
        # What the device said, where that is not `time_us`.
        ("stated_us", "i8"),
        ("clock_shift_s", "i8"),
        # The same for two frames from one address.
        ("host", "i8"),
        *((name, "f8") for name in ("lat", "lon", "speed_kmh", "heading", "altitude_m")),
        *((name, "f8") for name in ("satellites", "main_volts", "battery_volts")),
        *((name, "f8") for name in ("battery_percent", "signal")),
        *((name, "i1") for name in ("fix", "ignition", "main_power", "emergency", "checksum_ok")),
        *((name, "?") for name in ("panic", "stored", "time_suspect", "has_fix", "is_sound")),
        ("is_foreign", "?"),
        # It belongs in the position history, and was not there before.
        ("is_report", "?"),
        ("is_new", "?"),
        ("event", "S20"),
        ("transport", "S4"),
        ("firmware", "S32"),
        ("peer", "S64"),
    ],
    align=True,
)
Rows = NDArray[np.void]
Mask = NDArray[np.bool_]


def rows_of(readings: Sequence[Reading]) -> Rows:
    """Takes accepted readings."""
    return np.array([_row(reading) for reading in readings], ROW)


def new_points(rows: Rows) -> Points:
    """In the order of their arrival."""
    new = np.flatnonzero(rows["is_new"])
    new = new[np.argsort(rows["received_us"][new], kind="stable")]
    points = np.empty(len(new), POINT)
    for name in POINT.names or ():
        points[name] = rows[name][new]
    return points


def flag(value: bool | None) -> int:
    return NOT_STATED if value is None else value


def _row(reading: Reading) -> tuple[object, ...]:
    record, arrival, fitment = reading.record, reading.arrival, reading.fitment
    assert reading.device
    vehicle_id = fitment.vehicle_id if fitment and reading.time >= fitment.fitted_at else 0
    is_foreign = reading.is_from_foreign_number
    # Such a time would pass for newer than the live frames of a clock that runs ahead.
    is_stored_ahead = reading.is_stored_frame and reading.time > reading.received_at
    is_doubtful = reading.time_suspect or is_foreign or is_stored_ahead
    return (
        *(reading.device.id, vehicle_id, microseconds_of(reading.time), arrival.received_us),
        microseconds_of(record.time) if record.time and record.time != reading.time else NO_TIME,
        *(reading.clock_shift_s, hash(arrival.host)),
        *(record.lat, record.lon, record.speed_kmh, record.heading, record.altitude_m),
        *(record.satellites, record.main_volts, record.battery_volts),
        *(record.battery_percent, record.signal),
        *(flag(record.fix), flag(record.ignition), flag(record.main_power)),
        flag(record.panic or (False if reading.is_off else record.emergency)),
        flag(record.checksum_ok),
        *(record.panic, reading.is_stored_frame, reading.time_suspect, reading.has_fix),
        bool(vehicle_id) and reading.has_fix and not is_doubtful,
        *(is_foreign, _is_report(reading), False),
        *(record.event or "", arrival.transport.value, record.firmware or ""),
        arrival.peer.encode("ascii", "replace"),
    )


def _is_report(reading: Reading) -> bool:
    """A login's position is only the last one that the device remembers."""
    kind = reading.record.kind
    if reading.is_off and reading.is_from_foreign_number:
        return False
    return kind in REPORTS or (kind is not Kind.LOGIN and reading.record.lat is not None)
