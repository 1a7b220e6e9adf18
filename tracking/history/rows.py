"""Turns rows of the positions table into columns, and columns into model objects."""

from typing import Any

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet

from tracking.bulk import POSTGRES_EPOCH_US
from tracking.history.columns import (
    NULL_BITS,
    TIMES,
    TYPES,
    Columns,
    is_stated,
    no_rows,
    spread,
)
from tracking.history.points import moment_of
from tracking.models import Position

SENDERS = {"i8": "int8send({})", "i2": "int2send({})", "f8": "float8send({})", "?": "boolsend({})"}
# Text cannot hold a zero byte, so that can end each one.
SENDERS["S"] = r"textsend({}) || '\x00'::bytea"
NULLS = " + ".join(
    f"CASE WHEN {name} IS NULL THEN {bit} ELSE 0 END" for name, bit in NULL_BITS.items()
)
SENT = [
    f"int2send(({NULLS})::int2)",
    *(
        f"timestamptz_send({name})" if name in TIMES else SENDERS[kind].format(name)
        for name, kind in TYPES.items()
    ),
]
# One string of bytes for each column, without its nulls: far cheaper than sending rows.
AGGREGATES = ", ".join(f"string_agg({value}, ''::bytea)" for value in SENT)


def fetch(positions: QuerySet[Position]) -> Columns:
    """In no stated order."""
    try:
        sql, parameters = positions.values_list(*TYPES).query.sql_with_params()
    except EmptyResultSet:
        return no_rows()
    return fetch_sql(sql, parameters)


def fetch_sql(sql: str, parameters: Any) -> Columns:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        query = cursor.mogrify(f"SELECT {AGGREGATES} FROM ({sql}) AS chosen", parameters)
        # Django's own cursors can only ask for text.
        with psycopg.Cursor(connection.connection) as binary:
            nulls, *blobs = binary.execute(query, binary=True).fetchall()[0]
    if nulls is None:
        return no_rows()
    rows: Columns = {"nulls": np.frombuffer(nulls, ">i2").astype("i2")}
    for (name, kind), blob in zip(TYPES.items(), blobs, strict=True):
        if kind == "S":
            rows[name] = np.array(blob.split(b"\0")[:-1], "S")
            continue
        values = np.frombuffer(blob or b"", f">{kind}").astype(kind)
        if name in TIMES:
            values += POSTGRES_EPOCH_US
        rows[name] = spread(values, is_stated(rows, name))
    return rows


def as_objects(rows: Columns) -> list[Position]:
    lists = []
    for name in TYPES:
        values = rows[name].tolist()
        for at in np.flatnonzero(~is_stated(rows, name)).tolist():
            values[at] = None
        if name in TIMES:
            values = [None if value is None else moment_of(value) for value in values]
        lists.append([value.decode() for value in values] if name == "event" else values)
    return [Position.from_db("default", list(TYPES), row) for row in zip(*lists, strict=True)]
