"""What every page's frame needs."""

from django.conf import settings
from django.http import HttpRequest

from registry.models import Role

STAFF = (Role.OPERATOR, Role.SUPERVISOR)
TRADE = (Role.MANUFACTURER, Role.DEALER)
WITH_VEHICLES = (*STAFF, *TRADE, Role.ADMIN, Role.RTO, Role.OWNER)
OFFICIALS = (*STAFF, Role.ADMIN, Role.RTO)
TESTERS = (Role.ADMIN, Role.MANUFACTURER, Role.AGENCY)
# Only the links: each page checks for itself who may open it.
NAVIGATION = [
    ("Control room", "/control-room/", STAFF),
    ("My vehicles", "/app/", (Role.OWNER,)),
    ("Map", "/map/", (*OFFICIALS, Role.OWNER)),
    ("Alerts", "/alerts/", OFFICIALS),
    ("Approvals", "/approvals/", (Role.RTO,)),
    ("Fitness check", "/fitness/", (Role.RTO,)),
    ("Tagging", "/tagging/", TRADE),
    ("Stock", "/stock/", (*TRADE, Role.ADMIN)),
    ("Enlistment", "/enlistment/", (Role.MANUFACTURER, Role.AGENCY)),
    ("Vehicles", "/vehicles/", WITH_VEHICLES),
    ("Devices", "/devices/", WITH_VEHICLES),
    ("Geofences", "/geofences/", OFFICIALS),
    ("Reports", "/reports/", WITH_VEHICLES),
    ("Commands", "/commands/", (Role.ADMIN, Role.SUPERVISOR)),
    ("Firmware", "/firmware/", TESTERS),
    ("Conformance lab", "/lab/", TESTERS),
    ("Helpdesk", "/complaints/", WITH_VEHICLES),
    ("Administration", "/admin/", (Role.ADMIN,)),
]


def site(request: HttpRequest) -> dict[str, object]:
    role = getattr(getattr(request, "user", None), "role", None)
    return {
        "state_name": settings.STATE_NAME,
        "sandbox_url": settings.SANDBOX_URL,
        "navigation": [
            {"label": label, "url": url, "is_current": request.path.startswith(url)}
            for label, url, roles in NAVIGATION
            if role in roles
        ],
    }
