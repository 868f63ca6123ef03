"""Where the present request comes from, and what it offers as proof."""

import ipaddress

from flask import request

from appliance.core.address import is_loopback, parse_address

# The station's own display connects here. A proxy connects from loopback too, and need not say
# that it is one; but it connects to the address that it was given, and no header can change that.
DISPLAY_ADDRESS = "127.0.0.2"
# The key under which the server says, in the WSGI environment, that a connection came to it.
AT_DISPLAY = "scanstation.at_display"
COOKIE = "scanstation_session"

_PROXY_HEADERS = (
    "Forwarded",
    "Via",
    "X-Forwarded-For",
    "X-Forwarded-Host",
    "X-Forwarded-Proto",
    "X-Real-IP",
)
# A machine can take any address within an IPv6 network of this size.
_IPV6_PREFIX = 64


def seems_local() -> bool:
    """True for a program on this machine, and for a proxy on it that does not say what it is."""
    proxied = any(name in request.headers for name in _PROXY_HEADERS)
    return is_loopback(request.remote_addr) and not proxied


def is_display() -> bool:
    return bool(request.environ.get(AT_DISPLAY)) and seems_local()


def is_browser() -> bool:
    """Sec-Fetch-Mode would be surer, but browsers leave it out over plain HTTP."""
    return "Accept-Language" in request.headers


def wants_page() -> bool:
    return request.method in ("GET", "HEAD") and "text/html" in request.headers.get("Accept", "")


def uses_tls() -> bool:
    """Either header can be forged, but only so as to make the forger's own cookie stricter."""
    forwarded = request.headers.get("X-Forwarded-Proto", "")
    schemes = request.scheme, forwarded.lower(), request.origin or ""
    return any(scheme.startswith("https") for scheme in schemes)


def cookie_name() -> str:
    """A browser lets no plain reply replace a secure cookie, so each scheme has its own."""
    return f"{COOKIE}_tls" if request.is_secure else COOKIE


def client() -> str:
    """The name under which wrong passwords are counted."""
    address = parse_address(request.remote_addr)
    if is_loopback(request.remote_addr):
        # The last entry is the proxy's own word; any before it are the client's.
        named = request.headers.get("X-Forwarded-For", "").rpartition(",")[2]
        address = parse_address(named.strip()) or address
    if isinstance(address, ipaddress.IPv6Address):
        return str(ipaddress.IPv6Network((int(address), _IPV6_PREFIX), strict=False))
    return str(address)


def offered_password() -> str | None:
    """From HTTP Basic, under any user name, or as a bearer token."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.encode("latin-1", "replace").decode(errors="replace")  # WSGI gives Latin-1.
    basic = request.authorization
    return basic.password if basic and basic.type == "basic" else None
