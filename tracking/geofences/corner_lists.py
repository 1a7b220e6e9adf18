"""A geometry as the editor's text: a corner a line, with an empty line between parts.

static/js/places/corners.js reads and writes the same.
"""

import re
from typing import Any

import shapely
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from shapely.geometry import shape

from registry.sheets.cells import tidy
from tracking.models import Geofence
from tracking.places.typed import check_spot

Shape = Geofence.Shape

HOLE = "hole"
CORNER = re.compile(r"(\d{1,9}(?:\.\d+)?)°? ?N?[ ,;]+(\d{1,9}(?:\.\d+)?)°? ?E?[,;]?", re.A)


def corners_as_text(geometry: dict[str, Any]) -> str:
    blocks = []
    for part in shapely.get_parts(shape(geometry)):
        rings = [ring.coords[:-1] for ring in shapely.get_rings(part)] or [part.coords]
        for index, corners in enumerate(rings):
            lines = [f"{corner[1]}, {corner[0]}" for corner in corners]
            blocks.append("\n".join([HOLE, *lines] if index else lines))
    return "\n\n".join(blocks)


def geometry_from_text(text: str, drawn: str) -> dict[str, Any]:
    parts = _parts_in(text)
    rings = [ring for part in parts for ring in part]
    if drawn == Shape.AREA:
        if not rings or min(map(len, rings)) < 3:
            raise ValidationError(_("An area needs three corners, in each part and hole."))
        return {"type": "MultiPolygon", "coordinates": parts}
    if drawn == Shape.ROUTE:
        if not rings or min(map(len, rings)) < 2:
            raise ValidationError(_("A route needs two different points."))
        return {"type": "MultiLineString", "coordinates": rings}
    if [len(ring) for ring in rings] != [1]:
        raise ValidationError(_("A circle needs one point, its centre."))
    return {"type": "Point", "coordinates": rings[0][0]}


def _parts_in(text: str) -> list[list[list[list[float]]]]:
    parts: list[list[list[list[float]]]] = []
    ring: list[list[float]] | None = None
    for number, line in enumerate(map(tidy, text.splitlines()), start=1):
        if not line:
            ring = None
        elif line.lower() == HOLE and parts:
            parts[-1].append(ring := [])
        else:
            if ring is None:
                parts.append([ring := []])
            ring.append(_corner(line, number))
    return parts


def _corner(line: str, number: int) -> list[float]:
    try:
        if not (found := CORNER.fullmatch(line)):
            raise ValidationError(_("Give latitude then longitude, such as 25.569, 91.883."))
        lat, lon = map(float, found.groups())
        check_spot((lat, lon))
    except ValidationError as error:
        facts = {"number": number, "cause": error.messages[0]}
        raise ValidationError(_("Line %(number)s: %(cause)s") % facts) from None
    return [lon, lat]
