import logging
from typing import Any

from django import template

from tracking.models.points_of_interest import PointOfInterest
from tracking.places.nearest import nearest

logger = logging.getLogger(__name__)
register = template.Library()

HELP = (PointOfInterest.Kind.POLICE, PointOfInterest.Kind.HOSPITAL)


@register.inclusion_tag("places/nearest_help.html")
def nearest_help(located: Any) -> dict[str, object]:
    if located.lat is None:
        return {}
    try:
        found = [nearest(kind, located.lat, located.lon) for kind in HELP]
    except Exception:
        # The operator must get the case, whatever is wrong with the map.
        logger.exception("The nearest help could not be found")
        return {"failed": True}
    return {"help": [(each, each.distance_m / 1000) for each in found if each]}
