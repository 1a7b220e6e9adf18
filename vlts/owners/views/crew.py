from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from registry.access import user_of
from registry.accounts.views.steps import posted
from registry.aftercare import crew
from registry.tagging.views.submitting import performed
from vlts.owners.forms import CrewForm
from vlts.owners.views.vehicles import own_vehicle, owners_page


@owners_page
def crew_page(request: HttpRequest, number: str) -> HttpResponse:
    vehicle, form = own_vehicle(request, number), posted(request, CrewForm)
    if performed(request, form, crew.add_member, vehicle.pk):
        return _saved(request, vehicle.number)
    return render(request, "owners/crew.html", {"vehicle": vehicle, "form": form})


@owners_page
def member_page(request: HttpRequest, number: str, member_id: int) -> HttpResponse:
    vehicle, form = own_vehicle(request, number), posted(request, CrewForm)
    member = get_object_or_404(vehicle.crew, pk=member_id)
    if "remove" in request.POST:
        crew.remove_member(vehicle.pk, member.pk, user=user_of(request))
        return _saved(request, vehicle.number)
    if performed(request, form, crew.change_member, vehicle.pk, member.pk):
        return _saved(request, vehicle.number)
    form.initial = model_to_dict(member)
    return render(
        request, "owners/member.html", {"vehicle": vehicle, "member": member, "form": form}
    )


def _saved(request: HttpRequest, number: str) -> HttpResponse:
    messages.success(request, _("Saved. The control room has this crew now."))
    return redirect("app-crew", number)
