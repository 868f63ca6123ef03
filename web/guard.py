"""Keeps other web sites away from the station, and viewers from crowding each other out."""

import socket
import threading
from collections.abc import Iterable, Iterator
from urllib.parse import urlsplit

from flask import Response
from werkzeug.exceptions import ServiceUnavailable

from web.options import is_address

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
        " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # Without this, any site could show the camera in an <img>.
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# Seconds after which a refused viewer may expect that one who has left has been noticed.
_RETRY_AFTER = 5


class HostCheck:
    """Stops DNS rebinding, in which a site points its own name at the station to read it."""

    def __init__(self, names: Iterable[str]) -> None:
        machine = socket.gethostname()
        own = ("localhost", machine, f"{machine.partition('.')[0]}.local")
        self._names = {name.lower().rstrip(".") for name in (*own, *names)}

    def allows(self, header: str | None) -> bool:
        if header is None:  # Browsers always send it; a bare HTTP/1.0 probe need not.
            return True
        try:
            name = urlsplit(f"//{header}").hostname or ""
        except ValueError:
            return False
        # An address involves no DNS, so it cannot have been rebound.
        return is_address(name) or name.rstrip(".") in self._names


class Seats:
    """Limits a kind of long response. Each holds a server thread for as long as it lasts."""

    def __init__(self, count: int, kind: str) -> None:
        self._free = threading.BoundedSemaphore(count)
        self._refusal = f"too many {kind}: the limit is {count}"

    def stream(self, body: Iterator[bytes] | Iterator[str], content_type: str) -> Response:
        """A response that keeps a seat until it is closed; 503 at once if none is free."""
        if not self._free.acquire(blocking=False):
            raise ServiceUnavailable(self._refusal, retry_after=_RETRY_AFTER)
        response = Response(body, content_type=content_type)
        response.headers["X-Accel-Buffering"] = "no"  # Or nginx, if in front, would hold it back.
        response.call_on_close(self._free.release)
        return response
