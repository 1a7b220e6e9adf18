"""Reads a site's settings from the environment, refusing a mistaken one in plain words."""

import os
from ipaddress import IPv4Network, IPv6Network, ip_network
from urllib.parse import urlsplit


class SettingError(Exception):
    """A setting cannot be used. The message names it and says what it takes."""


# So that a variable that nothing reads can be pointed out as a likely slip.
names_read: set[str] = set()


def text(name: str, default: str = "") -> str:
    names_read.add(name)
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
    # The value stays out of the messages, since it may hold a password.
    try:
        parts = urlsplit(value)
        _ = parts.port
    except ValueError:
        raise SettingError(
            f"{name} has a host or port that cannot be read. In a password, write / as %2F, "
            "# as %23 and ? as %3F."
        ) from None
    if value and parts.scheme not in schemes:
        starts = " or ".join(f"{scheme}://" for scheme in schemes)
        raise SettingError(f"{name} must be an address that starts with {starts}.")
    return value


def web_url(name: str) -> str:
    value = url(name, "https", "http")
    if value and not urlsplit(value).hostname:
        raise SettingError(f"{name} names no host.")
    return value


def together(*names: str) -> None:
    if len({bool(text(name)) for name in names}) > 1:
        raise SettingError(f"Set both {' and '.join(names)}, or neither.")


def networks(name: str, default: str = "") -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(word, strict=False) for word in words(name, default)]
    except ValueError as error:
        raise SettingError(f"{name} takes networks such as 10.0.0.0/8: {error}.") from None
