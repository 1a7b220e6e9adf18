"""Positions as an array for each column of their table, with nothing left out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Times are microseconds since 1970, and `event` is UTF-8. A null is a zero, and a bit in "nulls".
Columns = dict[str, NDArray[Any]]
Mask = NDArray[np.bool_]

TYPES = {
    "device_id": "i8",
    "time": "i8",
    "event": "S",
    "fingerprint": "i8",
    "received_at": "i8",
    "stated_time": "i8",
    "time_suspect": "?",
    "fix": "?",
    "lat": "f8",
    "lon": "f8",
    "speed_kmh": "f8",
    "heading": "f8",
    "altitude_m": "f8",
    "satellites": "i2",
    "ignition": "?",
    "main_power": "?",
    "emergency": "?",
    "stored": "?",
    "checksum_ok": "?",
}
TIMES = ("time", "received_at", "stated_time")
KEY = ("device_id", "time", "event", "fingerprint")
ORDER = ("time", "received_at", "event", "fingerprint")
# Packs hold these bits, so a new column goes at the end.
NULLABLE = (
    *("stated_time", "fix", "lat", "lon", "speed_kmh", "heading", "altitude_m", "satellites"),
    *("ignition", "main_power", "emergency", "checksum_ok"),
)
NULL_BITS = {name: 1 << place for place, name in enumerate(NULLABLE)}
# A frame that stalled on its way is stored early without these, and arrives again whole.
LATER_COLUMNS = ("speed_kmh", "heading", "altitude_m", "satellites", "ignition", "main_power")


def no_rows() -> Columns:
    return {name: np.zeros(0, kind) for name, kind in {**TYPES, "nulls": "i2"}.items()}


def length(rows: Columns) -> int:
    return len(rows["time"])


def is_stated(rows: Columns, name: str) -> Mask:
    stated: Mask = rows["nulls"] & NULL_BITS.get(name, 0) == 0
    return stated


def spread(values: NDArray[Any], stated: Mask) -> NDArray[Any]:
    """A whole column from its stated values."""
    if len(values) == len(stated):
        return values
    column = np.zeros(len(stated), values.dtype)
    column[stated] = values
    return column


def take(rows: Columns, which: NDArray[Any] | slice) -> Columns:
    return {name: column[which] for name, column in rows.items()}


def join(parts: Sequence[Columns]) -> Columns:
    if len(parts) <= 1:
        return parts[0] if parts else no_rows()
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def by_device(rows: Columns) -> dict[int, Columns]:
    """Splits rows that are in order."""
    ids, starts = np.unique(rows["device_id"], return_index=True)
    edges = [*starts.tolist(), length(rows)]
    return {pk: take(rows, slice(*edges[at : at + 2])) for at, pk in enumerate(ids.tolist())}


def are_identical(one: Columns, other: Columns) -> bool:
    """Bit for bit, so that NaN equals itself and -0.0 is not 0.0."""
    return all(
        np.array_equal(column, other[name])
        if name == "event"
        else column.tobytes() == other[name].tobytes()
        for name, column in one.items()
    )


def merge(*parts: Columns) -> Columns:
    """By device and ORDER, with each position once: its first copy, completed by later ones."""
    rows = join([part for part in parts if length(part)])
    order = np.lexsort((rows["time"], rows["device_id"]))
    # Few rows share their instant with another, and only those need the slow comparisons.
    follows_twin = _same_as_previous(rows, order, KEY[:2])
    if not follows_twin.any():
        return rows if (np.diff(order) == 1).all() else take(rows, order)
    rows = take(rows, order)
    tied = np.flatnonzero(follows_twin | np.roll(follows_twin, -1))
    by_key = _sorted(rows, tied, KEY)
    is_copy = _same_as_previous(rows, by_key, KEY)
    firsts = by_key[~is_copy]
    _complete(rows, firsts[np.cumsum(~is_copy) - 1][is_copy], by_key[is_copy])
    order = np.arange(length(rows))
    order[np.sort(firsts)] = _sorted(rows, firsts, ("device_id", *ORDER))
    return take(rows, np.delete(order, by_key[is_copy]))


def _sorted(rows: Columns, which: NDArray[Any], names: Sequence[str]) -> NDArray[Any]:
    return which[np.lexsort([rows[name][which] for name in reversed(names)])]


def _same_as_previous(rows: Columns, order: NDArray[Any], names: Sequence[str]) -> Mask:
    same = np.ones(len(order), bool)
    same[:1] = False
    for name in names:
        column = rows[name][order]
        same[1:] &= column[1:] == column[:-1]
    return same


def _complete(rows: Columns, firsts: NDArray[Any], copies: NDArray[Any]) -> None:
    for name in LATER_COLUMNS:
        stated = is_stated(rows, name)
        fills = ~stated[firsts] & stated[copies]
        rows[name][firsts[fills]] = rows[name][copies[fills]]
        rows["nulls"][firsts[fills]] &= ~NULL_BITS[name]
