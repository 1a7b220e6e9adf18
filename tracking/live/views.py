"""The map's page, and the card of one vehicle on it."""

import json

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from shapely.geometry.base import BaseGeometry

from registry.access import only_for, user_of
from registry.models import Office, Vehicle
from tracking.live.areas import TOWN_RADIUS_KM, district_outline, town_outline
from tracking.live.asking import FASTEST_KMH
from tracking.live.cards import card_of, for_cards
from tracking.models import District, Town


@only_for(lambda user: user.may_track)
def map_page(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    towns = Town.objects.order_by("name", "-population").distinct("name")
    context = {
        "categories": Vehicle.Category.choices,
        "offices": [office for office in Office.objects.all() if user.covers(office.pk)],
        "districts": [(one.name, _box(district_outline(one))) for one in District.objects.all()],
        "towns": [(town.name, _box(town_outline(town))) for town in towns],
        "town_radius_km": TOWN_RADIUS_KM,
        "fastest_kmh": FASTEST_KMH,
    }
    return render(request, "map/page.html", context)


def _box(outline: BaseGeometry) -> str:
    west, south, east, north = (round(edge, 4) for edge in outline.bounds)
    return json.dumps([[south, west], [north, east]])


@login_required
@never_cache
def vehicle_card(request: HttpRequest, number: str) -> HttpResponse:
    user = user_of(request)
    vehicle = get_object_or_404(for_cards(Vehicle.objects.tracked_by(user).numbered(number)))
    response = render(request, "map/card.html", {"card": card_of(vehicle, user)})
    response["X-Server-Time"] = timezone.now().isoformat()
    return response
