"""What a forwarder needs of the way to its receiver."""

import select
import socket
import ssl
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from appliance.core.scan import Scan


class DeliveryError(Exception):
    """A scan could not be delivered to the receiver.

    The message is shown on the page. It holds no secret, and no text from the receiver.
    """

    def __init__(self, cause: str, *, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class SkippedError(DeliveryError):
    """The receiver will never take this scan, so the later ones go on."""


class RefusedError(DeliveryError):
    """The answer may be about this scan. It may also be what a wrong address gives for all."""


class Bell:
    """An event that can be awaited together with a socket."""

    def __init__(self) -> None:
        self._heard, self._rung = socket.socketpair()
        self._heard.setblocking(False)
        self._rung.setblocking(False)

    def ring(self) -> None:
        with suppress(OSError):  # It is ringing already, or closed.
            self._rung.send(b"\0")

    def wait(self, seconds: float, other: int | None = None) -> None:
        """Until it rings, or there is something to read from the descriptor `other`."""
        poll = select.poll()
        poll.register(self._heard, select.POLLIN)
        if other is not None:
            poll.register(other, select.POLLIN)
        poll.poll(1000 * max(seconds, 0))
        with suppress(BlockingIOError):
            self._heard.recv(4096)

    def close(self) -> None:
        self._heard.close()
        self._rung.close()


class Link(Protocol):
    """The connection by which a forwarder reaches its receiver.

    Only the forwarder's thread calls it, except for `first_unsettled`.

    A scan is unsettled while the receiver has acknowledged it but could still forget it.
    """

    def connect(self) -> None:
        """Harmless if it is connected. Raises DeliveryError."""

    def send(self, scan: Scan) -> None:
        """Return once the receiver has acknowledged it, or raise DeliveryError."""

    def rest(self, bell: Bell, seconds: float) -> None:
        """Keep the link alive until the bell rings, or for less. Raises DeliveryError."""

    def first_unsettled(self) -> int | None:
        return None

    def take_back(self) -> Sequence[int]:
        """After a failure: the ids of the scans that must be sent again, in order."""
        return ()

    def close(self) -> None:
        """Take leave of the receiver."""


def explain(error: OSError, timeout: float) -> DeliveryError:
    """A failure of the network, in words for the owner."""
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = f"its certificate is not trusted: {error.verify_message}"
    elif isinstance(error, ssl.SSLError):
        reason = getattr(error, "reason", None) or "the connection ended"
        cause = f"TLS failed: {reason.lower().replace('_', ' ')}"
    elif isinstance(error, socket.gaierror):
        cause = f"its name cannot be looked up: {error.strerror}"
    elif isinstance(error, TimeoutError):
        cause = f"no answer within {timeout:g} s"
    elif isinstance(error, ConnectionResetError | BrokenPipeError):
        cause = "it closed the connection"
    else:
        cause = f"cannot connect: {error.strerror or error}"
    return DeliveryError(cause)
