"""Keeps other web sites from reading or changing the station through a visitor's browser."""

import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Response, g, redirect, request
from werkzeug.exceptions import BadRequest, Forbidden
from werkzeug.wrappers import Response as AnyResponse

from appliance.core.address import is_loopback, parse_address
from web.auth import caller

_POLICY = (
    "default-src 'none'; script-src 'self'{inline}; style-src 'self'; img-src 'self';"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-src '{frames}';"
    " frame-ancestors '{frames}'"
)
_HEADERS = {
    # Without this, any site could show the camera in an <img>.
    "Cross-Origin-Resource-Policy": "same-origin",
    # Not no-referrer, under which the station's own forms would come with "Origin: null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_READING = ("GET", "HEAD", "OPTIONS")


def host_check(*names: str) -> Callable[[], None]:
    """Stops DNS rebinding, in which a site points its own name at the station to read it."""
    machine = socket.gethostname()
    own = ("localhost", machine, f"{machine.partition('.')[0]}.local")
    known = {name.lower().rstrip(".") for name in (*own, *names)}

    def check() -> None:
        # Browsers always send it; a bare HTTP/1.0 probe need not.
        with suppress(ValueError):
            name = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
            # An address involves no DNS, so it cannot have been rebound.
            if parse_address(name) or name.rstrip(".") in known:
                return
        raise BadRequest(
            "the station does not go by this name: use its address, or add the name to"
            " web.allowed_hosts in the settings"
        )

    return check


def require_tls() -> AnyResponse | None:
    """Only the display and programs on the station itself, such as a proxy, may do without it."""
    is_local = is_loopback(request.remote_addr)
    is_person = caller.wants_page() and caller.seems_local() and not caller.is_display()
    if request.is_secure or (is_local and not is_person):
        return None
    # Not a permanent one, which a browser would follow even after HTTPS is turned off.
    return redirect(request.url.replace("http:", "https:", 1), 307)


def check_origin() -> None:
    """Another site may link to the station, and do nothing else. A route need not ask for this."""
    if not _is_own_request():
        raise Forbidden(
            "the request comes from another site, or from a proxy that changes the Host header"
        )


def _is_own_request() -> bool:
    reading = request.method in _READING
    # No page can set these headers. Browsers send the first only over TLS and to loopback.
    site = request.headers.get("Sec-Fetch-Site")
    if site == "same-origin":
        return True
    if site not in (None, "none"):
        return reading and request.headers.get("Sec-Fetch-Dest") == "document"
    if request.origin is not None:
        host = request.headers.get("Host", "").lower()
        return request.origin.lower() in (f"http://{host}", f"https://{host}")
    # Browsers name the origin of every change, so this is a program: it has no use for a cookie.
    return reading or caller.cookie_name() not in request.cookies


def script_nonce() -> str:
    """Lets a script run that stands in the page itself."""
    return str(g.setdefault("nonce", secrets.token_urlsafe()))


def add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers["Content-Security-Policy"] = _POLICY.format(
        inline=f" 'nonce-{g.nonce}'" if "nonce" in g else "",
        # The display shows the shopper's page in a frame, so as to turn it.
        frames="self" if caller.is_display() else "none",
    )
    response.headers.setdefault("Cache-Control", "no-store")
    return response
