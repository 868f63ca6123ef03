"""The body of a request that is too large to be held in memory: a product list, or a backup."""

import io
import re
import socket
from collections.abc import Callable, Iterator
from typing import Any

from flask import request
from werkzeug.exceptions import (
    BadRequest,
    ClientDisconnected,
    RequestEntityTooLarge,
    UnsupportedMediaType,
)

IMPORT, RESTORE = "/api/products/import", "/api/restore"
# Bytes a second that a sender must average, after a start. A poor mobile link does several
# times that.
SLOWEST = 16_000
# Seconds of that start.
HEAD_START = 10
# Bytes that are in memory at a time.
_CHUNK = 65_536
_REQUEST_LINE = re.compile(f"POST ({IMPORT}|{RESTORE})[ ?]".encode())
_GO_ON = b"HTTP/1.1 100 Continue\r\n\r\n"


def is_upload(head: bytes) -> bool:
    return _REQUEST_LINE.match(head) is not None


def size_within(largest: int) -> int:
    """The bytes of the present request's body, which must be a bare file."""
    if (size := request.content_length or 0) > largest:
        raise RequestEntityTooLarge(f"the file has {size:,} bytes, and the limit is {largest:,}")
    if request.mimetype == "multipart/form-data":
        raise UnsupportedMediaType("send the file itself, as with curl --data-binary @FILE")
    if not size:
        raise BadRequest("the file is empty")
    return size


def chunks(size: int) -> Iterator[bytes]:
    """So many more bytes of that body."""
    try:
        while size and (chunk := request.stream.read(min(size, _CHUNK))):
            size -= len(chunk)
            yield chunk
    except ClientDisconnected as error:
        raise BadRequest("the upload broke off, or was too slow: nothing was changed") from error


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
