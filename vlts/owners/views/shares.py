"""The owner's side of share links."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import user_of
from registry.accounts.views.steps import posted
from tracking.models.shares import Share
from vlts.owners.forms import ShareForm
from vlts.owners.shares import make_share, revoke_share
from vlts.owners.views.vehicles import own_vehicle, owners_page

ENDED_SHOWN = 5


@owners_page
def links_page(request: HttpRequest, number: str) -> HttpResponse:
    user, vehicle = user_of(request), own_vehicle(request, number)
    form, link = posted(request, ShareForm), None
    if form.is_valid():
        try:
            # Not redirected, since that would mean storing the link somewhere on the way.
            link = make_share(vehicle.pk, user=user, **form.cleaned_data)[1]
        except ValidationError as refusal:
            form.add_error(None, refusal)
        else:
            form = ShareForm()
    shares = Share.objects.visible_to(user).filter(vehicle=vehicle).order_by("-pk")
    live = shares.live()
    context = {
        "vehicle": vehicle,
        "form": form,
        "link": link,
        "shares": [*live, *shares.exclude(pk__in=live)[:ENDED_SHOWN]],
    }
    return render(request, "owners/links.html", context)


@owners_page
@require_POST
def revoke(request: HttpRequest, share_id: int) -> HttpResponse:
    user = user_of(request)
    share = get_object_or_404(Share.objects.visible_to(user), pk=share_id)
    revoke_share(share.pk, user=user)
    messages.success(request, _("The link is revoked. It shows nothing from now on."))
    return redirect("app-links", share.vehicle.number)
