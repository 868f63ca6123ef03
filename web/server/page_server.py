"""Serves the page, on threads of its own."""

import errno
import ipaddress
import logging
import re
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import ServiceUnavailable
from werkzeug.utils import redirect
from werkzeug.wrappers import Request, Response

from appliance.core.address import is_loopback
from appliance.core.errors import StationError
from appliance.history.records import History
from web.app import create_app
from web.auth.caller import DISPLAY_ADDRESS
from web.contracts import Shop, Station
from web.options import WebOptions
from web.routes.kiosk import MAX_DISPLAYS
from web.server import tls
from web.server.listener import Listener
from web.site import Site

log = logging.getLogger(__name__)

# Threads that no long response can take, so that /healthz and the rest are always served.
_SPARE_THREADS, _SPARE_FOR_DISPLAY = 6, 2
# Seconds for which a restart waits for the requests that are being answered.
_LONGEST_FINISH = 3.0
_PORT = re.compile(r":\d+$")


class UnguardedError(StationError):
    """The settings would open the page to the network with no password."""


class PageServer:
    """The HTTP server of the page. Listens from construction until `close`.

    While the station restarts, from `hold` until `show`, requests wait. Raises StationError.
    """

    def __init__(
        self,
        options: WebOptions,
        station: Station,
        archive: History,
        clock: Callable[[], float] = time.monotonic,
        shop: Shop | None = None,
        folder: Path | None = None,
    ) -> None:
        self._clock, self._folder = clock, folder
        self._changed = threading.Condition()
        self._app: WSGIApplication | None = None
        self._answering = 0
        self._listeners: list[Listener] = []
        self._display_port: int | None = None
        try:
            self.show(options, station, archive, shop)
            listener = Listener(
                (options.host, options.port),
                self._answer,
                self._site.slot_count + _SPARE_THREADS,
                serves_display=options.host != DISPLAY_ADDRESS,
                tls=lambda: self._tls,
                clock=clock,
            )
        except OSError as error:
            raise StationError(_explained(options, error)) from error
        self._listeners.append(listener)
        host, self.port = listener.bind_addr
        self._address = ipaddress.ip_address(host)
        if listener.serves_display:
            self._serve_display()
        if options.redirect_port:
            self._serve_redirect((options.host, options.redirect_port))

    @property
    def url(self) -> str:
        host = f"[{self._address}]" if self._address.version == 6 else self._address
        named = socket.gethostname() if self._address.is_unspecified else host
        return f"{'https' if self._tls else 'http'}://{named}:{self.port}/"

    def show(
        self, options: WebOptions, station: Station, archive: History, shop: Shop | None
    ) -> None:
        site = Site(options, station, archive, self._clock, shop, self._folder)
        _require_password_off_loopback(options)
        self._tls = self._tls_for(options)
        self._site, site.display_port = site, self._display_port
        app = create_app(site)
        for listener in self._listeners[:1]:
            listener.have_threads(site.slot_count + _SPARE_THREADS)
        self._let_in(app)

    def hold(self) -> None:
        """Ends the streams, and lets all requests finish but the one that waits for the restart."""
        with self._changed:
            self._app = None
            self._site.closing.set()
            self._changed.wait_for(lambda: self._answering <= 1, _LONGEST_FINISH)

    def close(self) -> None:
        self._site.closing.set()
        self._let_in(ServiceUnavailable())
        for listener in self._listeners:
            listener.close()

    def _let_in(self, app: WSGIApplication) -> None:
        with self._changed:
            self._app = app
            self._changed.notify_all()

    def _answer(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        with self._changed:
            while (app := self._app) is None:
                self._changed.wait()
            self._answering += 1
        try:
            return app(environ, start)
        finally:
            with self._changed:
                self._answering -= 1
                self._changed.notify_all()

    def _tls_for(self, options: WebOptions) -> ssl.SSLContext | None:
        try:
            if options.https and self._folder:
                return tls.server_context(self._folder, options.allowed_hosts)
        except OSError as error:
            raise StationError(f"web.https has no certificate: {error}") from error
        return None

    def _serve_display(self) -> None:
        if not self._address.is_unspecified:  # Which would cover the display's address already.
            address, threads = (DISPLAY_ADDRESS, self.port), MAX_DISPLAYS + _SPARE_FOR_DISPLAY
            try:
                listener = Listener(address, self._answer, threads, serves_display=True)
            except OSError as error:  # Only Linux has the address as a matter of course.
                log.warning("no kiosk page at %s port %d: %s", *address, error.strerror)
                return
            self._listeners.append(listener)
        self._site.display_port = self._display_port = self.port

    def _serve_redirect(self, address: tuple[str, int]) -> None:
        @Request.application
        def send_on(request: Request) -> Response:
            host = _PORT.sub("", request.host)
            return redirect(f"{'https' if self._tls else 'http'}://{host}:{self.port}/", 303)

        try:
            self._listeners.append(Listener(address, send_on, 1, serves_display=False))
        except OSError as error:  # The page is still found with its port.
            log.warning("no redirect from %s port %d: %s", *address, error.strerror)


def _require_password_off_loopback(options: WebOptions) -> None:
    if options.has_password:
        return
    found = socket.getaddrinfo(options.host, options.port, type=socket.SOCK_STREAM)
    if not all(is_loopback(str(address[0])) for *_, address in found):
        raise UnguardedError(
            f"on {options.host} other machines would see the camera, so a password is required:"
            " write one in a text file and name that as web.password_file in the settings,"
            ' or set web.host to "127.0.0.1"'
        )


def _explained(options: WebOptions, error: OSError) -> str:
    cause = error.strerror or str(error)
    if error.errno in (errno.EADDRINUSE, errno.EACCES):
        cure = "choose another port with --port or web.port in the settings"
    else:
        cure = "web.host in the settings must be an address of this machine"
    return f"cannot serve the page on {options.host} port {options.port} ({cause}): {cure}"
