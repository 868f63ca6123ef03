"""HTTP requests that end by a deadline and read little, whatever the server does.

urllib3 cannot promise that. Its timeout starts again with each byte, so a receiver that trickles
its headers or repeats "100 Continue" holds up the output for ever, and it takes "103 Early Hints"
for the answer. To mend those would need the same stand-in for the socket, and a library besides.
"""

import io
import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPResponse
from typing import Any

from appliance.outputs.network.link import cut
from appliance.outputs.network.options import Address

# Bytes of a reply that are read, headers included.
LARGEST_REPLY = 65_536
# Seconds to wait for a reply's body. It is read only so that the connection can be used again.
_BODY_TIMEOUT = 0.2
_INTERIM = range(100, 200)


class _Exchange(io.RawIOBase):
    """Stands in for the socket, whose own timeout starts again with each byte that trickles in."""

    def __init__(self, connection: socket.socket, deadline: float) -> None:
        self.deadline, self.ended = deadline, False
        self._connection = connection
        self._allowance = LARGEST_REPLY

    def sendall(self, data: bytes) -> None:
        self._connection.settimeout(_left_until(self.deadline))
        self._connection.sendall(data)

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._allowance <= 0:
            raise HTTPException("the reply is too long")
        self._connection.settimeout(_left_until(self.deadline))
        count = self._connection.recv_into(buffer, min(len(buffer), self._allowance))
        self._allowance -= count
        self.ended = count == 0
        return count


def _left_until(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return left


class Poster:
    """Posts to one host: through no proxy, and following no redirect.

    Its methods raise OSError or HTTPException. Only `abort` is for other threads.
    """

    def __init__(self, address: Address, tls: ssl.SSLContext | None, timeout: float) -> None:
        self._address, self._tls, self._timeout = address, tls, timeout
        self._socket: socket.socket | None = None
        self._used = self._aborted = False

    def connect(self) -> None:
        if self._socket is not None:
            return
        host, port = self._address.host, self._address.port
        try:
            self._socket, self._used = socket.create_connection((host, port), self._timeout), False
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            if self._tls:
                self._socket = self._tls.wrap_socket(
                    self._socket, server_hostname=host, do_handshake_on_connect=False
                )
                self._socket.do_handshake()
            if self._aborted:
                raise ConnectionAbortedError
        except OSError:
            self.close()
            raise

    def post(self, path: str, body: bytes, headers: Mapping[str, str]) -> HTTPResponse:
        """Gives the reply, without its body."""
        if self._socket is not None and self._used:
            # A server may close a connection between requests, and that is no failure.
            with suppress(ConnectionError, ssl.SSLEOFError, ssl.SSLZeroReturnError):
                return self._post_once(path, body, headers)
        self.connect()
        return self._post_once(path, body, headers)

    def close(self) -> None:
        connection, self._socket = self._socket, None
        if connection is not None:
            connection.close()

    def abort(self) -> None:
        self._aborted = True
        cut(self._socket)

    def _post_once(self, path: str, body: bytes, headers: Mapping[str, str]) -> HTTPResponse:
        assert self._socket is not None
        exchange: Any = _Exchange(self._socket, time.monotonic() + self._timeout)
        writer = HTTPConnection(self._address.host, self._address.port)
        writer.sock, writer.default_port = exchange, 443 if self._tls else 80
        self._used, reusable = True, False
        try:
            writer.request("POST", path, body, dict(headers))
            with HTTPResponse(exchange, method="POST") as reply:
                reply.begin()
                while reply.status in _INTERIM:  # It skips 100 by itself, but not 102 or 103.
                    reply.headers = None  # type: ignore[assignment]
                    reply.begin()
                if self._aborted and exchange.ended:  # Which would pass for the end of the headers.
                    raise ConnectionAbortedError
                exchange.deadline = time.monotonic() + _BODY_TIMEOUT
                reusable = not reply.will_close and _skip_body(reply)
        finally:
            if not reusable:
                self.close()
        return reply


def _skip_body(reply: HTTPResponse) -> bool:
    """True if it has come to its end."""
    try:
        reply.read(LARGEST_REPLY)
    except (OSError, HTTPException, ValueError):
        return False
    return reply.isclosed()
