"""Moves each vehicle's marker."""

import numpy as np
from django.db import connection

from tracking.bulk import Column, copy_columns_to_scratch, number_column
from tracking.ingest.per_device import ends_run
from tracking.ingest.rows import Rows
from tracking.ingest.stages import Stage

# LEAST: a clock that runs a little ahead must not hold the marker until its time comes.
MOVE_MARKERS = """
    INSERT INTO tracking_latestposition AS marker
        (vehicle_id, time, received_at, lat, lon, speed_kmh, heading)
    SELECT * FROM incoming_markers
    ON CONFLICT (vehicle_id) DO UPDATE SET
        time = excluded.time, received_at = excluded.received_at, lat = excluded.lat,
        lon = excluded.lon, speed_kmh = excluded.speed_kmh, heading = excluded.heading
    WHERE excluded.time >= LEAST(marker.time, marker.received_at)"""


class MarkerStage(Stage):
    def record(self, rows: Rows) -> None:
        moments = np.minimum(rows["time_us"], rows["received_us"])
        order = np.lexsort((rows["received_us"], ~rows["stored"], moments, rows["vehicle_id"]))
        order = order[(rows["is_sound"] & rows["is_report"])[order]]
        newest = order[ends_run(rows["vehicle_id"][order])]
        if not len(newest):
            return
        numbers = ("lat", "lon", "speed_kmh", "heading")
        columns = {
            "vehicle_id": Column("int8", rows["vehicle_id"][newest]),
            "time": Column("timestamptz", rows["time_us"][newest]),
            "received_at": Column("timestamptz", rows["received_us"][newest]),
            **{name: number_column("float8", rows[name][newest]) for name in numbers},
        }
        with connection.cursor() as cursor:
            copy_columns_to_scratch(cursor, "incoming_markers", columns)
            cursor.execute(MOVE_MARKERS)
