"""Distance and direction on the globe."""

import math

EARTH_RADIUS_M = 6_371_009
COMPASS_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")

# Latitude, then longitude.
Point = tuple[float, float]
# West, south, east, north.
Box = tuple[float, float, float, float]


def distance_m(start: Point, end: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_M * math.asin(min(1.0, math.sqrt(haversine)))


def bearing(start: Point, end: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*start, *end))
    east = math.sin(lon2 - lon1) * math.cos(lat2)
    north = math.cos(lat1) * math.sin(lat2)
    north -= math.sin(lat1) * math.cos(lat2) * math.cos(lon2 - lon1)
    return math.degrees(math.atan2(east, north)) % 360


def compass_point(degrees: float) -> str:
    return COMPASS_POINTS[round(degrees / 45) % 8]


def box_around(box: Box, reach_m: float) -> Box:
    """Holds all that is within reach of the box."""
    west, south, east, north = box
    up = math.degrees(reach_m / EARTH_RADIUS_M)
    across = up / math.cos(math.radians(min(89.0, max(abs(south), abs(north)) + up)))
    return west - across, south - up, east + across, north + up
