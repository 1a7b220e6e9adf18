"""Reads the geofences for a device from GeoJSON."""

import re
from itertools import pairwise
from typing import Any

import shapely
from django.utils.translation import gettext as _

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
        raise Refused(
            _("The GeoJSON is larger than %(kilobytes)s kB.")
            % {"kilobytes": LARGEST_GEOJSON_BYTES // 1024}
        )
    try:
        features = features_in(content, _("What you gave"))
    except MapFileError as error:
        raise Refused(str(error)) from None
    if len(features) > MAX_FENCES:
        raise Refused(
            _("There are %(count)s geofences, and a device holds %(most)s.")
            % {"count": len(features), "most": MAX_FENCES}
        )
    fences = []
    for number, feature in enumerate(features, start=1):
        try:
            fences.append(_fence(feature, number))
        except BadShape as error:
            raise Refused(
                _("Feature %(number)s: %(error)s") % {"number": number, "error": error}
            ) from None
        except ValueError as error:
            raise Refused(
                _("Feature %(number)s %(fault)s.") % {"number": number, "fault": error}
            ) from None
    return fences


def _fence(feature: dict[str, Any], number: int) -> DeviceFence:
    properties = properties_of(feature)
    fence_id = _stated(properties.get("id")) or str(number)
    if not re.fullmatch("[0-9]{1,5}", fence_id):
        raise ValueError(
            _("needs a whole number up to %(most)s as its id property, or none")
            % {"most": MAX_FENCE_ID}
        )
    alert = ALERTS.get(_stated(properties.get("alert")))
    if alert is None:
        raise ValueError(_("needs entry, exit or both as its alert property, or none"))
    return DeviceFence(int(fence_id), _corners(feature), *alert)


def _stated(value: object) -> str:
    return "" if value is None else str(value).strip().lower().removesuffix(".0")


def _corners(feature: dict[str, Any]) -> list[tuple[float, float]]:
    polygon, *others = shapely.get_parts(geometry_of(feature, AREAS))
    if others or polygon.interiors:
        raise ValueError(_("has holes or several parts. A device holds one plain outline for each"))
    ring = [(lat, lon) for lon, lat in polygon.exterior.coords]
    # A double click in a drawing tool leaves the same corner twice.
    corners = [corner for corner, following in pairwise(ring) if corner != following]
    if len(corners) > MAX_POINTS:
        raise ValueError(
            _("has %(count)s corners, and a device holds %(most)s")
            % {"count": len(corners), "most": MAX_POINTS}
        )
    check_area(polygon)
    return corners
