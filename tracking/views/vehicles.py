from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from ersslink.transport import printable
from registry.access import user_of
from registry.models import Fitment, Vehicle

PAGE_SIZE = 50
LONGEST_SEARCH = 20


@login_required
def vehicle_list(request: HttpRequest) -> HttpResponse:
    search = printable(request.GET.get("q", ""), LONGEST_SEARCH)
    fitted = Fitment.objects.current().select_related("device__status")
    vehicles = (
        Vehicle.objects.visible_to(user_of(request))
        .matching(search)
        .select_related("office", "position")
        .prefetch_related(Prefetch("fitments", fitted, to_attr="fitted"))
    )
    page = Paginator(vehicles, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "tracking/vehicles.html", {"page": page, "search": search})
