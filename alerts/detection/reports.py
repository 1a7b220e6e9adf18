"""The alerts that devices send."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from alerts.detection.natures import SPEED_KINDS, Kind
from alerts.detection.runs import HOLDS, Run
from tracking.history.points import microseconds_of
from tracking.ingest.arrivals import Reading
from tracking.protocols.records import Event

REPORTED_EVENTS = frozenset(event for event in Event if event in Kind.values)


@dataclass(frozen=True, slots=True)
class Report:
    vehicle_id: int
    kind: str
    time_us: int
    reading: Reading

    @property
    def name(self) -> str:
        """A device's own geofence has only a number."""
        number = self.reading.record.geofence_id
        return f"#{number}" if number and self.kind.startswith("geofence") else ""

    def frame(self, verdict: int = HOLDS) -> Run:
        reading, record = self.reading, self.reading.record
        assert reading.device
        lat, lon = record.lat, record.lon
        if lat is None or lon is None:
            lat = lon = math.nan
        is_live = not reading.is_stored_frame
        speed_kmh = math.nan if record.speed_kmh is None else record.speed_kmh
        return Run(
            verdict, self.time_us, self.time_us, 1, lat, lon, lat, lon, speed_kmh,
            limit_kmh=0,
            device_id=reading.device.id,
            starts_moving=False,
            starts_live=is_live,
            has_live=is_live,
            is_reported=True,
            is_sure=True,
        )  # fmt: skip


def reports_in(readings: Sequence[Reading]) -> list[Report]:
    return [
        _report(reading)
        for reading in readings
        if reading.record.event in REPORTED_EVENTS and reading.is_new and reading.fitment
    ]


def _report(reading: Reading) -> Report:
    assert reading.fitment
    kind = str(reading.record.event)
    # An over speed must fall into place among the positions, which go by the device's time.
    moment = reading.time if kind in SPEED_KINDS else reading.moment
    return Report(reading.fitment.vehicle_id, kind, microseconds_of(moment), reading)
