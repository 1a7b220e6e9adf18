"""Who may connect, and who may speak for several devices."""

from collections.abc import Iterable
from ipaddress import IPv4Network, IPv6Address, IPv6Network, ip_address

from django.conf import settings


def _is_in(host: str, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return False
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        address = address.ipv4_mapped
    return any(address in network for network in networks)


def is_relay(host: str) -> bool:
    return _is_in(host, settings.RELAY_NETWORKS)


def may_connect(host: str) -> bool:
    return not settings.DEVICE_NETWORKS or _is_in(host, settings.DEVICE_NETWORKS) or is_relay(host)
