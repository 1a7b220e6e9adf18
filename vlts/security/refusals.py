"""Error pages that need no database, since its failure may be the very cause."""

from django.core.exceptions import (
    DisallowedHost,
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext as _


def refusal(request: HttpRequest, status: int, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/v1/"):
        return JsonResponse({"detail": f"{title}. {advice}"}, status=status)
    page = render_to_string("refusal.html", {"title": title, "advice": advice})
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Go back and try again.")
    if isinstance(exception, DisallowedHost):
        advice = _(
            "The site does not answer to this name. Its administrator can add the name to "
            "VLTS_ALLOWED_HOSTS."
        )
    elif isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        advice = _("A form takes up to 1,000 fields, 100 files and 2.5 MB of text.")
    return refusal(request, 400, _("The request was refused"), advice)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("Nothing was saved. Go back, reload the page and try again. Cookies must be on.")
    return refusal(request, 403, _("The form has expired"), advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = _("Try again in a moment. In an emergency, call 112.")
    return refusal(request, 500, _("The centre could not answer"), advice)
