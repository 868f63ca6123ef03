"""IP addresses, and which of them are this machine's own."""

from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address


def parse_address(text: str | None) -> IPv4Address | IPv6Address | None:
    """An IPv4 address that a dual-stack socket shows as IPv6 is given as IPv4."""
    with suppress(ValueError):
        address = ip_address(text or "")
        return getattr(address, "ipv4_mapped", None) or address
    return None


def is_loopback(text: str | None) -> bool:
    address = parse_address(text)
    return address is not None and address.is_loopback


def names_loopback(host: str | None) -> bool:
    """For a host as people write it, which may be a name."""
    return host == "localhost" or is_loopback(host)
