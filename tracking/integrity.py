"""Flags devices whose frames look forged or whose clock is out. A flag never costs a frame."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
from django.db import connection, transaction

from tracking.history.points import MICROSECOND, moment_of
from tracking.ingest.clocks import describe_shift
from tracking.ingest.per_device import PerDevice, ends_run, starts_run
from tracking.ingest.rows import Rows
from tracking.ingest.stages import Stage
from tracking.models import DeviceFlag, Transport
from tracking.places.geometry import distance_m

Kind = DeviceFlag.Kind

# A device's address changes when it reconnects, but does not change back within minutes.
RETURN_WITHIN_US = timedelta(minutes=5) // MICROSECOND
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

# The row that shows it, its kind and its detail.
Finding = tuple[np.void, Kind, str]


class IntegrityStage(Stage):
    def __init__(self) -> None:
        self._hosts = PerDevice([("now", "i8"), ("before", "i8"), ("changed_us", "i8")])
        self._fixes = PerDevice([("lat", "f8"), ("lon", "f8"), ("time_us", "i8")])
        self._noted_at: dict[tuple[int, str], datetime] = {}

    def record(self, rows: Rows) -> None:
        found: dict[tuple[int, str], tuple[str, datetime]] = {}
        for row, kind, detail in self._findings(rows):
            key, at = (int(row["device_id"]), kind.value), moment_of(row["received_us"])
            noted_at = self._noted_at.get(key)
            if noted_at is None or at - noted_at > NOTE_EVERY:
                found[key] = (detail, at)
        if not found:
            return
        flags: list[dict[str, int | str | datetime]] = [
            {"device": device_id, "kind": kind, "detail": detail, "at": at}
            for (device_id, kind), (detail, at) in sorted(found.items())
        ]
        with connection.cursor() as cursor:
            cursor.executemany(RAISE_FLAG, flags)
        noted = {key: at for key, (_, at) in found.items()}
        transaction.on_commit(lambda: self._noted_at.update(noted))

    def _findings(self, rows: Rows) -> Iterator[Finding]:
        for row in rows[rows["is_foreign"]]:
            yield (
                row,
                Kind.FOREIGN_SENDER,
                f"An SMS with its IMEI came from {row['peer'].decode()}.",
            )
        order = np.lexsort((rows["received_us"], rows["device_id"]))
        own = rows[order[~rows["is_foreign"][order]]]
        for row in own[own["clock_shift_s"] != 0]:
            fault = describe_shift(int(row["clock_shift_s"]))
            yield row, Kind.CLOCK, f"Its clock is {fault}. Its times are being corrected."
        yield from self._two_places(own)
        yield from self._impossible_travel(own)

    def _two_places(self, rows: Rows) -> Iterator[Finding]:
        hosts = self._hosts.covering(rows["device_id"])
        is_online = rows["transport"] != Transport.SMS.encode()
        is_first = (
            is_online & (hosts["now"][rows["device_id"]] == 0) & starts_run(rows["device_id"])
        )
        hosts["now"][rows["device_id"][is_first]] = rows["host"][is_first]
        moved = rows["device_id"][is_online & (rows["host"] != hosts["now"][rows["device_id"]])]
        for row in rows[is_online & np.isin(rows["device_id"], moved)]:
            now, before, changed_us = hosts[row["device_id"]].item()
            if row["host"] != now:
                hosts[row["device_id"]] = (row["host"], now, row["received_us"])
                if row["host"] == before and row["received_us"] - changed_us < RETURN_WITHIN_US:
                    host = row["peer"].decode().rpartition(":")[0]
                    yield row, Kind.TWO_PLACES, f"Frames come in turn from {host} and elsewhere."

    def _impossible_travel(self, rows: Rows) -> Iterator[Finding]:
        places = np.flatnonzero(rows["has_fix"] & ~rows["time_suspect"])
        device_ids = rows["device_id"][places]
        fixes = self._fixes.covering(device_ids)
        ends = np.empty(len(places), fixes.dtype)
        for name in ("lat", "lon", "time_us"):
            ends[name] = rows[name][places]
        starts = np.where(starts_run(device_ids), fixes[device_ids], np.roll(ends, 1))
        fixes[device_ids[ends_run(device_ids)]] = ends[ends_run(device_ids)]
        leaps = np.maximum(abs(ends["lat"] - starts["lat"]), abs(ends["lon"] - starts["lon"]))
        for at in np.flatnonzero((leaps >= SHORTEST_LEAP_DEGREES) & (starts["time_us"] > 0)):
            start, end = starts[at].item(), ends[at].item()
            km, seconds = distance_m(start[:2], end[:2]) / 1000, abs(end[2] - start[2]) / 1e6
            if km * 3600 > FASTEST_KMH * seconds:
                detail = f"It moved {km:,.0f} km in {seconds:,.0f} s."
                yield rows[places[at]], Kind.IMPOSSIBLE_TRAVEL, detail
