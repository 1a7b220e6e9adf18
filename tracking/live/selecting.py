"""Which vehicles a user may see, and which of those a map asks for."""

from dataclasses import dataclass

import numpy as np

from registry.models import Role, User
from tracking.live.areas import Area
from tracking.live.picture import CATEGORIES, Mask, Picture, Rows, Status


@dataclass(frozen=True)
class Sight:
    """`Vehicle.objects.tracked_by` and `marker_for`, in terms of the picture's arrays."""

    statewide: bool = False
    office_ids: frozenset[int] = frozenset()
    owner_id: int | None = None

    @classmethod
    def of(cls, user: User) -> "Sight":
        if user.is_official:
            return cls(statewide=True) if user.statewide else cls(office_ids=user.office_ids)
        return cls(owner_id=user.owner_id if user.is_active and user.role == Role.OWNER else None)

    @property
    def knows_cases(self) -> bool:
        return self.owner_id is None

    def mask(self, picture: Picture) -> Mask:
        if self.statewide:
            return picture.on_map.copy()
        seen = np.zeros_like(picture.on_map)
        for office_id in self.office_ids:
            seen |= picture.office_id == office_id
        if self.owner_id:
            owned = np.flatnonzero(picture.owner_id == self.owner_id)
            seen[owned] = picture.fixed_us[owned] >= picture.owned_since_us[owned]
        return seen & picture.on_map

    def with_status(self, picture: Picture, status: Status) -> Mask:
        in_emergency: Mask = picture.in_emergency & self.knows_cases
        if status is Status.EMERGENCY:
            return in_emergency
        has_status: Mask = picture.status == status.code
        return has_status & ~in_emergency


@dataclass(frozen=True)
class View:
    """A viewport, in microdegrees, and its filters."""

    south: int
    west: int
    north: int
    east: int
    zoom: int
    category: str | None = None
    office_id: int | None = None
    owner_id: int | None = None
    status: Status | None = None
    min_speed_kmh: float | None = None
    max_speed_kmh: float | None = None
    area: Area | None = None
    # This vehicle is sent wherever it is, and whatever the filters.
    followed_id: int | None = None

    def rows(self, picture: Picture, sight: Sight, seen: Mask) -> Rows:
        wanted = seen & _within(self, picture)
        if self.category:
            wanted &= picture.category == CATEGORIES.index(self.category)
        if self.office_id:
            wanted &= picture.office_id == self.office_id
        if self.owner_id:
            wanted &= picture.owner_id == self.owner_id
        if self.status:
            wanted &= sight.with_status(picture, self.status)
        if self.min_speed_kmh is not None:
            wanted &= picture.speed_kmh >= self.min_speed_kmh
        if self.max_speed_kmh is not None:
            wanted &= picture.speed_kmh <= self.max_speed_kmh
        if self.area is None:
            return np.flatnonzero(wanted)
        rows = np.flatnonzero(wanted & _within(self.area, picture))
        return rows.compress(self.area.holds(picture.lat.take(rows), picture.lon.take(rows)))


def _within(box: View | Area, picture: Picture) -> Mask:
    inside: Mask = picture.lat >= box.south
    inside &= picture.lat <= box.north
    inside &= picture.lon >= box.west
    inside &= picture.lon <= box.east
    return inside
