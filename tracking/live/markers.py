"""What a user may know of where one vehicle is."""

from datetime import datetime

from registry.models import User, Vehicle
from tracking.models import LatestPosition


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
