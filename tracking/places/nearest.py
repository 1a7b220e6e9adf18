"""The nearest police station, hospital or other point of interest."""

import logging
import math
from dataclasses import dataclass
from functools import lru_cache

import shapely

from tracking.models.points_of_interest import PointOfInterest
from tracking.places.gazetteer import Gazetteer, current_gazetteer
from tracking.places.geometry import bearing, box_around, compass_point, distance_m

logger = logging.getLogger(__name__)

HELP = (PointOfInterest.Kind.POLICE, PointOfInterest.Kind.HOSPITAL)


@dataclass(frozen=True)
class Nearby:
    place: PointOfInterest
    distance_m: float
    # From the position that was asked about, such as "NE".
    direction: str


class PlaceIndex:
    def __init__(self, kind: str) -> None:
        self.places = list(PointOfInterest.objects.filter(kind=kind))
        self.tree = shapely.STRtree([shapely.Point(each.lon, each.lat) for each in self.places])

    def nearest(self, lat: float, lon: float) -> Nearby:
        def away_m(place: PointOfInterest) -> float:
            return distance_m((lat, lon), (place.lat, place.lon))

        # The tree measures in degrees, which are shorter eastwards, so its answer is only a bound.
        guess = self.places[self.tree.query_nearest(shapely.Point(lon, lat))[0]]
        rivals = self.tree.query(shapely.box(*box_around((lon, lat, lon, lat), away_m(guess))))
        place = min([guess, *(self.places[index] for index in rivals)], key=away_m)
        direction = compass_point(bearing((lat, lon), (place.lat, place.lon)))
        return Nearby(place, away_m(place), direction)


@lru_cache(maxsize=len(PointOfInterest.Kind))
def _index_of(kind: str, renewed_with: Gazetteer) -> PlaceIndex:
    return PlaceIndex(kind)


def nearest(kind: str, lat: float, lon: float) -> Nearby | None:
    """In a straight line. An edit in another process is seen within a minute."""
    index = _index_of(kind, current_gazetteer())
    return index.nearest(lat, lon) if index.places and math.isfinite(lat + lon) else None


def help_near(lat: float | None, lon: float | None) -> list[Nearby] | None:
    """The nearest police station and hospital, or None if they could not be looked up."""
    if lat is None or lon is None:
        return []
    try:
        return [found for kind in HELP if (found := nearest(kind, lat, lon))]
    except Exception:
        # The operator must get the case, whatever is wrong with the map.
        logger.exception("The nearest help could not be found")
        return None


def forget_places() -> None:
    _index_of.cache_clear()
