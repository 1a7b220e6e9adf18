"""What a geofence's geometry must be, and what follows from it."""

import json
from typing import Any

import shapely
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from tracking.models import Geofence
from tracking.models.geofences import LEAST_REACH_M, MOST_REACH_M
from tracking.places.geometry import box_around
from tracking.places.shapes import AREAS, LINES, BadShape, check_area

Shape = Geofence.Shape

MOST_CORNERS = 5000
MOST_PARTS = 100
SKETCH_CORNERS = 60
SHAPES = (
    {"Point": Shape.CIRCLE} | dict.fromkeys(AREAS, Shape.AREA) | dict.fromkeys(LINES, Shape.ROUTE)
)


def shape_of(geometry: BaseGeometry) -> Shape:
    if geometry.geom_type not in SHAPES:
        raise BadShape(_("It has several points, and a circle has one centre."))
    return SHAPES[geometry.geom_type]


def outline_fields(geometry: BaseGeometry, reach_m: int | None) -> dict[str, Any]:
    """A geofence's fields, from its geometry."""
    shape = shape_of(geometry)
    _check_size(geometry)
    if shape == Shape.AREA:
        geometry, reach_m = _sound_area(geometry), 0
    elif reach_m is None or not LEAST_REACH_M <= reach_m <= MOST_REACH_M:
        raise BadShape(
            _("A circle's radius or a corridor's reach is %(least)s to %(most)s metres.")
            % {"least": LEAST_REACH_M, "most": MOST_REACH_M}
        )
    if shape == Shape.ROUTE and not all(line.length for line in shapely.get_parts(geometry)):
        raise BadShape(_("A route needs two different points."))
    # A double click in a drawing tool leaves the same corner twice.
    geometry = shapely.remove_repeated_points(geometry)
    box = zip(("west", "south", "east", "north"), box_around(geometry.bounds, reach_m), strict=True)
    drawn = {"geometry": _as_geojson(geometry), "sketch": _sketch_of(geometry)}
    return {"shape": shape, "reach_m": reach_m, **drawn, **dict(box)}


def _check_size(geometry: BaseGeometry) -> None:
    parts = shapely.get_parts(geometry)
    rings = len(shapely.get_rings(parts))
    # A ring ends on its first corner.
    corners = shapely.get_num_coordinates(geometry) - rings
    if corners > MOST_CORNERS:
        raise BadShape(
            _("It has %(count)s corners, and the most is %(most)s. Simplify it.")
            % {"count": corners, "most": MOST_CORNERS}
        )
    if max(len(parts), rings) > MOST_PARTS:
        raise BadShape(_("It has more than %(most)s parts and holes.") % {"most": MOST_PARTS})


def _sound_area(area: BaseGeometry) -> BaseGeometry:
    parts = shapely.get_parts(area)
    for part in parts:
        check_area(part)
    # Parts that overlap or share a side leave no doubt about what is inside.
    return area if area.is_valid else shapely.union_all(parts)


def _sketch_of(geometry: BaseGeometry) -> Any:
    if shapely.get_num_coordinates(geometry) <= SKETCH_CORNERS:
        return None
    west, south, east, north = geometry.bounds
    for fineness in (1000, 300, 100, 30):
        sketch = geometry.simplify(max(east - west, north - south) / fineness)
        if shapely.get_num_coordinates(sketch) <= SKETCH_CORNERS:
            break
    return _as_geojson(sketch)


def _as_geojson(geometry: BaseGeometry) -> Any:
    return json.loads(json.dumps(geometry.__geo_interface__))
