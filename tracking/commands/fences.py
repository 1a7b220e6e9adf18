"""Reads the geofences for a device from GeoJSON."""

import re
from itertools import pairwise
from typing import Any

import shapely

from tracking.commands.refusal import Refused
from tracking.places.geojson import MapFileError, features_in, properties_of
from tracking.places.shapes import AREAS, BadShape, check_area, geometry_of
from tracking.protocols.device_fences import MAX_FENCE_ID, MAX_FENCES, MAX_POINTS, DeviceFence

LARGEST_GEOJSON_BYTES = 256 * 1024
# Whether it alerts on entry and on exit, by our word or the protocol's number.
ALERTS = {
    **dict.fromkeys(("entry", "1"), (True, False)),
    **dict.fromkeys(("exit", "2"), (False, True)),
    **dict.fromkeys(("both", "3", ""), (True, True)),
}


def read_fences(content: bytes | str) -> list[DeviceFence]:
    if len(content) > LARGEST_GEOJSON_BYTES:
        raise Refused(f"The GeoJSON is larger than {LARGEST_GEOJSON_BYTES // 1024} kB.")
    try:
        features = features_in(content, "What you gave")
    except MapFileError as error:
        raise Refused(str(error)) from None
    if len(features) > MAX_FENCES:
        raise Refused(f"There are {len(features)} geofences, and a device holds {MAX_FENCES}.")
    fences = []
    for number, feature in enumerate(features, start=1):
        try:
            fences.append(_fence(feature, number))
        except BadShape as error:
            raise Refused(f"Feature {number}: {error}") from None
        except ValueError as error:
            raise Refused(f"Feature {number} {error}.") from None
    return fences


def _fence(feature: dict[str, Any], number: int) -> DeviceFence:
    properties = properties_of(feature)
    fence_id = _stated(properties.get("id")) or str(number)
    if not re.fullmatch("[0-9]{1,5}", fence_id):
        raise ValueError(f"needs a whole number up to {MAX_FENCE_ID} as its id property, or none")
    alert = ALERTS.get(_stated(properties.get("alert")))
    if alert is None:
        raise ValueError("needs entry, exit or both as its alert property, or none")
    return DeviceFence(int(fence_id), _corners(feature), *alert)


def _stated(value: object) -> str:
    return "" if value is None else str(value).strip().lower().removesuffix(".0")


def _corners(feature: dict[str, Any]) -> list[tuple[float, float]]:
    polygon, *others = shapely.get_parts(geometry_of(feature, AREAS))
    if others or polygon.interiors:
        raise ValueError("has holes or several parts. A device holds one plain outline for each")
    ring = [(lat, lon) for lon, lat in polygon.exterior.coords]
    # A double click in a drawing tool leaves the same corner twice.
    corners = [corner for corner, following in pairwise(ring) if corner != following]
    if len(corners) > MAX_POINTS:
        raise ValueError(f"has {len(corners)} corners, and a device holds {MAX_POINTS}")
    check_area(polygon)
    return corners
