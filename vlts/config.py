"""Reads a site's settings from the environment, refusing a mistaken one in plain words."""

import os
from ipaddress import IPv4Network, IPv6Network, ip_network
from urllib.parse import urlsplit


class SettingError(Exception):
    """A setting cannot be used. The message names it and says what it takes."""


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def words(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


def flag(name: str) -> bool:
    value = text(name, "no").lower()
    if value not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise SettingError(f"{name} is {value!r}; it takes yes or no.")
    return value in ("1", "true", "yes", "on")


def number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not (value.isascii() and value.isdigit() and int(value) > 0):
        raise SettingError(f"{name} is {value!r}; it takes a whole number above zero.")
    return int(value)


def url(name: str, *schemes: str) -> str:
    value = text(name)
    # The value stays out of the message, since it may hold a password.
    if value and urlsplit(value).scheme not in schemes:
        starts = " or ".join(f"{scheme}://" for scheme in schemes)
        raise SettingError(f"{name} must be an address that starts with {starts}.")
    return value


def web_url(name: str) -> str:
    return url(name, "https", "http")


def networks(name: str, default: str = "") -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(word, strict=False) for word in words(name, default)]
    except ValueError as error:
        raise SettingError(f"{name} takes networks such as 10.0.0.0/8: {error}.") from None
