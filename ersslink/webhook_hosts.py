"""Where a webhook may point. The site lists the hosts, so an admin cannot probe its network."""

import httpx
from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

USUAL_PORTS = {"https": 443, "http": 80}


def require_allowed(address: str) -> None:
    try:
        # The parser that will send it, so that no address reads two ways.
        url = httpx.URL(address)
        host = url.raw_host.decode()
    except (httpx.InvalidURL, ValueError):
        raise ValidationError(_("This is not a web address.")) from None
    if url.scheme not in USUAL_PORTS or not host:
        raise ValidationError(_("The address must start with https:// or http:// and a host."))
    if url.userinfo:
        raise ValidationError(_("The address may not hold a user name or a password."))
    host = f"[{host}]" if ":" in host else host
    with_port = f"{host}:{url.port or USUAL_PORTS[url.scheme]}"
    spelt = with_port if url.port else host
    if {spelt, with_port}.isdisjoint(listed.lower() for listed in settings.WEBHOOK_HOSTS):
        raise ValidationError(_("%(host)s is not listed in VLTS_WEBHOOK_HOSTS.") % {"host": spelt})
