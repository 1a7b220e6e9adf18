"""Tells which of very many positions lie in a district or around a town."""

import math
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import scale
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from tracking.live.picture import MICRODEGREES, Mask
from tracking.models import District, Town

TOWN_RADIUS_KM = 5
KM_PER_DEGREE = 111.2
GRID = 128
OUTSIDE, INSIDE, ON_EDGE = 0, 1, 2


class Area:
    """A grid answers for most positions, and the outline itself for those in a cell on its edge."""

    def __init__(self, outline: BaseGeometry) -> None:
        self._outline = outline
        west, south, east, north = outline.bounds
        self.west, self.south = (math.floor(edge * MICRODEGREES) for edge in (west, south))
        self.east, self.north = (math.ceil(edge * MICRODEGREES) for edge in (east, north))
        self._side = max(self.east - self.west, self.north - self.south) // GRID + 1
        steps = np.arange(GRID) * self._side
        x, y = np.meshgrid(self.west + steps, self.south + steps)
        corners = np.array([x, y, x + self._side, y + self._side]) / MICRODEGREES
        cells, edge = shapely.box(*corners), shapely.boundary(outline)
        shapely.prepare([outline, edge])
        self._grid = shapely.contains_xy(outline, corners[0], corners[1]).astype(np.int8)
        self._grid[shapely.intersects(edge, cells)] = ON_EDGE

    def holds(self, lat: NDArray[np.int32], lon: NDArray[np.int32]) -> Mask:
        """For positions, in microdegrees, that lie within this area's four edges."""
        cell = (lat - self.south) // self._side * GRID + (lon - self.west) // self._side
        verdict = self._grid.take(cell)
        inside: Mask = verdict == INSIDE
        unsure = np.flatnonzero(verdict == ON_EDGE)
        x, y = lon[unsure] / MICRODEGREES, lat[unsure] / MICRODEGREES
        inside[unsure] = shapely.contains_xy(self._outline, x, y)
        return inside


# The same outline gives the same object, by which two views are known to be alike.
area_of = lru_cache(maxsize=128)(Area)


def district_outline(district: District) -> BaseGeometry:
    return shape(district.boundary)


def town_outline(town: Town) -> BaseGeometry:
    circle = shapely.Point(town.lon, town.lat).buffer(TOWN_RADIUS_KM / KM_PER_DEGREE)
    return scale(circle, xfact=1 / max(math.cos(math.radians(town.lat)), 0.1))
