from typing import Any

from django import template

from tracking.places.nearest import help_near

register = template.Library()


@register.inclusion_tag("places/nearest_help.html")
def nearest_help(located: Any) -> dict[str, object]:
    if located.lat is None:
        return {}
    if (found := help_near(located.lat, located.lon)) is None:
        return {"failed": True}
    return {"help": [(each, each.distance_m / 1000) for each in found]}
