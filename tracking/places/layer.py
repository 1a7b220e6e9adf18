"""The points of interest in a map's viewport."""

from typing import Any

from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page

from registry.access import only_for, user_of
from tracking.models.points_of_interest import CONTACT_FIELDS, PointOfInterest
from tracking.places.search import places_matching
from tracking.places.viewport import feature, layer_response, viewport_of

Kind = PointOfInterest.Kind

MOST_SHOWN = 300
HELP_FIRST = Case(When(kind__in=[Kind.POLICE, Kind.HOSPITAL], then=0), default=1)


@only_for(lambda user: user.may_track)
@gzip_page
def places_layer(request: HttpRequest) -> HttpResponse:
    west, south, east, north = viewport_of(request)
    shown = ("id", "name", "kind", *(CONTACT_FIELDS if user_of(request).is_official else ()))
    found = places_matching(request.GET).filter(lat__range=(south, north), lon__range=(west, east))
    places = found.order_by(HELP_FIRST, "id")[: MOST_SHOWN + 1]
    return layer_response([_feature(place, shown) for place in places], MOST_SHOWN)


def _feature(place: PointOfInterest, shown: tuple[str, ...]) -> dict[str, Any]:
    return feature(
        {"type": "Point", "coordinates": [place.lon, place.lat]},
        kind_name=place.get_kind_display(),
        **{field: getattr(place, field) for field in shown},
    )
