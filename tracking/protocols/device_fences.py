"""Geofences as a device holds them: the value of the GF setting."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

MAX_FENCES = 10
MAX_POINTS = 10
MAX_FENCE_ID = 99999

_POINT = r"[0-9]{1,3}\.[0-9]{1,8}-[0-9]{1,3}\.[0-9]{1,8}"
_FENCE = re.compile(rf"([0-9]{{1,5}})-[123]-({_POINT}(?:#{_POINT}){{2,{MAX_POINTS - 1}}})")


@dataclass(frozen=True, slots=True)
class DeviceFence:
    id: int
    # The polygon's corners as (lat, lon). A last one that repeats the first is not sent.
    points: Sequence[tuple[float, float]]
    on_entry: bool = True
    on_exit: bool = True


def geofence_value(fences: Sequence[DeviceFence]) -> str:
    if not 1 <= len(fences) <= MAX_FENCES:
        raise ValueError(f"A device holds from 1 to {MAX_FENCES} geofences.")
    if len({fence.id for fence in fences}) < len(fences):
        raise ValueError("Two geofences have the same id.")
    return "".join(map(_fence_text, fences))


def _fence_text(fence: DeviceFence) -> str:
    points = list(fence.points)
    if len(points) > 1 and points[0] == points[-1]:
        points.pop()
    if not 0 <= fence.id <= MAX_FENCE_ID:
        raise ValueError(f"A geofence's id must be from 0 to {MAX_FENCE_ID}.")
    if not 3 <= len(points) <= MAX_POINTS:
        raise ValueError(f"Geofence {fence.id} must have from 3 to {MAX_POINTS} corners.")
    if not (fence.on_entry or fence.on_exit):
        raise ValueError(f"Geofence {fence.id} must alert on entry, on exit or on both.")
    if not all(_is_sendable(*point) for point in points):
        raise ValueError(f"Geofence {fence.id} must lie in the north-eastern hemisphere.")
    corners = "#".join(f"{lat:010.6f}-{lon:010.6f}" for lat, lon in points)
    return f"{fence.id:05}-{fence.on_entry + 2 * fence.on_exit}-{corners}&"


def _is_sendable(lat: float, lon: float) -> bool:
    """The hyphen is a delimiter, so a coordinate cannot be negative."""
    return 0 < lat <= 90 and 0 < lon <= 180


def fence_ids(value: str) -> list[int]:
    """The ids in a GF value; none if it is malformed or beyond a device's limits."""
    ids = []
    for text in value.removesuffix("&").split("&"):
        fence = _FENCE.fullmatch(text)
        if not fence:
            return []
        corners = (map(float, point.split("-")) for point in fence[2].split("#"))
        if not all(_is_sendable(*corner) for corner in corners):
            return []
        ids.append(int(fence[1]))
    return ids if len(set(ids)) == len(ids) <= MAX_FENCES else []
