"""Who made each change, and from where."""

from ipaddress import ip_address
from typing import Any

from auditlog.context import auditlog_value
from auditlog.middleware import AuditlogMiddleware
from django.http import HttpRequest

from registry.models import User


def address_of(request: HttpRequest) -> str | None:
    """Never from a header: the web server has already resolved those of a proxy it trusts."""
    try:
        return str(ip_address(request.META.get("REMOTE_ADDR", "").partition("%")[0]))
    except ValueError:
        return None


class AuditMiddleware(AuditlogMiddleware):  # type: ignore[misc]
    def get_extra_data(self, request: HttpRequest) -> dict[str, Any]:
        # The library believes any X-Forwarded-For, which would let a user sign another's address.
        return {"actor": self._get_actor(request), "remote_addr": address_of(request)}


def act_as(user: User) -> None:
    """For a user who becomes known only after the middleware has run."""
    auditlog_value.get({})["actor"] = user
