"""The vehicles inside a map's viewport."""

import math
from typing import Any, NamedTuple

from registry.models import User, Vehicle
from tracking.models import LatestPosition

MOST_MARKERS = 1500


class Viewport(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def parse(cls, edges: object) -> "Viewport":
        if not (isinstance(edges, list) and len(edges) == 4):
            raise ValueError("A viewport is four numbers.")
        if not all(isinstance(edge, int | float) and abs(edge) < 1e4 for edge in edges):
            raise ValueError("A viewport is four numbers.")
        return cls(*edges)


def markers_in(viewport: Viewport, user: User) -> dict[str, Any]:
    inside = LatestPosition.objects.filter(
        vehicle__in=Vehicle.objects.tracked_by(user),
        lat__range=(viewport.south, viewport.north),
        lon__range=(viewport.west, viewport.east),
    )
    columns = ("vehicle__number", "lat", "lon", "speed_kmh", "heading", "time")
    rows = list(inside.order_by("pk").values_list(*columns)[: MOST_MARKERS + 1])
    return {
        "type": "markers",
        "markers": [[*row[:-1], math.floor(row[-1].timestamp())] for row in rows[:MOST_MARKERS]],
        "more": len(rows) > MOST_MARKERS,
    }
