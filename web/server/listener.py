"""cheroot, changed so that a client gets a thread only once its whole request has come.

An upload gets one with its headers, and keeps it only if its route lets the sender in.

No stock server does both. Plain cheroot gives a thread to a request that is half sent, so a few
stalled clients silence /healthz. waitress takes in a whole upload before the route can ask for the
password, so a stranger can fill the disk. The tests of crowds and uploads show each. The subclasses
use private parts of cheroot, which is why pyproject.toml caps its version.
"""

import fcntl
import io
import logging
import re
import socket
import ssl
import sys
import termios
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from cheroot import wsgi
from cheroot.makefile import StreamWriter
from cheroot.server import HeaderReader, HTTPConnection, HTTPRequest

from appliance.core.address import parse_address
from web.auth.caller import AT_DISPLAY, DISPLAY_ADDRESS
from web.server import upload

log = logging.getLogger(__name__)

# Seconds that a client may take over sending a request, or stay silent, or leave a reply unread.
CLIENT_TIMEOUT = 10
# Bytes of headers, and of body. A request is held in memory until it is whole.
LARGEST_HEAD = LARGEST_BODY = 65_536
# Connections with no whole request. One more closes the oldest, so a crowd of them can neither
# use up the descriptors that the history needs nor keep a newcomer out.
MOST_WAITING = 128
# Connections waiting to be accepted: enough for a roomful of browsers opening at once.
_BACKLOG = 128
# Bytes that the kernel may hold unsent. Left alone it takes megabytes, and on a slow link the
# picture would fall seconds behind instead of skipping frames.
_UNSENT_LIMIT = 32_768
# Bytes of earlier replies that may be undelivered when a request is taken up. The kernel then has
# room for a short reply, and no thread waits for the client.
_UNREAD_LIMIT = 4096
# Until a client that has left the network gives up its seat. Left alone it takes 15 minutes.
_UNANSWERED_MS = 30_000
# Seconds between the accepting thread's looks at whether it should stop.
_POLL_INTERVAL = 0.1
# The first byte of a TLS handshake, with which no HTTP request begins. So one port serves both.
_HANDSHAKE = b"\x16"
_END_OF_HEAD = re.compile(rb"\r?\n\r?\n")
_CONTENT_LENGTH = re.compile(rb"\ncontent-length:[ \t]*(\d{1,18})\s", re.IGNORECASE)


class _Inbox(io.BytesIO):
    """What has come from a client. The threads read this, never the socket, and so never wait."""

    bytes_read = 0  # For cheroot's statistics, which are off.

    def add(self, received: bytes) -> None:
        unread = self.read()
        self.seek(0)
        self.truncate()
        self.write(unread + received)
        self.seek(0)

    def unread(self) -> bytes:
        return self.getvalue()[self.tell() :]

    def has_data(self) -> bool:
        """cheroot's question. True if there is a whole request, or enough to refuse one."""
        unread = self.unread()
        end = _END_OF_HEAD.search(unread)
        if end is None:
            return len(unread) > LARGEST_HEAD
        if upload.is_upload(unread):
            return True
        declared = _CONTENT_LENGTH.search(unread, 0, end.end())
        length = int(declared[1]) if declared else 0
        return length > LARGEST_BODY or len(unread) >= end.end() + length


class _Request(HTTPRequest):
    conn: "_Connection"

    def header_reader(self, source: Any, headers: dict[bytes, bytes]) -> None:
        """Hides an upload's body from cheroot, which would limit it, invite it and drain it."""
        HeaderReader()(source, headers)
        if self.conn.is_upload:
            self.upload_length = headers.pop(b"Content-Length", b"")
            self.waits = headers.pop(b"Expect", b"").lower() == b"100-continue"
            self.close_connection = True

    def read_request_headers(self) -> bool:
        if not super().read_request_headers():  # type: ignore[no-untyped-call]
            return False
        if self.chunked_read:
            self.simple_response("411 Length Required", "Send the body with a Content-Length.")
        return not self.chunked_read


class _Connection(HTTPConnection):
    RequestHandlerClass = _Request

    def __init__(self, server: "Listener", *arguments: Any) -> None:
        super().__init__(server, *arguments)
        self.rfile.close()
        self.rfile = self.inbox = _Inbox()
        self.began = 0.0
        self.is_upload, self._is_new = False, True
        self._listener = server
        reached = str(parse_address(self.socket.getsockname()[0]))
        self.at_display = server.serves_display and reached == DISPLAY_ADDRESS
        limits = {"TCP_NOTSENT_LOWAT": _UNSENT_LIMIT, "TCP_USER_TIMEOUT": _UNANSWERED_MS}
        for name, value in limits.items():
            with suppress(AttributeError, OSError):  # Not every system has the option.
                self.socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def receive(self, now: float) -> bool:
        """Take in what the socket is known to hold. False if the client has gone or is too slow."""
        try:
            if self._is_new:
                self._is_new = False
                self._take_up_tls()
            self.socket.setblocking(False)  # A part of a TLS record gives nothing yet.
            received = self.socket.recv(LARGEST_HEAD)
        except ssl.SSLWantReadError:
            return True
        except OSError:
            return False
        self.socket.settimeout(CLIENT_TIMEOUT)
        if not self.is_upload:  # Otherwise this is the rest of one that was refused.
            if not self.inbox.unread():
                self.began = now
            self.inbox.add(received)
        return bool(received) and now - self.began <= CLIENT_TIMEOUT

    def _take_up_tls(self) -> None:
        if (context := self._listener.tls()) and self.socket.recv(1, socket.MSG_PEEK) == _HANDSHAKE:
            self.socket = context.wrap_socket(self.socket, True, do_handshake_on_connect=False)
            self.wfile = StreamWriter(self.socket, "wb", self.wbufsize)

    def communicate(self) -> bool:
        """Answers one request. True if the connection is to be kept."""
        self.is_upload = upload.is_upload(self.inbox.unread())
        keep: bool = super().communicate()  # type: ignore[no-untyped-call]
        return self._see_off() if self.is_upload else keep

    def _see_off(self) -> bool:
        """Closing on a client that is still sending would reset it before it reads the reply."""
        self.inbox.read()
        self.began = self._listener.clock()
        try:
            self.socket.shutdown(socket.SHUT_WR)
        except OSError:
            return False
        return True

    def takes_replies(self) -> bool:
        """False for a client that asks again and again, and reads nothing."""
        try:
            queued = fcntl.ioctl(self.socket, termios.TIOCOUTQ, bytes(4))
        except OSError:  # Only Linux tells.
            return True
        return int.from_bytes(queued, sys.byteorder) <= _UNREAD_LIMIT

    def hang_up(self) -> None:
        """Wakes whichever thread has the connection, which then closes it."""
        with suppress(OSError):  # Not SSLSocket's own, after which that thread would not encrypt.
            socket.socket.shutdown(self.socket, socket.SHUT_RDWR)

    def close(self) -> None:
        self._listener.forget(self)
        super().close()


