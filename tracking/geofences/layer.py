"""The geofences in a map's viewport."""

from django.db.models import F
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.views.decorators.gzip import gzip_page

from registry.access import only_for, user_of
from tracking.geofences.search import geofences_matching
from tracking.places.viewport import feature, layer_response, viewport_of

MOST_SHOWN = 500
# With more in view, each is drawn from its sketch.
MOST_IN_FULL = 20
PROPERTIES = ("id", "name", "shape", "reach_m", "purpose", "is_active")


@only_for(lambda user: user.may_track)
@gzip_page
def geofences_layer(request: HttpRequest) -> HttpResponse:
    west, south, east, north = viewport_of(request)
    found = geofences_matching(user_of(request), request.GET).filter(
        west__lte=east, east__gte=west, south__lte=north, north__gte=south
    )
    if "with_off" not in request.GET:
        found = found.filter(is_active=True)
    drawn = Coalesce("sketch", "geometry") if found.count() > MOST_IN_FULL else F("geometry")
    # The largest first, so that a small one within it lies on top.
    by_size = found.order_by((F("east") - F("west")) * (F("south") - F("north")), "id")
    rows = by_size.values(*PROPERTIES, drawn=drawn)[: MOST_SHOWN + 1]
    features = [feature(row["drawn"], **{key: row[key] for key in PROPERTIES}) for row in rows]
    return layer_response(features, MOST_SHOWN)
