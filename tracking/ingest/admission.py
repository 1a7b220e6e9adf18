"""Who may connect, and who may speak for several devices."""

from collections.abc import Iterable
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

from django.conf import settings


def _is_in(host: str, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    address = _address_of(host)
    return address is not None and any(address in network for network in networks)


@lru_cache(maxsize=1000)
def _address_of(host: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(host)
    except ValueError:
        return None
    return (isinstance(address, IPv6Address) and address.ipv4_mapped) or address


def is_relay(host: str) -> bool:
    return _is_in(host, settings.RELAY_NETWORKS)


def may_connect(host: str) -> bool:
    return not settings.DEVICE_NETWORKS or _is_in(host, settings.DEVICE_NETWORKS) or is_relay(host)