class _Gateway(wsgi.Gateway_10):
    def get_environ(self) -> dict[str, Any]:  # type: ignore[override]
        environ: dict[str, Any] = super().get_environ()  # type: ignore[no-untyped-call]
        request, connection = self.req, self.req.conn
        environ[AT_DISPLAY] = connection.at_display
        # cheroot would take the request's own word for it.
        is_encrypted = isinstance(connection.socket, ssl.SSLSocket)
        environ["wsgi.url_scheme"] = "https" if is_encrypted else "http"
        if connection.is_upload:
            environ["CONTENT_LENGTH"] = request.upload_length.decode("latin-1")
            environ["wsgi.input"] = upload.Body(
                connection.inbox.read(),
                connection.socket,
                request.server.clock,
                waits=request.waits,
            )
            environ.pop("wsgi.input_terminated", None)  # So that Flask stops at the length.
        return environ


class Listener(wsgi.Server):
    """Serves one address from construction until `close`. Raises OSError if it cannot."""

    ConnectionClass = _Connection
    max_request_header_size = LARGEST_HEAD
    max_request_body_size = LARGEST_BODY
    keep_alive_conn_limit = MOST_WAITING
    expiration_interval = _POLL_INTERVAL

    def __init__(
        self,
        address: tuple[str, int],
        app: WSGIApplication,
        threads: int,
        *,
        serves_display: bool,
        tls: Callable[[], ssl.SSLContext | None] = lambda: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(
            address,
            app,
            numthreads=threads,
            server_name="scanstation",
            request_queue_size=_BACKLOG,
            timeout=CLIENT_TIMEOUT,
        )
        self.gateway = _Gateway
        self.serves_display = serves_display
        self.tls, self.clock = tls, clock
        self._lock = threading.Lock()
        self._open: set[_Connection] = set()
        self._waiting: dict[_Connection, None] = {}  # Oldest first.
        self._bind_error: OSError | None = None
        try:
            self.prepare()
        except OSError as error:
            raise self._bind_error or error from None
        self._thread = threading.Thread(target=self.serve, name="page", daemon=True)
        self._thread.start()

    def close(self) -> None:
        with self._lock:
            connections = list(self._open)
        for connection in connections:  # cheroot would wait for the stalled ones.
            connection.hang_up()
        self.stop()
        self._thread.join()

    def have_threads(self, count: int) -> None:
        self.requests.grow(count - self.numthreads)
        self.numthreads = max(count, self.numthreads)

    def bind(self, family: int, type: int, proto: int = 0) -> socket.socket:
        try:
            bound: socket.socket = super().bind(family, type, proto)
        except OSError as error:
            self._bind_error = error  # cheroot would pass on only a string, with no errno.
            raise
        # cheroot leaves this off for a port that it picked, which a restart then could not take.
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        return bound

    @staticmethod
    def bind_socket(socket_: socket.socket, bind_addr: Any) -> socket.socket:
        try:
            socket_.bind(bind_addr)
        except OSError:
            socket_.close()  # cheroot would leave one open at each attempt, for the collector.
            raise
        return socket_

    def process_conn(self, conn: HTTPConnection) -> None:
        """Called for a new connection, a readable one, and one with a request left in its inbox."""
        assert isinstance(conn, _Connection)
        is_readable = conn.last_used is not None and not conn.inbox.has_data()
        if is_readable and not conn.receive(self.clock()):
            conn.close()
        elif not conn.inbox.has_data():
            self.put_conn(conn)
        elif conn.takes_replies():
            with self._lock:
                self._waiting.pop(conn, None)
            super().process_conn(conn)
        else:
            conn.close()

    def put_conn(self, conn: HTTPConnection) -> None:
        assert isinstance(conn, _Connection)
        with self._lock:
            self._open.add(conn)
            self._waiting[conn] = None
            if len(self._waiting) > MOST_WAITING:
                oldest = next(iter(self._waiting))
                del self._waiting[oldest]
                oldest.hang_up()
        super().put_conn(conn)

    def forget(self, conn: _Connection) -> None:
        with self._lock:
            self._open.discard(conn)
            self._waiting.pop(conn, None)

    def error_log(self, msg: str = "", level: int = logging.INFO, traceback: bool = False) -> None:
        # These are clients that went away, which is how every stream ends.
        if level < logging.WARNING or isinstance(sys.exception(), ssl.SSLError | TimeoutError):
            level = logging.DEBUG
        log.log(level, msg, exc_info=traceback)
