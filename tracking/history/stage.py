"""Stores a batch's positions, and says which of them are new."""

from datetime import timedelta

import numpy as np
from django.db import IntegrityError, connection, transaction
from django.db.backends.utils import CursorWrapper
from django.utils import timezone
from numpy.typing import NDArray

from tracking.bulk import Column, copy_columns, copy_columns_to_scratch, flag_column, number_column
from tracking.history.columns import LATER_COLUMNS
from tracking.history.compaction import SETTLES_FOR
from tracking.history.late import settle_late
from tracking.history.partitions import ensure_partitions
from tracking.history.points import MICROSECOND, microseconds_of, moment_of
from tracking.ingest.per_device import PerDevice, starts_run
from tracking.ingest.rows import NO_TIME, Mask, Rows
from tracking.ingest.stages import Stage

# A device that has been away for longer may have given its reports to another ingest process.
STILL_OURS_US = timedelta(minutes=3) // MICROSECOND

KEY = "device_id, time, event, fingerprint"
INSERT_POSITIONS = f"""
    WITH added AS (
        INSERT INTO tracking_position ({{names}})
        SELECT {{names}} FROM incoming_positions ORDER BY place
        ON CONFLICT DO NOTHING RETURNING {KEY})
    SELECT array_agg(place) FROM (
        SELECT min(place) AS place FROM incoming_positions JOIN added USING ({KEY}) GROUP BY {KEY}
    ) AS new"""

# A frame that stalled on its way is stored early, in part, and arrives again whole.
COMPLETE_POSITIONS = f"""
    UPDATE tracking_position AS old
    SET {", ".join(f"{name} = COALESCE(old.{name}, new.{name})" for name in LATER_COLUMNS)}
    FROM incoming_positions AS new
    WHERE (old.device_id, old.time, old.event, old.fingerprint)
            = (new.device_id, new.time, new.event, new.fingerprint)
        AND num_nulls({", ".join(f"new.{name}" for name in LATER_COLUMNS)})
            < num_nulls({", ".join(f"old.{name}" for name in LATER_COLUMNS)})"""


class PositionStage(Stage):
    """Copies what is surely new straight into the table, at half the cost of looking first."""

    def __init__(self) -> None:
        self._newest = PerDevice([("time_us", "i8")])

    def record(self, rows: Rows) -> None:
        order = np.lexsort((rows["received_us"], rows["time_us"], rows["device_id"]))
        places = order[rows["is_report"][order]]
        is_sure = self._surely_new(rows, places)
        with connection.cursor() as cursor:
            if is_sure.any() and _copy(cursor, rows[places[is_sure]]):
                rows["is_new"][places[is_sure]] = True
                places = places[~is_sure]
            if len(places):
                rows["is_new"][places[_merge(cursor, rows[places])]] = True

    def _surely_new(self, rows: Rows, places: NDArray[np.intp]) -> Mask:
        """Live reports that follow on from the last one that this process stored."""
        device_ids, times = rows["device_id"][places], rows["time_us"][places]
        newest = self._newest.covering(device_ids)["time_us"]
        step = times - newest[device_ids]
        np.maximum.at(newest, device_ids, times)
        is_live = ~rows["stored"][places] & (rows["received_us"][places] - times < STILL_OURS_US)
        # A backlog's day may be under compaction, which keeps only the late rows that are marked.
        is_live &= times > microseconds_of(timezone.now() - SETTLES_FOR / 2)
        is_only = starts_run(device_ids) | starts_run(times)
        is_sure: Mask = is_live & is_only & (step > 0) & (step < STILL_OURS_US)
        return is_sure


def _copy(cursor: CursorWrapper, reports: Rows) -> bool:
    try:
        with transaction.atomic():
            copy_columns(cursor, "tracking_position", _columns(reports))
    except IntegrityError:
        # One was a resend after all, or its day has no partition yet.
        return False
    return True


def _merge(cursor: CursorWrapper, reports: Rows) -> list[int]:
    """Stores those that are not there yet, and gives their places."""
    columns = _columns(reports)
    place = Column("int4", np.arange(len(reports)))
    copy_columns_to_scratch(cursor, "incoming_positions", columns | {"place": place})
    days = ensure_partitions(cursor, "incoming_positions")
    cursor.execute(INSERT_POSITIONS.format(names=", ".join(columns)))
    new: list[int] = cursor.fetchall()[0][0] or []
    if len(new) < len(reports):
        cursor.execute(COMPLETE_POSITIONS)
    if packed := settle_late(cursor, "incoming_positions", days):
        keys = zip(*(columns[name].values[new].tolist() for name in KEY.split(", ")), strict=True)
        return [
            place
            for place, (device_id, time_us, event, fingerprint) in zip(new, keys, strict=True)
            if (device_id, moment_of(time_us), event.decode(), fingerprint) not in packed
        ]
    return new


def _columns(reports: Rows) -> dict[str, Column]:
    lat, lon = (np.rint(np.nan_to_num(reports[name]) * 1e6).astype("i8") for name in ("lat", "lon"))
    numbers = ("lat", "lon", "speed_kmh", "heading", "altitude_m")
    flags = ("fix", "ignition", "main_power", "emergency", "checksum_ok")
    stated = reports["stated_us"]
    return {
        "device_id": Column("int8", reports["device_id"]),
        "time": Column("timestamptz", reports["time_us"]),
        "event": Column("text", reports["event"]),
        "fingerprint": Column("int8", (lat * 400_000_000 + lon) * 2 + reports["panic"]),
        "received_at": Column("timestamptz", reports["received_us"]),
        "stated_time": Column("timestamptz", stated, stated == NO_TIME),
        "satellites": number_column("int2", reports["satellites"]),
        **{name: number_column("float8", reports[name]) for name in numbers},
        **{name: flag_column(reports[name]) for name in flags},
        **{name: Column("bool", reports[name]) for name in ("time_suspect", "stored")},
    }
