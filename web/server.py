"""Serves the page with cheroot, on threads of its own."""

import errno
import ipaddress
import logging
import socket
import threading
import weakref
from contextlib import suppress

from cheroot import wsgi
from cheroot.server import HTTPConnection
from flask import Flask

from web.app import MAX_EXPORTS, MAX_LISTENERS, MAX_VIEWERS, create_app
from web.options import WebOptions
from web.station import Archive, Station

log = logging.getLogger(__name__)

# Threads that no long response can take, so that /healthz and the rest are always served.
_SPARE_THREADS = 6
# Seconds for which a client may neither send nor receive before it is dropped.
_CLIENT_TIMEOUT = 10
# Bytes of headers and of body. No route takes a body.
_LARGEST_REQUEST = 65_536
# Connections waiting to be accepted: enough for a roomful of browsers opening at once.
_BACKLOG = 128
# Bytes that the kernel may hold unsent. Left alone it takes megabytes, and on a slow link the
# picture would fall seconds behind instead of skipping frames.
_UNSENT_LIMIT = 32_768
# Seconds between the accepting thread's looks at whether it should stop.
_POLL_INTERVAL = 0.1


class ServerError(Exception):
    """The page cannot be served. The message names the cause."""


class PageServer:
    """Listens from construction until `close`."""

    def __init__(self, options: WebOptions, station: Station, archive: Archive) -> None:
        self._closing = threading.Event()
        names = (options.host, *options.allowed_hosts)
        app = create_app(station, archive, allowed_hosts=names, closing=self._closing)
        self._server = _Server(options, app)
        try:
            self._server.prepare()
        except OSError as error:
            raise ServerError(_explained(options, self._server.bind_error or error)) from error
        host, self.port = self._server.bind_addr
        self._address = ipaddress.ip_address(host)
        self._thread = threading.Thread(target=self._server.serve, name="page", daemon=True)
        self._thread.start()

    @property
    def url(self) -> str:
        if self._address.is_unspecified:
            return f"http://{socket.gethostname()}:{self.port}/"
        host = f"[{self._address}]" if self._address.version == 6 else self._address
        return f"http://{host}:{self.port}/"

    @property
    def exposed(self) -> bool:
        """True if other machines can reach the page."""
        return not self._address.is_loopback

    def close(self) -> None:
        self._closing.set()
        self._server.hang_up()
        self._server.stop()
        self._thread.join()


class _Server(wsgi.Server):
    max_request_header_size = max_request_body_size = _LARGEST_REQUEST
    expiration_interval = _POLL_INTERVAL
    bind_error: OSError | None = None

    def __init__(self, options: WebOptions, app: Flask) -> None:
        super().__init__(
            (options.host, options.port),
            app,
            numthreads=MAX_VIEWERS + MAX_LISTENERS + MAX_EXPORTS + _SPARE_THREADS,
            server_name="scanstation",
            request_queue_size=_BACKLOG,
            timeout=_CLIENT_TIMEOUT,
        )
        self._clients: weakref.WeakSet[HTTPConnection] = weakref.WeakSet()
        self._clients_lock = threading.Lock()

    def bind(self, family: int, type: int, proto: int = 0) -> socket.socket:
        try:
            bound: socket.socket = super().bind(family, type, proto)
        except OSError as error:
            self.bind_error = error  # cheroot would pass on only a string, with no errno.
            raise
        # cheroot leaves this off for a port that it picked, which a restart then could not take.
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        return bound

    def process_conn(self, conn: HTTPConnection) -> None:
        if conn.last_used is not None:
            super().process_conn(conn)
            return
        with self._clients_lock:
            self._clients.add(conn)
        with suppress(AttributeError, OSError):  # Not every system has the option.
            conn.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _UNSENT_LIMIT)
        # Browsers open connections that they may never use. Like an idle kept-alive one, a new
        # connection gets a thread only once it has something to say.
        self.put_conn(conn)

    def hang_up(self) -> None:
        """Free the threads that are blocked on a stalled client; cheroot would wait for them."""
        with self._clients_lock:
            clients = list(self._clients)
        for client in clients:
            with suppress(OSError):
                client.socket.shutdown(socket.SHUT_RDWR)

    def error_log(self, msg: str = "", level: int = logging.INFO, traceback: bool = False) -> None:
        # Below WARNING it reports clients that went away, which is how every stream ends.
        log.log(level if level >= logging.WARNING else logging.DEBUG, msg, exc_info=traceback)


def _explained(options: WebOptions, error: OSError) -> str:
    cause = error.strerror or str(error)
    if error.errno in (errno.EADDRINUSE, errno.EACCES):
        cure = "choose another port with --port or web.port in the settings"
    else:
        cure = "web.host in the settings must be an address of this machine"
    return f"cannot serve the page on {options.host} port {options.port} ({cause}): {cure}"
