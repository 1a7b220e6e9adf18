"""Finds, for many positions at once, the geofences that bind them and that they are near."""

from collections.abc import Collection, Mapping

import numpy as np
import shapely
from django.db import connection
from numpy.typing import NDArray

from alerts.detection.fences import Fence
from alerts.detection.fleet import Ints, sql_array
from alerts.detection.hours import DAY_S

Floats = NDArray[np.float64]
# A grid that wraps round, of cells about 500 m wide, spares most positions the tree.
CELLS_PER_DEGREE = 200
GRID_CELLS = 1024
# Rows of geofence, vehicle, and the first and last day number on which the one binds the other.
BINDINGS = """
    SELECT geofence_id, vehicle_id, 0, 999999 FROM tracking_geofence_vehicles
    WHERE geofence_id = ANY(%(ids)s::int8[])
    UNION ALL
    SELECT geofence_id, vehicle_id,
        valid_from - '1970-01-01'::date, valid_until - '1970-01-01'::date
    FROM tracking_geofence_permits JOIN registry_permit ON registry_permit.id = permit_id
    WHERE geofence_id = ANY(%(ids)s::int8[])"""
Bindings = NDArray[np.int32]


def read_bindings(fence_ids: Collection[int]) -> Bindings:
    with connection.cursor() as cursor:
        cursor.execute(BINDINGS, {"ids": sql_array(list(fence_ids))})
        return np.array(cursor.fetchall(), np.int32).reshape(-1, 4)


class Atlas:
    """A geofence goes by its place in `fences`."""

    def __init__(self, by_id: Mapping[int, Fence], bindings: Bindings) -> None:
        self.by_id = by_id
        self.fences = fences = [by_id[pk] for pk in sorted(by_id)]
        self.cores = np.array([fence.core for fence in fences], object)
        self.surrounds = np.array([fence.surround for fence in fences], object)
        self.categories = np.array([fence.categories for fence in fences], np.int64)
        self.is_permitted = np.array([fence.is_permitted for fence in fences], bool)
        self.opens, self.lengths = np.array([f.window for f in fences], np.int64).reshape(-1, 2).T
        self.sets_hours = self.is_permitted & (self.lengths < DAY_S)
        # The others say only where and when their vehicles may run.
        self.has_own_alerts = np.array(
            [bool(f.is_restricted or f.on_entry or f.on_exit or f.limit_kmh) for f in fences], bool
        )
        self.categories_with_routes = np.bitwise_or.reduce(self.categories[self.is_permitted])
        self.hours_of_categories = {
            (fence.categories, *fence.window)
            for fence, sets_hours in zip(fences, self.sets_hours, strict=True)
            if sets_hours and fence.categories
        }
        # One that names its vehicles is found from them, so long routes do not crowd the tree.
        self._general = np.flatnonzero(self.categories)
        self._tree = shapely.STRtree(self.surrounds[self._general])
        self._grid = _grid_over(self.surrounds[self._general])
        bindings = bindings[np.argsort(bindings[:, 1])]
        self._named = np.searchsorted([fence.id for fence in fences], bindings[:, 0])
        self._vehicles, self._days = bindings[:, 1].copy(), bindings[:, 2:].copy()

    def naming(self, vehicle_ids: Ints, days: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position and a geofence that names its vehicle, or a permit then in force."""
        wanted = vehicle_ids.astype(np.int32)
        starts = np.searchsorted(self._vehicles, wanted)
        counts = np.searchsorted(self._vehicles, wanted, side="right") - starts
        at = np.repeat(np.arange(len(wanted)), counts)
        rows = np.arange(len(at)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
        in_force = (self._days[rows, 0] <= days[at]) & (days[at] <= self._days[rows, 1])
        return at[in_force], self._named[rows[in_force]]

    def around(self, lon: Floats, lat: Floats, categories: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position and a geofence for its category, whose box holds it."""
        maybe = np.flatnonzero(self._grid[_cell(lon) % GRID_CELLS, _cell(lat) % GRID_CELLS])
        at, found = self._tree.query(shapely.points(np.column_stack([lon[maybe], lat[maybe]])))
        at, found = maybe[at], self._general[found]
        binds = self.categories[found] >> categories[at] & 1 == 1
        return at[binds], found[binds]


def _cell(degrees: Floats) -> Ints:
    return np.floor(degrees * CELLS_PER_DEGREE).astype(np.int64)


def _grid_over(shapes: NDArray[np.object_]) -> NDArray[np.bool_]:
    grid = np.zeros((GRID_CELLS, GRID_CELLS), bool)
    for west, south, east, north in _cell(shapely.bounds(shapes[~shapely.is_empty(shapes)])):
        across = np.arange(west, east + 1)[:GRID_CELLS] % GRID_CELLS
        grid[np.ix_(across, np.arange(south, north + 1)[:GRID_CELLS] % GRID_CELLS)] = True
    return grid
