"""Serves the page, on threads of its own."""

import errno
import ipaddress
import logging
import socket
import time
from collections.abc import Callable
from pathlib import Path

from flask import Flask

from appliance.history.records import History
from web.app import create_app
from web.auth.caller import DISPLAY_ADDRESS, is_loopback
from web.auth.password import PasswordError
from web.contracts import Shop, Station
from web.options import WebOptions
from web.routes.shop.kiosk import MAX_DISPLAYS
from web.server.listener import Listener
from web.site import Site

log = logging.getLogger(__name__)

# Threads that no long response can take, so that /healthz and the rest are always served.
_SPARE_THREADS, _SPARE_FOR_DISPLAY = 6, 2


class ServerError(Exception):
    """The page cannot be served. The message names the cause."""


class UnguardedError(ServerError):
    """The settings would open the page to the network with no password."""


class PageServer:
    """The HTTP server of the page. Listens from construction until `close`."""

    def __init__(
        self,
        options: WebOptions,
        station: Station,
        archive: History,
        clock: Callable[[], float] = time.monotonic,
        shop: Shop | None = None,
        folder: Path | None = None,
    ) -> None:
        try:
            self._site = Site(options, station, archive, clock, shop, folder)
            _require_password_off_loopback(options)
            app = create_app(self._site)
            listener = Listener(
                (options.host, options.port),
                app,
                self._site.slot_count + _SPARE_THREADS,
                serves_display=options.host != DISPLAY_ADDRESS,
                clock=clock,
            )
        except PasswordError as error:
            raise ServerError(str(error)) from error
        except OSError as error:
            raise ServerError(_explained(options, error)) from error
        self._listeners = [listener]
        host, self.port = listener.bind_addr
        self._address = ipaddress.ip_address(host)
        if listener.serves_display:
            self._serve_display(app)

    @property
    def url(self) -> str:
        if self._address.is_unspecified:
            return f"http://{socket.gethostname()}:{self.port}/"
        host = f"[{self._address}]" if self._address.version == 6 else self._address
        return f"http://{host}:{self.port}/"

    def close(self) -> None:
        self._site.closing.set()
        for listener in self._listeners:
            listener.close()

    def _serve_display(self, app: Flask) -> None:
        if not self._address.is_unspecified:  # Which would cover the display's address already.
            address, threads = (DISPLAY_ADDRESS, self.port), MAX_DISPLAYS + _SPARE_FOR_DISPLAY
            try:
                self._listeners.append(Listener(address, app, threads, serves_display=True))
            except OSError as error:  # Only Linux has the address as a matter of course.
                log.warning("no kiosk page at %s port %d: %s", *address, error.strerror)
                return
        self._site.display_port = self.port


def _require_password_off_loopback(options: WebOptions) -> None:
    if options.password_file:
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
