from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from ersslink.transport import printable
from registry.access import user_of
from registry.models import Vehicle
from tracking.live.cards import card_of, for_cards

PAGE_SIZE = 50
LONGEST_SEARCH = 20


@login_required
def vehicle_list(request: HttpRequest) -> HttpResponse:
    user, search = user_of(request), printable(request.GET.get("q", ""), LONGEST_SEARCH)
    vehicles = Vehicle.objects.visible_to(user)
    vehicles = for_cards(vehicles.matching(search) if search else vehicles)
    page = Paginator(vehicles, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"page": page, "cards": [card_of(one, user) for one in page], "search": search}
    return render(request, "tracking/vehicles.html", context)
