"""What every page's frame needs."""

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from registry.models import Role

STAFF = (Role.OPERATOR, Role.SUPERVISOR)
TRADE = (Role.MANUFACTURER, Role.DEALER)
WITH_VEHICLES = (*STAFF, *TRADE, Role.ADMIN, Role.RTO)
OFFICIALS = (*STAFF, Role.ADMIN, Role.RTO)
TESTERS = (Role.ADMIN, Role.MANUFACTURER, Role.AGENCY)
# Only the links: each page checks for itself who may open it.
NAVIGATION = [
    (_("Control room"), "/control-room/", STAFF),
    (_("Map"), "/map/", OFFICIALS),
    (_("Cases"), "/cases/", OFFICIALS),
    (_("Replay"), "/replay/", OFFICIALS),
    (_("Alerts"), "/alerts/", OFFICIALS),
    (_("Approvals"), "/approvals/", (Role.RTO,)),
    (_("Fitness check"), "/fitness/", (Role.RTO,)),
    (_("Tagging"), "/tagging/", TRADE),
    (_("Stock"), "/stock/", (*TRADE, Role.ADMIN)),
    (_("Enlistment"), "/enlistment/", (Role.MANUFACTURER, Role.AGENCY)),
    (_("Vehicles"), "/vehicles/", WITH_VEHICLES),
    (_("Devices"), "/devices/", WITH_VEHICLES),
    (_("Geofences"), "/geofences/", OFFICIALS),
    (_("Dashboard"), "/dashboard/", OFFICIALS),
    (_("Reports"), "/reports/", WITH_VEHICLES),
    (_("Commands"), "/commands/", (Role.ADMIN, Role.SUPERVISOR)),
    (_("Firmware"), "/firmware/", TESTERS),
    (_("Conformance lab"), "/lab/", TESTERS),
    (_("Helpdesk"), "/complaints/", WITH_VEHICLES),
    (_("Status"), "/status/", (Role.ADMIN, Role.SUPERVISOR)),
    (_("Administration"), "/admin/", (Role.ADMIN,)),
]
# An owner's tabs: label, icon, and the pages that count as that tab, its own first.
TABS = [
    (_("Vehicles"), "vehicles", ("/app/", "/replay/", "/vehicles/", "/devices/", "/tagging/")),
    (_("Map"), "map", ("/map/",)),
    (_("Alerts"), "alerts", ("/alerts/",)),
    (_("Complaints"), "complaints", ("/complaints/",)),
    (_("More"), "more", ("/accounts/", "/reports/")),
]


def site(request: HttpRequest) -> dict[str, object]:
    role, language = getattr(getattr(request, "user", None), "role", None), get_language()
    return {
        "state_name": settings.STATE_NAME,
        "sandbox_url": settings.SANDBOX_URL,
        "in_app": role == Role.OWNER,
        "navigation": _tabs(request.path) if role == Role.OWNER else _links(request.path, role),
        # Only the owner's pages are translated.
        "offers_languages": role in (None, Role.OWNER),
        "other_languages": [(code, name) for code, name in settings.LANGUAGES if code != language],
    }


def _links(path: str, role: str | None) -> list[dict[str, object]]:
    return [
        {"label": label, "url": url, "is_current": path.startswith(url)}
        for label, url, roles in NAVIGATION
        if role in roles
    ]


def _tabs(path: str) -> list[dict[str, object]]:
    return [
        {"label": label, "url": urls[0], "icon": icon, "is_current": path.startswith(urls)}
        for label, icon, urls in TABS
    ]
