"""The app's list of vehicles, and each vehicle's page."""

from django.contrib.auth.decorators import login_required
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from alerts.models import Alert
from ersslink.transport import printable
from registry.access import View, only_for, user_of
from registry.aftercare.owning import is_owner, owned_by
from registry.models import Vehicle
from tracking.devices.polling import live_part, part_response, polled
from tracking.models.shares import Share
from tracking.views.vehicles import LONGEST_SEARCH
from vlts.home import waiting_lines
from vlts.owners.fleet import cards_of

PER_PAGE = 20
FEW_ENOUGH_TO_SCAN = 5
ALERTS_SHOWN = 3
POLL_EVERY_S = 5


def owners_page(view: View) -> View:
    """Never stored, so that Back shows nothing after signing out."""
    return never_cache(only_for(is_owner)(view))


def own_vehicle(request: HttpRequest, number: str) -> Vehicle:
    return get_object_or_404(owned_by(user_of(request)).select_related("position").numbered(number))


@login_required(login_url="owner-login")
@owners_page
def vehicle_list(request: HttpRequest) -> HttpResponse:
    user, page = user_of(request), _page(request)
    context = {
        "page": page,
        "vehicles": _list(request, page),
        "search": _search(request),
        "offers_search": owned_by(user)[FEW_ENOUGH_TO_SCAN:].exists(),
        "waiting": waiting_lines(user),
    }
    return render(request, "owners/vehicles.html", context)


@polled
@owners_page
def list_part(request: HttpRequest) -> HttpResponse:
    return part_response(_list(request, _page(request)))


@owners_page
def vehicle_page(request: HttpRequest, number: str) -> HttpResponse:
    vehicle = own_vehicle(request, number)
    context = {"vehicle": vehicle, "now": _now(request, vehicle)}
    return render(request, "owners/vehicle.html", context)


@polled
@owners_page
def vehicle_part(request: HttpRequest, number: str) -> HttpResponse:
    return part_response(_now(request, own_vehicle(request, number)))


def _search(request: HttpRequest) -> str:
    return printable(request.GET.get("q", ""), LONGEST_SEARCH)


def _page(request: HttpRequest) -> "Page[Vehicle]":
    vehicles = owned_by(user_of(request)).matching(_search(request)).select_related("position")
    return Paginator(vehicles, PER_PAGE).get_page(request.GET.get("page"))


def _list(request: HttpRequest, page: "Page[Vehicle]") -> str:
    search = _search(request)
    context = {"cards": cards_of(list(page), user_of(request)), "search": search}
    url = reverse("app-list", query={"q": search, "page": page.number})
    return live_part(request, url, "owners/cards.html", context, every_s=POLL_EVERY_S)


def _now(request: HttpRequest, vehicle: Vehicle) -> str:
    user = user_of(request)
    [card] = cards_of([vehicle], user)
    alerts = Alert.objects.visible_to(user).filter(vehicle=vehicle).order_by("-last_at")
    links = Share.objects.live().filter(vehicle=vehicle).count()
    context = {"card": card, "alerts": alerts[:ALERTS_SHOWN], "links": links}
    url = reverse("app-vehicle-now", args=[vehicle.number])
    return live_part(request, url, "owners/now.html", context, every_s=POLL_EVERY_S)
