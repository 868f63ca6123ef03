"""The body of the one request that is too large to be held in memory: a product list."""

import io
import re
import socket
from collections.abc import Callable
from typing import Any

PATH = "/api/products/import"
# Bytes a second that a sender must average, after a start. A poor mobile link does several
# times that.
SLOWEST = 16_000
# Seconds of that start.
HEAD_START = 10
_REQUEST_LINE = re.compile(rb"POST %s[ ?]" % re.escape(PATH.encode()))
_GO_ON = b"HTTP/1.1 100 Continue\r\n\r\n"


def is_upload(request: bytes) -> bool:
    return _REQUEST_LINE.match(request) is not None


class Body(io.RawIOBase):
    """The body of an upload, read piece by piece.

    Reads the socket only when the route asks, which is after it has let the sender in.

    Raises OSError for a sender that is silent or too slow.
    """

    def __init__(
        self, early: bytes, client: socket.socket, clock: Callable[[], float], *, waits: bool
    ) -> None:
        """`early` came with the headers. A client that `waits` has asked whether to go on."""
        self._early = io.BytesIO(early)
        self._client = client
        self._clock = clock
        self._waits = waits
        self._due = clock() + HEAD_START

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._waits:
            self._waits = False
            self._client.sendall(_GO_ON)
        count = self._early.readinto(buffer) or self._client.recv_into(buffer)
        self._due += count / SLOWEST
        if self._clock() > self._due:
            raise TimeoutError("the sender is too slow")
        return count
