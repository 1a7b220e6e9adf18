"""Positions as an Arrow table that makes sense without our database."""

from collections import defaultdict
from datetime import date

import numpy as np
import pyarrow as pa
from django.db.models import Q

from registry.days import end_of, start_of
from registry.models import Device, Fitment
from tracking.history.columns import (
    NULL_BITS,
    TIMES,
    TYPES,
    Columns,
    is_stated,
    join,
    length,
    spread,
)
from tracking.history.points import microseconds_of

UTC_TIME = pa.timestamp("us", "UTC")
# Floats stay out of dictionaries, where one NaN would stand for them all.
LAYOUT = {
    "use_dictionary": ["imei", "vehicle", "device_id", "event", "satellites"],
    "column_encoding": dict.fromkeys([*TIMES, "fingerprint"], "DELTA_BINARY_PACKED"),
}


def as_table(day: date, packs: list[Columns]) -> pa.Table:
    """Each pack is one device's."""
    rows, columns = join(packs), _names(day, packs)
    for name in TYPES:
        kind = UTC_TIME if name in TIMES else pa.binary() if name == "event" else None
        mask = ~is_stated(rows, name) if name in NULL_BITS else None
        columns[name] = pa.array(rows[name], kind, mask=mask)
    columns["event"] = columns["event"].cast(pa.string())
    return pa.table(columns)


def as_columns(table: pa.Table) -> Columns:
    rows: Columns = {"nulls": np.zeros(len(table), "i2")}
    for name, kind in TYPES.items():
        column = table[name].combine_chunks()
        if name == "event":
            coded = column.dictionary_encode()
            names = np.array([event.encode() for event in coded.dictionary.to_pylist()], "S")
            rows[name] = names[coded.indices.to_numpy()]
            continue
        stated = column.is_valid().to_numpy(zero_copy_only=False)
        rows["nulls"][~stated] |= NULL_BITS.get(name, 0)
        rows[name] = spread(column.drop_null().to_numpy(zero_copy_only=False).view(kind), stated)
    return rows


def fitted_on(day: date) -> Q:
    is_still_in = Q(removed_at=None) | Q(removed_at__gt=start_of(day))
    return is_still_in & Q(fitted_at__lt=end_of(day))


def _names(day: date, packs: list[Columns]) -> dict[str, pa.Array]:
    ids = [int(pack["device_id"][0]) for pack in packs]
    imeis = dict(Device.objects.filter(pk__in=ids).values_list("pk", "imei"))
    spells = defaultdict(list)
    numbers: list[str | None] = [None]
    fitments = Fitment.objects.filter(fitted_on(day), device_id__in=ids)
    for device_id, number, since, until in fitments.values_list(
        "device_id", "vehicle__number", "fitted_at", "removed_at"
    ):
        edges = [microseconds_of(since), microseconds_of(until or end_of(day))]
        spells[device_id].append((len(numbers), edges))
        numbers.append(number)
    vehicles = [np.zeros(length(pack), "i4") for pack in packs]
    for device_id, pack, codes in zip(ids, packs, vehicles, strict=True):
        for code, edges in spells[device_id]:
            codes[slice(*np.searchsorted(pack["time"], edges))] = code
    devices = np.repeat(np.arange(len(ids)), [length(pack) for pack in packs])
    return {
        "imei": pa.array([imeis.get(pk) for pk in ids], pa.string()).take(devices),
        "vehicle": pa.array(numbers, pa.string()).take(np.concatenate(vehicles)),
    }
