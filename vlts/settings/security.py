"""HTTPS, the content security policy and throttles: see docs/administration.md."""

from urllib.parse import urlsplit

from csp.constants import NONE, SELF

from vlts import config
from vlts.settings.site import MAP_TILE_URL, PUBLIC_URL, SANDBOX_URL

_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", _public.hostname or ""]
ALLOWED_HOSTS += config.words("VLTS_ALLOWED_HOSTS")
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
CSRF_FAILURE_VIEW = "vlts.security.refusals.stale_form"

_is_https = _public.scheme == "https"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _is_https
SECURE_SSL_HOST = _public.netloc
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _is_https else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _is_https

_tile_servers = ["https://tile.openstreetmap.org"] if SANDBOX_URL else []
if (_tiles := urlsplit(MAP_TILE_URL)).netloc:
    _tile_servers.append(f"{_tiles.scheme}://{_tiles.netloc.replace('{s}', '*')}")
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "script-src": [SELF],
        "style-src": [SELF],
        # QR codes, and Leaflet's blank tile.
        "img-src": [SELF, "data:", *_tile_servers],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

REQUESTS_PER_MINUTE = {
    # For each network address. A whole shift signs in through one, in two steps each.
    "sign-in": 60,
    "public": config.number("VLTS_PUBLIC_REQUESTS_PER_MINUTE", 300),
    # For each login.
    "owner": 1200,
    "staff": 6000,
}
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
