"""Turns a GeoJSON geometry into a sound shape, or says what is wrong with it and where."""

import math
import re
from typing import Any

import shapely
from django.utils.translation import gettext as _
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from tracking.places.geometry import Point

# India with a wide margin: west, south, east, north.
PLAUSIBLE_AREA = shapely.box(60, 0, 100, 40)
AREAS = ("Polygon", "MultiPolygon")
LINES = ("LineString", "MultiLineString")
# About 10 cm.
DECIMALS = 6
UNREADABLE_GEOMETRY = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
    shapely.errors.ShapelyError,
)


class BadShape(ValueError):
    def __init__(self, reason: str, at: Point | None = None) -> None:
        super().__init__(reason % {"at": f"{at[0]:.5f}, {at[1]:.5f}"} if at else reason)
        self.at = at


def geometry_of(raw: dict[str, Any], types: tuple[str, ...] = ()) -> BaseGeometry:
    """A feature's geometry, which is in India and has no altitudes."""
    try:
        parts = _parts_of(raw["geometry"])
    except UNREADABLE_GEOMETRY:
        parts = []
    if not parts:
        raise BadShape(
            _("It has no readable geometry. An area needs three corners, and a line two.")
        )
    geometry = _joined(parts)
    if types and geometry.geom_type not in types:
        raise BadShape(_("It must be a %(types)s.") % {"types": " / ".join(types)})
    _check_in_india(geometry)
    return geometry


def _parts_of(given: dict[str, Any]) -> list[BaseGeometry]:
    if "geometries" in given:
        return [part for member in given["geometries"] for part in _parts_of(member)]
    whole = shape({"type": given["type"], "coordinates": _flattened(given["coordinates"])})
    return [part for part in shapely.get_parts(whole) if not part.is_empty]


def _flattened(coordinates: list[Any]) -> list[Any]:
    if not isinstance(coordinates, list | tuple):
        raise TypeError
    if not coordinates or isinstance(coordinates[0], list | tuple):
        return [_flattened(each) for each in coordinates]
    lon, lat = float(coordinates[0]), float(coordinates[1])
    if not math.isfinite(lon + lat):
        raise ValueError
    return [round(lon, DECIMALS), round(lat, DECIMALS)]


def _joined(parts: list[Any]) -> BaseGeometry:
    # A point beside an area or a line only says where its label goes.
    drawn = [part for part in parts if part.geom_type != "Point"] or parts
    if len({part.geom_type for part in drawn}) > 1:
        raise BadShape(_("It mixes areas and lines. Save them as separate shapes."))
    several: dict[str, Any] = {"Point": shapely.MultiPoint, "Polygon": shapely.MultiPolygon}
    join = several.get(drawn[0].geom_type, shapely.MultiLineString)
    joined: BaseGeometry = join(drawn) if len(drawn) > 1 else drawn[0]
    return joined


def _check_in_india(geometry: BaseGeometry) -> None:
    west, south, east, north = geometry.bounds
    if PLAUSIBLE_AREA.contains(geometry.envelope):
        return
    if min(abs(west), abs(east)) > 360 or min(abs(south), abs(north)) > 360:
        raise BadShape(
            _("Its coordinates are projected, not degrees. Export it in WGS 84 (EPSG:4326).")
        )
    if PLAUSIBLE_AREA.covers(shapely.MultiPoint([(south, west), (north, east)])):
        raise BadShape(
            _("Its coordinates are swapped. GeoJSON and KML take longitude then latitude.")
        )
    corners = shapely.get_coordinates(geometry)
    lon, lat = corners[shapely.contains_xy(PLAUSIBLE_AREA, corners).argmin()]
    raise BadShape(_("It lies outside India, at %(at)s."), (float(lat), float(lon)))


def check_area(polygon: shapely.Polygon) -> None:
    for ring in (polygon.exterior, *polygon.interiors):
        if not ring.convex_hull.area:
            raise BadShape(_("It encloses nothing: its corners lie on one line."))
        if at := _fault_in(shapely.Polygon(ring)):
            raise BadShape(
                _(
                    "The outline crosses itself at %(at)s, so its inside is unclear. "
                    "Move or remove a corner there."
                ),
                at,
            )
    if at := _fault_in(polygon):
        raise BadShape(
            _("A hole must lie within the outline, clear of other holes. See %(at)s."), at
        )


def _fault_in(polygon: shapely.Polygon) -> Point | None:
    # Such as "Self-intersection[91.5 25.5]".
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    return (float(found[2]), float(found[1])) if found else None
