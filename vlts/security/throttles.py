"""How often one caller may ask. Nothing that carries or answers a panic is counted.

Each web process counts in its own memory, so no request waits on Valkey for its turn.
"""

import re
import time
from ipaddress import IPv6Address, ip_address, ip_network

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from registry.accounts.audit import address_of
from registry.accounts.middleware import Handler
from registry.models import Role, User
from vlts.security.refusals import refusal

UNCOUNTED = re.compile(
    r"/erss/|/sms/reports/|/api/v1/emergencies/|/api/v1/sharing/hand-overs/"
    # A whole fleet fetches its firmware through one mobile network's address.
    r"|/firmware/[0-9a-f]{32}"
)


def throttle_pages(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if UNCOUNTED.match(request.path):
            return get_response(request)
        if request.path.startswith("/api/v1/"):
            # The API finds its caller itself, and turns an unknown one away before any throttle.
            response = get_response(request)
            wait_s = _spend("public", _network_of(request)) if response.status_code == 401 else 0
            return _too_many(request, wait_s) if wait_s else response
        if isinstance(request.user, User) and request.user.works_cases:
            return get_response(request)
        wait_s = _wait_of(request)
        return _too_many(request, wait_s) if wait_s else get_response(request)

    return middleware


class ApiThrottle(BaseThrottle):
    wait_s = 0

    def allow_request(self, request: Request, view: object) -> bool:
        self.wait_s = 0 if UNCOUNTED.match(request.path) else _wait_of(request)
        return not self.wait_s

    def wait(self) -> int:
        return self.wait_s


def _wait_of(request: HttpRequest) -> int:
    if isinstance(user := request.user, User):
        return _spend("owner" if user.role == Role.OWNER else "staff", str(user.pk))
    is_signing_in = request.method == "POST" and request.path.startswith("/accounts/")
    return _spend("sign-in" if is_signing_in else "public", _network_of(request))


def _spend(allowance: str, caller: str) -> int:
    """Counts one request. Gives 0 if it may go ahead, or else the seconds to wait."""
    minute, second = divmod(int(time.time()), 60)
    key = f"requests:{allowance}:{caller}:{minute}"
    cache.add(key, 0, timeout=120)
    return 60 - second if cache.incr(key) > settings.REQUESTS_PER_MINUTE[allowance] else 0


def _network_of(request: HttpRequest) -> str:
    """One IPv6 subscriber has a whole /64 to choose from."""
    address = ip_address(address_of(request) or "0.0.0.0")
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or ip_network((address, 64), strict=False))
    return str(address)


def _too_many(request: HttpRequest, wait_s: int) -> HttpResponse:
    advice = _("Try again in %(seconds)s s.") % {"seconds": wait_s}
    response = refusal(request, 429, _("Too many requests"), advice)
    response["Retry-After"] = wait_s
    return response
