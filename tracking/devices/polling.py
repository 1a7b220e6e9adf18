"""Parts of a page that htmx keeps fresh."""

import hashlib
from collections.abc import Mapping
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django_htmx.http import HttpResponseClientRefresh

from registry.access import View


def live_part(
    request: HttpRequest, url: str, template: str, context: Mapping[str, Any], every_s: int = 2
) -> str:
    """The template in a wrapper that polls `url`. Empty if the browser already shows just this.

    Leaving an unchanged part alone keeps the reader's selection and focus.
    """
    html = render_to_string(template, context, request)
    digest = hashlib.sha256(html.encode()).hexdigest()[:16]
    if request.path == urlsplit(url).path and request.GET.get("seen") == digest:
        return ""
    start = url + ("&" if "?" in url else "?")
    wrapper = {"start": start, "digest": digest, "every_s": every_s, "html": html}
    return render_to_string("devices/live.html", wrapper)


def part_response(html: str) -> HttpResponse:
    return HttpResponse(html, status=200 if html else 204)


def polled(view: View) -> View:
    """Reloads the page once its reader has lost the right to it, so that it cannot look live."""

    @wraps(view)
    def reloading(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "HX-Request" not in request.headers:
            return view(request, *args, **kwargs)
        try:
            if request.user.is_authenticated:
                return view(request, *args, **kwargs)
        except (Http404, PermissionDenied):
            pass
        return HttpResponseClientRefresh()

    return reloading
