"""The vehicles inside a map's viewport."""

import math
from datetime import datetime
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


def marker_for(vehicle: Vehicle, user: User) -> LatestPosition | None:
    """The last known position of one of the user's vehicles, if the user may know it.

    It makes no query for a vehicle that was read with `select_related("position")`.
    """
    marker: LatestPosition | None = getattr(vehicle, "position", None)
    if marker is None or not user.may_track:
        return None
    # The earlier of the two: a clock may run ahead, and a stored frame may arrive late.
    return marker if may_know_of(min(marker.time, marker.received_at), vehicle, user) else None


def may_know_of(moment: datetime, vehicle: Vehicle, user: User) -> bool:
    """Only officials see what a vehicle did before its transfer."""
    return user.is_official or vehicle.owned_since is None or moment >= vehicle.owned_since
