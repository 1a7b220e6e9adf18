"""Reads and writes the trails of a whole batch."""

import json
from collections.abc import Collection, Sequence

from django.db import connection
from django.utils import timezone

from alerts.detection.fleet import sql_array
from alerts.detection.runs import pack
from alerts.detection.trails import Key, Needs, Trail

# The inner SELECT keeps the planner from weighing each id, which costs more than the search.
FOLLOWED = """
    SELECT vehicle_id, kind, fence_id, fence_stamp, needs FROM alerts_storedtrail
    WHERE needs > 0 AND vehicle_id = ANY((SELECT %s::int8[])::int8[])"""
READ = """
    SELECT vehicle_id, kind, fence_id, fence_stamp, runs FROM alerts_storedtrail
    WHERE vehicle_id = ANY((SELECT %s::int8[])::int8[])"""
WRITE = """
    INSERT INTO alerts_storedtrail
        (vehicle_id, kind, fence_id, fence_stamp, needs, runs, touched_at)
    SELECT v, k, f, s, n, decode(r, 'hex'), %s
    FROM json_to_recordset(%s) AS new (v int8, k text, f int8, s int8, n int2, r text)
    ON CONFLICT (vehicle_id, kind, fence_id) DO UPDATE SET fence_stamp = excluded.fence_stamp,
        needs = excluded.needs, runs = excluded.runs, touched_at = excluded.touched_at"""


def followed_trails(vehicle_ids: Sequence[int]) -> list[tuple[int, str, int, int, int]]:
    with connection.cursor() as cursor:
        cursor.execute(FOLLOWED, [sql_array(vehicle_ids)])
        return list(cursor.fetchall())


def read_trails(vehicle_ids: Collection[int]) -> dict[int, dict[Key, tuple[int, bytes]]]:
    """Each with its geofence's stamp. Most are not needed, so the runs are left packed."""
    found: dict[int, dict[Key, tuple[int, bytes]]] = {}
    if vehicle_ids:
        with connection.cursor() as cursor:
            cursor.execute(READ, [sql_array(list(vehicle_ids))])
            for vehicle_id, kind, fence_id, stamp, packed in cursor.fetchall():
                found.setdefault(vehicle_id, {})[kind, fence_id] = (stamp, packed)
    return found


def write_trails(trails: Sequence[tuple[Trail, Needs]]) -> None:
    rows = [
        {"v": trail.vehicle_id, "k": trail.kind, "f": trail.fence_id, "s": trail.fence_stamp}
        | {"n": needs.value, "r": pack(trail.runs).hex()}
        for trail, needs in trails
    ]
    if rows:
        with connection.cursor() as cursor:
            cursor.execute(WRITE, [timezone.now(), json.dumps(rows)])
