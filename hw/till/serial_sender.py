"""Sends to a till over a serial port, and leaves nothing behind for one that comes later."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from hw.till.interface import SPOILER, TIMEOUT, TillError, UnsendableError
from hw.till.serial_device import SerialNode
from hw.till.usb_gadget import NO_HOST

# The gadget's driver reports this many writes as sent while they wait for the host (QUEUE_SIZE in
# the kernel's u_serial.c). It cannot flush them, nor tell whether the host has the port open.
GADGET_QUEUE = 16
# With room for a controller that holds some bytes of its own.
_PROBE = bytes(2 * GADGET_QUEUE)
# With start, parity and stop bits.
_MOST_BITS_A_BYTE = 12
_LOOK_EVERY = 0.002
_NOT_READ = "the till does not read the port"


class SerialSender:
    """Sends texts to a till over a serial port.

    `suffix` is what ends a text, and `handshake` is as in the settings.
    """

    def __init__(
        self,
        name: str,
        open_device: Callable[[], SerialNode],
        *,
        baud: int,
        encoding: str,
        suffix: str,
        handshake: str,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._name, self._open_device = name, open_device
        self._encoding, self._handshake = encoding, handshake
        self._spoiler = (SPOILER + suffix).encode(encoding)
        self._byte_time = _MOST_BITS_A_BYTE / baud
        self._clock, self._sleep = clock, sleep
        self._device: SerialNode | None = None
        self._torn = self._interrupted = self._stalled = False
        self._texts = 0
        # For each byte that may be in the gadget's queue, the number of its text, or 0.
        self._queued: deque[int] = deque(maxlen=GADGET_QUEUE)

    def check(self) -> None:
        with self._in_use() as device:
            self._require_till(device)
            if self._stalled:  # Only bytes that go out show that it is back.
                self._spoil(device)

    def send(self, text: str) -> None:
        try:
            data = text.encode(self._encoding)
        except UnicodeEncodeError as error:
            raise UnsendableError(f"{self._encoding} has no {text[error.start]!r}") from error
        with self._in_use() as device:
            self._require_till(device)
            if self._handshake == "auto" and device.is_gadget:
                self._probe(device)
            self._spoil(device)
            self._texts += 1
            self._put(device, data, self._texts)
            self._require_line(device)
            self._torn = False

    def interrupt(self) -> None:
        self._interrupted = True

    def close(self) -> None:
        device, self._device = self._device, None
        self._queued.clear()
        if device is None:
            return
        # The kernel would wait many seconds for what is unsent.
        with suppress(OSError):
            if device.unsent() and not (device.is_gadget and device.gadget.replug()):
                device.discard_output()
        with suppress(OSError):
            device.close()

    @contextmanager
    def _in_use(self) -> Iterator[SerialNode]:
        try:
            self._device = self._device or self._open_device()
            yield self._device
        except OSError as error:
            was_gadget = self._device is not None and self._device.is_gadget
            self.close()
            cause = f"cannot use {self._name}: {error.strerror or error}"
            raise TillError(NO_HOST if was_gadget else cause) from error

    def _require_till(self, device: SerialNode) -> None:
        device.discard_input()  # Unread, it would in the end hold up the till.
        if device.is_gadget and device.gadget.has_host() is False:
            self.close()  # While the port is open, the kernel cannot take the gadget down.
            raise TillError(NO_HOST)
        if device.unsent():
            raise TillError(_NOT_READ)
        self._require_line(device)

    def _require_line(self, device: SerialNode) -> None:
        """A till may drop the line for a moment while it is busy."""
        line = self._handshake
        if line in ("dsr", "cts") and not self._await(lambda: device.is_raised(line), TIMEOUT):
            raise TillError(f"the till does not raise {line.upper()}")

    def _probe(self, device: SerialNode) -> None:
        """More bytes than the gadget's queue holds go out only if a program reads them."""
        if not self._trickle(device, _PROBE, 0):
            raise TillError(_NOT_READ)

    def _spoil(self, device: SerialNode) -> None:
        if self._torn:
            self._put(device, self._spoiler, 0)
            self._torn = False
        self._stalled = False

    def _put(self, device: SerialNode, data: bytes, number: int) -> None:
        self._torn = True
        if not device.is_gadget:
            if not self._drained(device, data):
                self._stalled = True
                device.discard_output()
                raise TillError(_NOT_READ)
        elif not self._trickle(device, data, number):
            if not device.gadget.replug():
                raise TillError(_NOT_READ)
            earlier = len(set(self._queued) - {0, number})
            # Closed while the host is away, the port forgets the rest too.
            self._device, self._torn = None, False
            self._queued.clear()
            device.close()
            raise TillError(_NOT_READ, earlier)

    def _trickle(self, device: SerialNode, data: bytes, number: int) -> bool:
        """Byte by byte, so that the queue hides 16 bytes and not 16 scans."""
        for byte in data:
            if not self._drained(device, bytes([byte])):
                return False
            self._queued.append(number)
        return True

    def _drained(self, device: SerialNode, data: bytes) -> bool:
        rest = data

        def is_out() -> bool:
            nonlocal rest
            rest = rest[device.write(rest) :] if rest else rest
            return not (rest or device.unsent())

        return self._await(is_out, TIMEOUT + len(data) * self._byte_time)

    def _await(self, condition: Callable[[], bool], timeout: float) -> bool:
        deadline = self._clock() + timeout
        while not condition():
            if self._interrupted or self._clock() > deadline:
                return False
            self._sleep(_LOOK_EVERY)
        return True
