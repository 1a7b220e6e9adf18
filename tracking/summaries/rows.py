"""Moves the summaries of one day between PostgreSQL and arrays, with no object for any row.

`carried` is one CARRIED, and `waiting` is its lane's waiting fixes.
"""

from dataclasses import dataclass
from datetime import date
from itertools import chain, pairwise
from typing import Any

import numpy as np
import psycopg
from django.db import connection

from tracking.bulk import COPY_HEADER, COPY_TRAILER, POSTGRES_EPOCH_US
from tracking.trips.analysis import CARRIED, DAY_US, Analysis, Carried, Progress
from tracking.trips.fixes import FIX, SECOND_US, Flags, Ints

# A track that never calms down would make its row grow all day. Past this, it is redone instead.
MOST_WAITING = 200
LOADED = np.dtype(
    [("vehicle_id", ">i8"), ("redone_at_batch", ">i8"), ("waiting", ">i4"), ("carried", CARRIED)]
)
LOAD = f"""
    SELECT string_agg(
               int8send(vehicle_id) || int8send(redone_at_batch) || int4send(length(waiting))
               || CASE length(carried) WHEN {CARRIED.itemsize} THEN carried ELSE %s END, ''),
           string_agg(waiting, '')
    FROM unnest(%s::int8[]) AS wanted (id), LATERAL (
        SELECT * FROM tracking_daysummary WHERE vehicle_id = id AND day = %s OFFSET 0) AS found"""
# In place of fixes, for a row that cannot be gone on from.
CUT_SHORT = b"-"

# Each column's SQL type, and its form in a binary COPY.
COLUMNS = {
    "vehicle_id": ("int8", ">i8"),
    "reports": ("int4", ">i4"),
    "reports_with_fix": ("int4", ">i4"),
    "first_at": ("timestamptz", ">i8"),
    "last_at": ("timestamptz", ">i8"),
    "reporting_s": ("int4", ">i4"),
    "distance_m": ("float8", ">f8"),
    "moving_s": ("int4", ">i4"),
    "trips": ("int2", ">i2"),
    "top_speed_kmh": ("float8", ">f8"),
    "redone_at_batch": ("int8", ">i8"),
    "carried": ("bytea", f"V{CARRIED.itemsize}"),
    "waiting": ("bytea", "V0"),
}
COPIED = np.dtype(
    [("fields", ">i2")]
    + [part for n, (_, form) in COLUMNS.items() for part in [(f"{n}_bytes", ">i4"), (n, form)]]
)
SCRATCH = f"""
    CREATE TEMP TABLE IF NOT EXISTS new_summaries
        ({", ".join(f"{name} {sql_type}" for name, (sql_type, _) in COLUMNS.items())});
    TRUNCATE new_summaries"""
UPSERT = f"""
    INSERT INTO tracking_daysummary (day, {", ".join(COLUMNS)}) SELECT %s, * FROM new_summaries
    ON CONFLICT (vehicle_id, day) DO UPDATE
    SET {", ".join(f"{name} = excluded.{name}" for name in list(COLUMNS)[1:])}"""


@dataclass
class Stored:
    """A lane for each vehicle that was asked for. It is blank where there is no row."""

    progress: Progress
    exists: Flags
    may_go_on: Flags
    redone_at_batch: Ints


def load(vehicle_ids: Ints, day: date) -> Stored:
    """The ids are sorted."""
    connection.ensure_connection()
    # Django's own cursor would take the bytes as text.
    with connection.wrap_database_errors, psycopg.Cursor[Any](connection.connection) as cursor:
        asked = (bytes(CARRIED.itemsize), str(vehicle_ids.tolist()).replace("[", "{")[:-1] + "}")
        packed, fixes = cursor.execute(LOAD, [*asked, day], binary=True).fetchone() or (b"", b"")
    rows = np.frombuffer(packed or b"", LOADED)
    lanes, size = np.searchsorted(vehicle_ids, rows["vehicle_id"]), len(vehicle_ids)
    is_whole = (rows["waiting"] % FIX.itemsize == 0) & (rows["carried"]["reports"] > 0)
    waiting = np.frombuffer(fixes or b"", np.uint8)[np.repeat(is_whole, rows["waiting"])]
    waiting_lanes = np.repeat(lanes, rows["waiting"] // FIX.itemsize * is_whole)
    stored = Stored(
        Progress(np.zeros(size, CARRIED), waiting.view(FIX), waiting_lanes),
        exists=np.zeros(size, np.bool_),
        may_go_on=np.ones(size, np.bool_),
        redone_at_batch=np.zeros(size, np.int64),
    )
    stored.progress.carried.put(lanes, rows["carried"])
    stored.exists[lanes], stored.may_go_on[lanes] = True, is_whole
    stored.redone_at_batch[lanes] = rows["redone_at_batch"]
    return stored


def save(vehicle_ids: Ints, day: date, analysis: Analysis, redone: Ints, wanted: Flags) -> None:
    """Writes the lanes that are wanted."""
    progress, lanes = analysis.progress, np.flatnonzero(wanted)
    edges = np.searchsorted(progress.waiting_lanes, np.arange(len(wanted) + 1))
    is_cut_short = np.diff(edges) > MOST_WAITING
    carried = progress.carried.take(lanes)
    carried[is_cut_short[lanes]] = analysis.outcome[is_cut_short & wanted]
    rows = _copied(analysis.outcome.take(lanes), carried)
    rows["vehicle_id"], rows["redone_at_batch"] = vehicle_ids[lanes], redone[lanes]

    # Each row's waiting fixes go in after its part of fixed width.
    having = np.flatnonzero(np.diff(edges)[lanes])
    tails = [
        CUT_SHORT
        if is_cut_short[lane]
        else progress.waiting[edges[lane] : edges[lane + 1]].tobytes()
        for lane in lanes[having].tolist()
    ]
    rows["waiting_bytes"][having] = [len(tail) for tail in tails]
    fixed, cuts = rows.tobytes(), ((having + 1) * COPIED.itemsize).tolist()
    parts = [fixed[start:end] for start, end in pairwise([0, *cuts, len(fixed)])]
    with connection.cursor() as cursor:
        cursor.execute(SCRATCH)
        with (
            connection.wrap_database_errors,
            cursor.copy("COPY new_summaries FROM STDIN BINARY") as to,
        ):
            to.write(
                b"".join([COPY_HEADER, *chain(*zip(parts, [*tails, COPY_TRAILER], strict=True))])
            )
        cursor.execute(UPSERT, [day])


def _copied(outcome: Carried, carried: Carried) -> np.ndarray[Any, np.dtype[np.void]]:
    rows = np.zeros(len(outcome), COPIED)
    rows["fields"] = len(COLUMNS)
    for name in COLUMNS:
        rows[f"{name}_bytes"] = COPIED[name].itemsize
    for name in ("reports", "reports_with_fix", "trips"):
        rows[name] = outcome[name]
    rows["first_at"] = outcome["first_us"] - POSTGRES_EPOCH_US
    rows["last_at"] = outcome["last_us"] - POSTGRES_EPOCH_US
    # The leg across midnight can carry a full day a little over.
    rows["reporting_s"] = np.minimum(outcome["reporting_us"], DAY_US) // SECOND_US
    rows["moving_s"] = np.minimum(outcome["moving_us"], DAY_US) // SECOND_US
    rows["distance_m"] = outcome["distance_mm"] / 1000
    rows["top_speed_kmh"] = outcome["top_speed_kmh"].astype(np.float64).round(2)
    rows["carried"] = carried.view(COPIED["carried"])
    return rows
