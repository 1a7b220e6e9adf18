from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.models import User, Vehicle
from tracking.geofences import actions
from tracking.geofences.access import geofences_visible_to, may_draw
from tracking.geofences.corner_lists import corners_as_text
from tracking.geofences.forms import GeofenceForm, ImportForm
from tracking.geofences.importing import import_geofences
from tracking.geofences.layer import PROPERTIES
from tracking.geofences.naming import with_names_known_to
from tracking.geofences.search import geofences_matching
from tracking.models import Geofence
from tracking.models.points_of_interest import PointOfInterest
from tracking.places.search import asked_for
from tracking.places.viewport import feature
from tracking.places.views import PER_PAGE, for_officials

for_those_who_draw = only_for(may_draw)


@for_officials
def geofence_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    found = geofences_matching(user, request.GET).defer("geometry", "sketch").order_by("name", "pk")
    page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
    vehicles, permits = _count_named(user, [fence.pk for fence in page])
    context = {
        "page": page,
        "rows": [
            (each, _categories(each), vehicles.get(each.pk), permits.get(each.pk)) for each in page
        ],
        "typed": asked_for(request.GET, "q"),
        "purpose": asked_for(request.GET, "purpose"),
        "purposes": Geofence.Purpose.choices,
        "may_draw": may_draw(user),
    }
    return render(request, "geofences/list.html", context)


def _count_named(user: User, ids: list[int]) -> list[dict[int, int]]:
    known = Vehicle.objects.tracked_by(user)
    links = (
        Geofence.vehicles.through.objects.filter(geofence__in=ids, vehicle__in=known),
        Geofence.permits.through.objects.filter(geofence__in=ids, permit__vehicle__in=known),
    )
    return [dict(each.values_list("geofence").annotate(Count("pk"))) for each in links]


def _categories(fence: Geofence) -> list[str]:
    return [str(label) for value, label in Vehicle.Category.choices if value in fence.categories]


@for_officials
def geofence_page(request: HttpRequest, fence_id: int) -> HttpResponse:
    user = user_of(request)
    fence = get_object_or_404(with_names_known_to(user, geofences_visible_to(user)), pk=fence_id)
    context = {
        "fence": fence,
        "categories": _categories(fence),
        "feature": feature(fence.geometry, **{key: getattr(fence, key) for key in PROPERTIES}),
        "may_draw": may_draw(user),
    }
    return render(request, "geofences/page.html", context)


@for_those_who_draw
def edit_geofence(request: HttpRequest, fence_id: int | None = None) -> HttpResponse:
    fence = None if fence_id is None else get_object_or_404(Geofence, pk=fence_id)
    form = GeofenceForm.of(request, GeofenceForm.initial_of(fence) if fence else _new(request))
    if saved := form.perform(partial(actions.save_geofence, fence_id, user=user_of(request))):
        messages.success(request, _("“%(name)s” is saved.") % {"name": saved.name})
        return redirect(saved)
    fault_at = getattr(form.refusal and form.refusal.__cause__, "at", None)
    context = {"form": form, "fence": fence, "facts": {"id": fence_id, "fault_at": fault_at}}
    return render(request, "geofences/edit.html", context)


def _new(request: HttpRequest) -> dict[str, Any]:
    if not (place_id := asked_for(request.GET, "place")).isdecimal():
        return {"on_entry": True}
    place = get_object_or_404(PointOfInterest, pk=place_id)
    centre = corners_as_text({"type": "Point", "coordinates": [place.lon, place.lat]})
    return {
        "on_entry": True,
        "name": place.name,
        "shape": Geofence.Shape.CIRCLE,
        "geometry": centre,
    }


@for_those_who_draw
def import_page(request: HttpRequest) -> HttpResponse:
    form = ImportForm.of(request, initial={"on_entry": True})
    if imported := form.perform(partial(import_geofences, user=user_of(request))):
        fences, left_out = imported
        messages.success(request, _("Geofences imported: %(count)s.") % {"count": len(fences)})
        if left_out:
            note = _("Points left out for want of a radius: %(count)s.")
            messages.warning(request, note % {"count": left_out})
        return redirect("geofences")
    return render(request, "geofences/import.html", {"form": form})


@for_those_who_draw
@require_POST
def switch_geofence(request: HttpRequest, fence_id: int) -> HttpResponse:
    is_active = request.POST.get("to") == "on"
    return redirect(actions.switch_geofence(fence_id, user=user_of(request), is_active=is_active))


@for_those_who_draw
@require_POST
def delete_geofence(request: HttpRequest, fence_id: int) -> HttpResponse:
    actions.delete_geofence(fence_id, user=user_of(request))
    messages.success(request, _("The geofence is deleted. Its past alerts are kept."))
    return redirect("geofences")
