"""A serial port, real or the USB gadget's, through pyserial."""

import errno
import os
import termios
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import serial

from hw.till.usb_gadget import Gadget


@contextmanager
def _as_os_error() -> Iterator[None]:
    """pyserial lets other errors through, and buries the system's words in its own."""
    try:
        yield
    except termios.error as error:
        raise OSError(*error.args) from error
    except ValueError as error:  # A speed that the port cannot do.
        raise OSError(str(error)) from error
    except serial.SerialException as error:
        if error.errno == errno.EWOULDBLOCK:
            raise OSError("another program has locked it") from error
        cause = os.strerror(error.errno) if error.errno else "it is not a serial port"
        raise OSError(cause) from error


class SerialNode:
    """A serial port, opened through pyserial. Its methods do not wait, and may raise OSError.

    Flow control is off: it would keep bytes for a till that returns.
    """

    def __init__(self, path: str, baud: int, framing: str, gadget: Gadget) -> None:
        bits, parity, stop_bits = tuple(framing)
        self.is_gadget = Path(os.path.realpath(path)).name.startswith("ttyGS")
        self.gadget = gadget
        with _as_os_error():
            self._port = serial.Serial(
                path, baud, int(bits), parity, int(stop_bits), timeout=0, exclusive=True
            )

    def write(self, data: bytes) -> int:
        """Gives how many bytes the driver took."""
        try:
            return os.write(self._port.fileno(), data)  # pyserial does not say how much it wrote.
        except BlockingIOError:
            return 0

    def unsent(self) -> int:
        return self._port.out_waiting

    def is_raised(self, line: str) -> bool:
        try:
            return self._port.dsr if line == "dsr" else self._port.cts
        except OSError as error:
            if error.errno in (errno.ENOTTY, errno.EINVAL):
                raise OSError(f"it has no {line.upper()} line") from error
            raise

    def discard_input(self) -> None:
        with _as_os_error():
            self._port.reset_input_buffer()

    def discard_output(self) -> None:
        with _as_os_error():
            self._port.reset_output_buffer()

    def close(self) -> None:
        self._port.close()
