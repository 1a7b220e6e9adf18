"""The page behind a share link. It needs no login, and is the same for whoever opens it."""

from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from registry.access import View
from tracking.devices.polling import live_part, part_response
from vlts.owners.shares import Glimpse, glimpse_by

POLL_EVERY_S = 10
DISCREET = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex, nofollow",
}


def discreet(view: View) -> View:
    """The address is the secret, so no cache, other site or search engine may learn it."""

    @wraps(view)
    def marked(*args: Any, **kwargs: Any) -> HttpResponse:
        response = view(*args, **kwargs)
        for name, value in DISCREET.items():
            response[name] = value
        return response

    return marked


@discreet
@require_safe
def shared_page(request: HttpRequest, secret: str) -> HttpResponse:
    # By a link, since a page that sends no referrer cannot pass the check on posted forms.
    if (language := request.GET.get("language", "")) in dict(settings.LANGUAGES):
        response = redirect("shared", secret)
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, settings.LANGUAGE_COOKIE_AGE)
        return response
    glimpse = glimpse_by(secret)
    context = {"glimpse": glimpse, "now": glimpse.vehicle and _now(request, secret, glimpse)}
    return render(request, "owners/shared.html", context, status=glimpse.status)


@discreet
@require_safe
def shared_part(request: HttpRequest, secret: str) -> HttpResponse:
    glimpse = glimpse_by(secret)
    if not glimpse.vehicle:
        # The page then says that the link has ended, and polls no more.
        return HttpResponse(status=glimpse.status, headers={"HX-Refresh": "true"})
    return part_response(_now(request, secret, glimpse))


def _now(request: HttpRequest, secret: str, glimpse: Glimpse) -> str:
    url = reverse("shared-now", args=[secret])
    return live_part(
        request, url, "owners/glimpse.html", {"glimpse": glimpse}, every_s=POLL_EVERY_S
    )
