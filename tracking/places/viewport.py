"""What the map's layers have in common."""

import math
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, JsonResponse

from tracking.places.geometry import Box

WORLD = "-180,-90,180,90"


def viewport_of(request: HttpRequest) -> Box:
    try:
        west, south, east, north = map(float, request.GET.get("bbox", WORLD).split(","))
        if math.isfinite(west + south + east + north):
            return west, south, east, north
    except ValueError:
        pass
    raise BadRequest("bbox is west,south,east,north in degrees.")


def feature(geometry: object, **properties: object) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def layer_response(features: list[dict[str, Any]], most: int) -> JsonResponse:
    more = len(features) > most
    return JsonResponse({"type": "FeatureCollection", "features": features[:most], "more": more})
