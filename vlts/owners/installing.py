"""What lets a phone install the app. None of it holds anyone's data."""

from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control

ICONS = [("icon", 192, "any"), ("icon", 512, "any"), ("maskable", 512, "maskable")]


def manifest(request: HttpRequest) -> JsonResponse:
    described = {
        "id": reverse("app"),
        "name": f"VLTS {settings.STATE_NAME}",
        "short_name": "VLTS",
        "description": _("Your vehicles, their trackers and their crew."),
        "start_url": reverse("app"),
        # The map, alerts and complaints are the site's own pages, and must open inside the app.
        "scope": "/",
        "display": "standalone",
        "theme_color": "#1f5fa8",
        "background_color": "#eef1f5",
        "icons": [
            {
                "src": static(f"app/{name}-{size}.png"),
                "sizes": f"{size}x{size}",
                "type": "image/png",
                "purpose": purpose,
            }
            for name, size, purpose in ICONS
        ],
    }
    return JsonResponse(described, content_type="application/manifest+json")


@cache_control(no_cache=True)
def worker(request: HttpRequest) -> HttpResponse:
    """Served from the root, since a worker controls only the pages below its own address."""
    script = Path(str(finders.find("js/owners/worker.js"))).read_bytes()
    return HttpResponse(script, content_type="text/javascript")


def offline(request: HttpRequest) -> HttpResponse:
    """Drawn without the request, and in every language, since a phone keeps one copy for all."""
    return HttpResponse(render_to_string("owners/offline.html", {"languages": settings.LANGUAGES}))
