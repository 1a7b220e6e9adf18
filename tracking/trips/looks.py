"""The log of who looked at a vehicle's past."""

from datetime import datetime

from registry.models import User, Vehicle
from tracking.models.replay import HistoryLook

LONGEST_HOW = 60


def record_look(
    user: User, vehicle: Vehicle | None, start: datetime, end: datetime, how: str, *, imei: str = ""
) -> None:
    """Call it before showing anything. An owner's look at their own vehicle is not logged."""
    if user.is_official:
        HistoryLook.objects.create(
            user=user,
            username=user.username,
            role=user.role,
            vehicle=vehicle,
            imei=imei,
            start=start,
            end=end,
            how=how[:LONGEST_HOW],
        )
