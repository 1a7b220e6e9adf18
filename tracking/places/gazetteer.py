"""Puts a position into words that an operator can read out to the police."""

import time
from functools import lru_cache
from math import cos, radians, sin

import numpy as np
import shapely
from django.conf import settings
from shapely.geometry import shape

from tracking.models import District, Town
from tracking.places.geometry import bearing, compass_point, distance_m

RELOAD_EVERY_S = 60
# Boundaries are coarse and leave slivers, so a district this near (about 5 km) still counts.
DISTRICT_MARGIN_DEGREES = 0.05


class Gazetteer:
    def __init__(self) -> None:
        districts = list(District.objects.all())
        self.district_names = [district.name for district in districts]
        self.districts = shapely.STRtree([shape(district.boundary) for district in districts])
        self.towns = list(Town.objects.values_list("name", "lat", "lon"))
        self.town_directions = np.array([_direction(*town[1:]) for town in self.towns])

    def describe(self, lat: float, lon: float) -> str:
        parts = [self._from_town(lat, lon), self.district(lat, lon)]
        return ", ".join(filter(None, parts)) or f"{lat:.5f}, {lon:.5f}"

    def _from_town(self, lat: float, lon: float) -> str:
        if not self.towns:
            return ""
        nearest = self.towns[int((self.town_directions @ _direction(lat, lon)).argmax())]
        name, centre = nearest[0], nearest[1:]
        km = round(distance_m(centre, (lat, lon)) / 1000)
        return f"{km} km {compass_point(bearing(centre, (lat, lon)))} of {name}" if km else name

    def district(self, lat: float, lon: float) -> str:
        if not self.district_names:
            return ""
        point = shapely.Point(lon, lat)
        near = self.districts.query_nearest(point, max_distance=DISTRICT_MARGIN_DEGREES)
        return self.district_names[int(near[0])] if len(near) else f"outside {settings.STATE_NAME}"


def _direction(lat: float, lon: float) -> tuple[float, float, float]:
    """From the earth's centre. Of several, the nearest has the largest dot product."""
    lat, lon = radians(lat), radians(lon)
    return cos(lat) * cos(lon), cos(lat) * sin(lon), sin(lat)


@lru_cache(maxsize=1)
def gazetteer_of_period(period: int) -> Gazetteer:
    return Gazetteer()


def current_gazetteer() -> Gazetteer:
    return gazetteer_of_period(int(time.monotonic() // RELOAD_EVERY_S))


def describe_place(lat: float, lon: float) -> str:
    """Such as "12 km NE of Jowai, West Jaintia Hills"."""
    return current_gazetteer().describe(lat, lon)
