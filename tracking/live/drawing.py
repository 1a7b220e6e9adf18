"""Turns the vehicles in a view into a bounded number of markers and clusters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracking.live.picture import MICRODEGREES, STATUSES, Picture, Rows, Status
from tracking.live.selecting import Sight, View

# So few vehicles are never clustered.
FEW = 100
SMALLEST_CLUSTER = 10
# From this zoom on, vehicles are clustered only to keep within MOST_IN_CROWDS.
STREET_ZOOM = 14
MOST_IN_CROWDS = 500
MOST_EMERGENCIES = 200
MOST_CELLS = 1000
# A cell is 64 pixels wide, which is a quarter of the world at zoom 0.
WIDEST_CELL = 90 * MICRODEGREES
# A cluster stands at its vehicles' centre, in steps of a cell, and clear of the cell's edges.
STEPS, EDGE_STEPS = 16, 4

Marks = dict[str, tuple[Any, ...]]
VEHICLE_FIELDS = ("number", "lat", "lon", "status", "speed", "heading", "time")
CLUSTER_FIELDS = ("key", "lat", "lon", "count")


@dataclass(frozen=True)
class Drawing:
    """Each mark holds the fields named above, and is filed under the first of them."""

    vehicles: Marks
    clusters: Marks
    count: int


def draw(picture: Picture, sight: Sight, view: View) -> Drawing:
    seen = sight.mask(picture)
    rows = view.rows(picture, sight, seen)
    count, apart = len(rows), rows[:0]
    if sight.knows_cases:
        apart = rows.compress(picture.in_emergency.take(rows))[:MOST_EMERGENCIES]
    if view.followed_id and view.followed_id < len(seen) and seen[view.followed_id]:
        apart = np.union1d(apart, [view.followed_id])
    rows = _without(rows, apart)
    single, clusters = (rows, {}) if count <= FEW else _cluster(picture, view, rows)
    return Drawing(_vehicles(picture, sight, np.concatenate([single, apart])), clusters, count)


def _without(rows: Rows, unwanted: Rows) -> Rows:
    if not (len(rows) and len(unwanted)):
        return rows
    places = np.searchsorted(rows, unwanted).clip(max=len(rows) - 1)
    return np.delete(rows, places[rows[places] == unwanted])


def _cluster(picture: Picture, view: View, rows: Rows) -> tuple[Rows, Marks]:
    """The cells are fixed to the earth, so clusters stay put while the map is dragged."""
    for zoom in range(view.zoom, -1, -1):
        side = WIDEST_CELL >> zoom
        south, west = view.south // side, view.west // side
        height, width = view.north // side - south + 1, view.east // side - west + 1
        if height * width <= MOST_CELLS:
            break
    lat, lon = picture.lat.take(rows), picture.lon.take(rows)
    cell_of = ((lat // side - south) * width + (lon // side - west)).astype(np.intp)
    counts = np.bincount(cell_of)
    is_cluster = counts >= _smallest_cluster(counts, zoom)
    cells = np.flatnonzero(is_cluster)

    def centres(coordinates: NDArray[np.int32], index: Rows) -> list[float]:
        within = np.bincount(cell_of, coordinates)[cells] / counts[cells] / side - index
        step = np.rint(within * STEPS).clip(EDGE_STEPS, STEPS - EDGE_STEPS)
        degrees: list[float] = ((index + step / STEPS) * side / MICRODEGREES).round(6).tolist()
        return degrees

    y, x = cells // width + south, cells % width + west
    keys = [f"{zoom}/{row}/{column}" for row, column in zip(y.tolist(), x.tolist(), strict=True)]
    marks = zip(keys, centres(lat, y), centres(lon, x), counts[cells].tolist(), strict=True)
    return rows.compress(~is_cluster.take(cell_of)), dict(zip(keys, marks, strict=True))


def _smallest_cluster(counts: Rows, zoom: int) -> int:
    """The emptiest cells show their vehicles, for as long as there are markers to spare."""
    crowds = np.sort(counts[counts > 1])
    too_many = crowds[crowds.cumsum() > MOST_IN_CROWDS]
    smallest = int(too_many[0]) if len(too_many) else MOST_IN_CROWDS + 1
    return smallest if zoom >= STREET_ZOOM else min(smallest, SMALLEST_CLUSTER)


def _vehicles(picture: Picture, sight: Sight, rows: Rows) -> Marks:
    codes = picture.status[rows]
    codes[picture.in_emergency[rows] & sight.knows_cases] = Status.EMERGENCY.code
    numbers = [number.decode(errors="replace").rstrip() for number in picture.number[rows].tolist()]
    marks = zip(
        numbers,
        (picture.lat[rows] / MICRODEGREES).tolist(),
        (picture.lon[rows] / MICRODEGREES).tolist(),
        [STATUSES[code] for code in codes.tolist()],
        _stated(picture.speed_kmh[rows]),
        _stated(picture.heading[rows]),
        (picture.fixed_us[rows] // 1_000_000).tolist(),
        strict=True,
    )
    return dict(zip(numbers, marks, strict=True))


def _stated(values: NDArray[np.float32]) -> list[float | None]:
    rounded = values.astype(np.float64).round(1).astype(object)
    rounded[~np.isfinite(values)] = None
    return list(rounded)


def changes(shown: Drawing | None, wanted: Drawing) -> dict[str, Any] | None:
    """What a page that shows the one needs in order to show the other."""
    if shown is wanted or shown == wanted:
        return None
    old = shown or Drawing({}, {}, 0)
    return {
        "type": "map",
        "whole": shown is None,
        "count": wanted.count,
        "vehicles": _changed(old.vehicles, wanted.vehicles),
        "clusters": _changed(old.clusters, wanted.clusters),
        "gone": [*old.vehicles.keys() - wanted.vehicles, *old.clusters.keys() - wanted.clusters],
    }


def _changed(old: Marks, new: Marks) -> list[tuple[Any, ...]]:
    return [mark for key, mark in new.items() if old.get(key) != mark]
