"""Flags devices whose frames look forged or whose clock is out. A flag never costs a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import connection, transaction

from tracking.ingest.arrivals import Reading
from tracking.ingest.clocks import describe_shift
from tracking.ingest.stages import Stage
from tracking.models import DeviceFlag, Transport
from tracking.places.geometry import Point, distance_m

Kind = DeviceFlag.Kind

# A device's address changes when it reconnects, but does not change back within minutes.
RETURN_WITHIN = timedelta(minutes=5)
FASTEST_KMH = 250
# About 2 km. A shorter leap may be only a poor fix.
SHORTEST_LEAP_DEGREES = 0.02
# A fault that shows in every frame is written down only this often.
NOTE_EVERY = timedelta(minutes=10)

RAISE_FLAG = """
    INSERT INTO tracking_deviceflag AS flag (device_id, kind, detail, first_at, last_at, count)
    VALUES (%(device)s, %(kind)s, %(detail)s, %(at)s, %(at)s, 1)
    ON CONFLICT (device_id, kind) WHERE cleared_at IS NULL
    DO UPDATE SET detail = excluded.detail, last_at = excluded.last_at, count = flag.count + 1"""


@dataclass(slots=True)
class Trace:
    """Where a device last spoke from, and where it last said it was."""

    host: str = ""
    host_before: str = ""
    moved_host_at: datetime | None = None
    point: Point | None = None
    point_time: datetime | None = None


class IntegrityStage(Stage):
    def __init__(self) -> None:
        self._traces: dict[str, Trace] = {}
        self._noted_at: dict[tuple[int, str], datetime] = {}

    def store(self, readings: Sequence[Reading]) -> None:
        found: dict[tuple[int, str], tuple[str, datetime]] = {}
        for reading in readings:
            assert reading.device
            for kind, detail in self._findings(reading):
                key = (reading.device.id, kind.value)
                noted_at = self._noted_at.get(key)
                if noted_at is None or reading.received_at - noted_at > NOTE_EVERY:
                    found[key] = (detail, reading.received_at)
        if not found:
            return
        rows: list[dict[str, int | str | datetime]] = [
            {"device": device_id, "kind": kind, "detail": detail, "at": at}
            for (device_id, kind), (detail, at) in sorted(found.items())
        ]
        with connection.cursor() as cursor:
            cursor.executemany(RAISE_FLAG, rows)
        noted = {key: at for key, (_, at) in found.items()}
        transaction.on_commit(lambda: self._noted_at.update(noted))

    def _findings(self, reading: Reading) -> Iterator[tuple[DeviceFlag.Kind, str]]:
        if reading.is_from_foreign_number:
            yield Kind.FOREIGN_SENDER, f"An SMS with its IMEI came from {reading.arrival.peer}."
            return
        if reading.clock_shift_s:
            fault = describe_shift(reading.clock_shift_s)
            yield Kind.CLOCK, f"Its clock is {fault}. Its times are being corrected."
        trace = self._traces.get(reading.imei) or self._traces.setdefault(reading.imei, Trace())
        if detail := _two_places(trace, reading):
            yield Kind.TWO_PLACES, detail
        if detail := _impossible_travel(trace, reading):
            yield Kind.IMPOSSIBLE_TRAVEL, detail


def _two_places(trace: Trace, reading: Reading) -> str:
    host, now = reading.arrival.host, reading.received_at
    if reading.arrival.transport is Transport.SMS or host == trace.host:
        return ""
    is_back = host == trace.host_before and now - (trace.moved_host_at or now) < RETURN_WITHIN
    trace.host, trace.host_before, trace.moved_host_at = host, trace.host, now
    return f"Frames come in turn from {host} and {trace.host_before}." if is_back else ""


def _impossible_travel(trace: Trace, reading: Reading) -> str:
    lat, lon = reading.record.lat, reading.record.lon
    if lat is None or lon is None or reading.time_suspect or not reading.has_fix:
        return ""
    start, start_time = trace.point, trace.point_time
    trace.point, trace.point_time = (lat, lon), reading.time
    if not (start and start_time):
        return ""
    if max(abs(lat - start[0]), abs(lon - start[1])) < SHORTEST_LEAP_DEGREES:
        return ""
    km = distance_m(start, (lat, lon)) / 1000
    seconds = abs((reading.time - start_time).total_seconds())
    is_too_fast = km * 3600 > FASTEST_KMH * seconds
    return f"It moved {km:,.0f} km in {seconds:,.0f} s." if is_too_fast else ""
