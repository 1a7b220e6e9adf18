"""Reads the fleet from PostgreSQL as packed records, so that no row becomes a Python object."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from django.apps import apps
from django.db import connection

from tracking.live.picture import CATEGORIES, STALE_AFTER_US, Records

# Small enough that unpacking one never keeps the interpreter from the event loop for long.
CHUNK = 10_000
OWN_VEHICLES = "(SELECT xmin, * FROM registry_vehicle WHERE NOT is_visiting) AS own"


def _microseconds(column: str) -> str:
    return f"int8send(coalesce(date_part('epoch', {column}) * 1e6, 0)::int8)"


def _float(column: str) -> str:
    return f"float8send(coalesce({column}, 'NaN'))"


class Layout:
    """Each field of a record, with its numpy type and the SQL that gives its bytes."""

    def __init__(self, **fields: tuple[str, str]) -> None:
        self.dtype = np.dtype([(name, kind) for name, (kind, _) in fields.items()])
        self.packed = " || ".join(sql for _, sql in fields.values())

    def read(self, query: str, **values: Any) -> Records:
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT string_agg({self.packed}, '') FROM ({query}) AS found",
                {"categories": CATEGORIES, **values},
            )
            return np.frombuffer(cursor.fetchone()[0] or b"", self.dtype)

    def read_table(self, table: str, key: str) -> Iterator[Records]:
        query = f"SELECT * FROM {table} WHERE {key} > %(after)s ORDER BY {key} LIMIT {CHUNK}"
        after = 0
        while len(chunk := self.read(query, after=after)):
            yield chunk
            after = int(chunk["vehicle_id"].max())


VEHICLE = Layout(
    vehicle_id=(">i8", "int8send(id)"),
    number=("S16", "substr(textsend(rpad(number, 16)), 1, 16)"),
    category=(">i4", "int4send(coalesce(array_position(%(categories)s::text[], category), 0) - 1)"),
    office_id=(">i8", "int8send(office_id)"),
    owner_id=(">i8", "int8send(owner_id)"),
    owned_since_us=(">i8", _microseconds("owned_since")),
)
MARKER = Layout(
    vehicle_id=(">i8", "int8send(vehicle_id)"),
    time_us=(">i8", _microseconds("time")),
    received_us=(">i8", _microseconds("received_at")),
    **{name: (">f8", _float(name)) for name in ("lat", "lon", "speed_kmh", "heading")},
)
CONTACT = Layout(
    vehicle_id=(">i8", "int8send(vehicle_id)"),
    received_us=(">i8", _microseconds("last_contact_at")),
)

# A row's xmin is the transaction that wrote it, and all those before the horizon had ended at the
# last look. So no change is missed, however it was made and however late it committed. The lower
# bound leaves out ancient rows, which look new once transaction ids have wrapped round.
CHANGED_VEHICLES = f"""
    SELECT pg_snapshot_xmin(pg_current_snapshot())::xid::text, count(*),
        (array_agg(id) FILTER (
            WHERE age(xmin) BETWEEN -1000000 AND (SELECT age(%s::xid))))[:{CHUNK}]
    FROM {OWN_VEHICLES}"""

# Heard lately, but not by way of the frame that placed the marker. They are few, and LATERAL keeps
# the planner from reading every fitment to find theirs.
HEARD_WITHOUT_FIX = f"""
    SELECT vehicle_id, last_contact_at FROM tracking_devicestatus AS status, LATERAL (
        SELECT vehicle_id FROM registry_fitment
        WHERE device_id = status.device_id AND fitted_at <= last_contact_at
            AND (removed_at IS NULL OR removed_at > now()) LIMIT 1) AS fitted
    WHERE last_contact_at > (SELECT now() - interval '{STALE_AFTER_US} microseconds')
        AND (last_fix_at IS NULL OR last_contact_at - last_fix_at > interval '1 minute')"""


class Changes(NamedTuple):
    horizon: str
    vehicle_count: int
    # At most CHUNK of them.
    vehicle_ids: list[int]


def changes_since(horizon: str | None) -> Changes:
    with connection.cursor() as cursor:
        cursor.execute(CHANGED_VEHICLES, [horizon])
        horizon, count, ids = cursor.fetchone()
    return Changes(str(horizon), count, ids or [])


def all_vehicles() -> Iterator[Records]:
    return VEHICLE.read_table(OWN_VEHICLES, "id")


def vehicles(ids: list[int]) -> Records:
    return VEHICLE.read("SELECT * FROM registry_vehicle WHERE id = ANY(%(ids)s)", ids=ids)


def all_markers() -> Iterator[Records]:
    return MARKER.read_table("tracking_latestposition", "vehicle_id")


def contacts_without_fix() -> Records:
    return CONTACT.read(HEARD_WITHOUT_FIX)


def vehicles_in_emergency() -> list[int]:
    # Looked up by name, since cases belong to the layer above.
    cases = apps.get_model("alerts.Emergency").objects.unclosed().filter(test_of=None)
    cases = cases.filter(vehicle__is_visiting=False)
    return sorted(cases.values_list("vehicle_id", flat=True))
