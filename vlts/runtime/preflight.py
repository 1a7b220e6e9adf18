"""Finds a mistaken setting before any process starts, so that its message stands alone."""

import os
import sys
from difflib import get_close_matches
from importlib import import_module
from ipaddress import ip_address

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from vlts import config

VALKEY_LIMIT_S = 1
# Read only by the commands that need them.
READ_LATER = {"VLTS_POSTGRES_TOOLS"}


def check_settings(host: str) -> str:
    """Gives the state's name, or raises SettingError. What may be deliberate only warns."""
    settings = import_module("vlts.settings")
    known = config.names_read | READ_LATER
    for name in sorted(os.environ.keys() - known):
        if name.startswith("VLTS_"):
            guess = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, 1))
            warn(f"{name} is not a setting, and is ignored.{guess}")
    if not _is_loopback(host) and not settings.PUBLIC_URL.startswith("https://"):
        warn("passwords will cross the network in the clear. Set an https:// VLTS_PUBLIC_URL.")
    return str(settings.STATE_NAME)


def valkey_answers(url: str) -> bool:
    limits = {"socket_timeout": VALKEY_LIMIT_S, "socket_connect_timeout": VALKEY_LIMIT_S}
    try:
        with Redis.from_url(url, retry=Retry(NoBackoff(), 0), **limits) as valkey:
            return bool(valkey.ping())
    except (RedisError, OSError):
        return False


def warn(text: str) -> None:
    print(f"vlts: {text}", file=sys.stderr, flush=True)


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
