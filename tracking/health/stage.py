"""Keeps each device's status up to date."""

import numpy as np
from django.db import connection
from numpy.typing import NDArray

from tracking.bulk import Column, copy_columns_to_scratch, flag_column, number_column
from tracking.ingest.per_device import PerDevice, starts_run
from tracking.ingest.rows import Mask, Rows
from tracking.ingest.stages import Stage
from tracking.protocols.records import Event

UPSERT = """
    INSERT INTO tracking_devicestatus AS status ({names}) SELECT * FROM incoming_statuses
    ON CONFLICT (device_id) DO UPDATE SET {merges}"""


# A batch this large means a busy centre. There a report that changes nothing but the times and
# the volts is written down only this often.
BUSY_BATCH = 2000
REFRESH_EVERY_US = 50 * 1_000_000


class StatusStage(Stage):
    def __init__(self) -> None:
        self._written = PerDevice([("at_us", "i8"), ("gist", "u8")])

    def record(self, rows: Rows) -> None:
        order = np.lexsort((rows["received_us"], rows["device_id"]))
        rows = rows[order[(self._is_worth_writing(rows) & ~rows["is_foreign"])[order]]]
        if not len(rows):
            return
        columns = _columns(rows)
        starts = np.flatnonzero(starts_run(rows["device_id"]))
        if len(starts) < len(rows):
            columns = {name: _last_word(column, starts) for name, column in columns.items()}
        merges = ", ".join(_merge(name) for name in columns if name != "device_id")
        with connection.cursor() as cursor:
            copy_columns_to_scratch(cursor, "incoming_statuses", columns)
            cursor.execute(UPSERT.format(names=", ".join(columns), merges=merges))

    def _is_worth_writing(self, rows: Rows) -> Mask:
        device_ids, received, gists = rows["device_id"], rows["received_us"], _gists(rows)
        written = self._written.covering(device_ids)
        is_news = (rows["event"] != Event.LOCATION.encode()) | (
            gists != written["gist"][device_ids]
        )
        is_news |= received - written["at_us"][device_ids] >= REFRESH_EVERY_US
        is_news |= len(rows) < BUSY_BATCH
        # All of a device's rows or none, so that its last word stands.
        is_worth: Mask = np.isin(device_ids, device_ids[is_news])
        places = np.flatnonzero(is_worth & ~rows["stored"])
        places = places[np.argsort(received[places])]
        written["at_us"][device_ids[places]] = received[places]
        written["gist"][device_ids[places]] = gists[places]
        return is_worth


def _gists(rows: Rows) -> NDArray[np.uint64]:
    """A number that changes with anything that a person would want to see at once."""
    parts = ("peer", "firmware", "clock_shift_s", "main_power", "has_fix", "checksum_ok")
    gists = np.zeros(len(rows), np.uint64)
    for name in parts:
        values = np.ascontiguousarray(rows[name], None if rows.dtype[name].kind == "S" else "i8")
        for word in values.view(np.uint64).reshape(len(rows), values.itemsize // 8).T:
            gists = gists * np.uint64(1_000_003) + word
    return gists


def _columns(rows: Rows) -> dict[str, Column]:
    # A stored frame shows that the device is alive, but tells of an earlier state.
    stored, received = rows["stored"], rows["received_us"]
    has_new_fix = rows["has_fix"] & ~rows["time_suspect"]
    state = {
        "last_fix_at": Column("timestamptz", rows["time_us"], ~has_new_fix),
        "wire_cut_at": Column("timestamptz", received, rows["event"] != Event.WIRE_CUT.encode()),
        "bad_checksum_at": Column("timestamptz", received, rows["checksum_ok"] != 0),
        "main_power": flag_column(rows["main_power"]),
        **{name: number_column("float8", rows[name]) for name in ("main_volts", "battery_volts")},
        **{name: number_column("int2", rows[name]) for name in ("battery_percent", "signal")},
    }
    return {
        "device_id": Column("int8", rows["device_id"]),
        "last_contact_at": Column("timestamptz", received),
        "transport": Column("text", rows["transport"]),
        "peer": Column("text", rows["peer"]),
        "clock_shift_s": Column("int4", rows["clock_shift_s"]),
        "firmware": Column("text", np.where(stored, b"", rows["firmware"])),
        **{name: each._replace(is_null=stored | each.nulls) for name, each in state.items()},
    }


def _merge(name: str) -> str:
    """A frame that says nothing leaves the last value standing."""
    if name.endswith("_at"):
        return f"{name} = GREATEST(excluded.{name}, status.{name})"
    said = "NULLIF(excluded.firmware, '')" if name == "firmware" else f"excluded.{name}"
    return f"{name} = COALESCE({said}, status.{name})"


def _last_word(column: Column, starts: NDArray[np.intp]) -> Column:
    """Merges each device's rows within a batch as `_merge` does between batches."""
    values, is_null = column.values, column.nulls
    if column.sql_type == "timestamptz":
        latest = np.maximum.reduceat(np.where(is_null, 0, values), starts)
        return Column(column.sql_type, latest, np.logical_and.reduceat(is_null, starts))
    is_silent = values == b"" if column.sql_type == "text" else is_null
    last_said = np.maximum.reduceat(np.where(is_silent, -1, np.arange(len(values))), starts)
    places = np.maximum(last_said, starts)
    return Column(column.sql_type, values[places], is_null[places])
