from functools import partial

from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from tracking.geofences.access import may_draw
from tracking.models.points_of_interest import PointOfInterest
from tracking.places import actions
from tracking.places.forms import PlaceForm, PlaceImportForm
from tracking.places.importing import import_places
from tracking.places.search import asked_for, places_matching

PER_PAGE = 50

for_officials = only_for(lambda user: user.is_official)
for_admins = only_for(actions.may_edit_places)


@for_officials
def place_list(request: HttpRequest) -> HttpResponse:
    context = {
        "page": Paginator(places_matching(request.GET), PER_PAGE).get_page(request.GET.get("page")),
        "typed": asked_for(request.GET, "q"),
        "kind": asked_for(request.GET, "kind"),
        "kinds": PointOfInterest.Kind.choices,
        "may_edit": actions.may_edit_places(user_of(request)),
        "may_draw": may_draw(user_of(request)),
    }
    return render(request, "places/list.html", context)


@for_admins
def edit_place(request: HttpRequest, place_id: int | None = None) -> HttpResponse:
    place = None if place_id is None else get_object_or_404(PointOfInterest, pk=place_id)
    form = PlaceForm.of(request, model_to_dict(place) if place else None)
    if saved := form.perform(partial(actions.save_place, place_id, user=user_of(request))):
        messages.success(request, _("“%(name)s” is saved.") % {"name": saved.name})
        return redirect("places")
    return render(request, "places/edit.html", {"form": form, "place": place})


@for_admins
@require_POST
def delete_place(request: HttpRequest, place_id: int) -> HttpResponse:
    actions.delete_place(place_id, user=user_of(request))
    messages.success(request, _("The point of interest is deleted."))
    return redirect("places")


@for_admins
def import_page(request: HttpRequest) -> HttpResponse:
    form = PlaceImportForm.of(request)
    if imported := form.perform(partial(import_places, user=user_of(request))):
        outcome = _("Added: %(added)s. Updated: %(updated)s. Known already: %(unchanged)s.")
        messages.success(request, outcome % vars(imported))
        for note in imported.notes:
            messages.warning(request, note)
        return redirect("places")
    return render(request, "places/import.html", {"form": form})
