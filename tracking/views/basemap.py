"""What the map draws beneath the vehicles."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page
from shapely.geometry import shape

from tracking.models import District, Town

OPENSTREETMAP = {
    "name": _("OpenStreetMap streets (needs internet)"),
    "url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "credit": "© OpenStreetMap contributors",
    "on": False,
}


@gzip_page
def basemap(request: HttpRequest) -> JsonResponse:
    """Public, since a share link's page has no login."""
    districts = list(District.objects.all())
    towns = list(Town.objects.order_by("-population"))
    credits = [district.credit for district in districts] + [town.credit for town in towns]
    return JsonResponse(
        {
            "districts": [_district(district) for district in districts],
            "towns": [{"name": town.name, "at": [town.lat, town.lon]} for town in towns],
            "credits": list(filter(None, dict.fromkeys(credits))),
            "tiles": _tile_layers(),
        }
    )


def _district(district: District) -> dict[str, Any]:
    inside = shape(district.boundary).representative_point()
    return {"name": district.name, "boundary": district.boundary, "at": [inside.y, inside.x]}


def _tile_layers() -> list[dict[str, Any]]:
    """A foreign server would learn where operators look, so only the demo offers one."""
    layers = [OPENSTREETMAP] if settings.SANDBOX_URL else []
    if settings.MAP_TILE_URL:
        own = {"url": settings.MAP_TILE_URL, "credit": settings.MAP_TILE_CREDIT}
        layers.append({"name": _("Streets"), "on": True, **own})
    return layers
