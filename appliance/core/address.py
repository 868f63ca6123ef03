"""Tells an IP address from a host name."""

import ipaddress


def is_address(host: str) -> bool:
    """True for an IPv4 or IPv6 address, false for a name."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
