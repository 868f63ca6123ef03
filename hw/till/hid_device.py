"""The kernel's HID gadget, which holds one report at a time until the host polls for it."""

import os
import select
import stat
from contextlib import suppress
from pathlib import Path

from hw.till.usb_gadget import Gadget

REPORT_LENGTH = 8
# The kernel keeps no more reports from the host than this.
_WAITING_REPORTS = 4


class HidNode:
    """The device to which keyboard reports are written. Its methods may raise OSError.

    Its node is /dev/hidgN. A terminal or a FIFO can stand in for it.
    """

    def __init__(self, path: str, gadget: Gadget) -> None:
        mode = Path(path).stat().st_mode
        # As `echo >/dev/hidg0` leaves one if there is no gadget. It would swallow every scan.
        if not (stat.S_ISCHR(mode) or stat.S_ISFIFO(mode)):
            raise OSError("it is not a device")
        self._two_way = stat.S_ISCHR(mode)
        access = os.O_RDWR if self._two_way else os.O_WRONLY
        self._descriptor = os.open(path, access | os.O_NONBLOCK | os.O_NOCTTY)
        self.gadget = gadget

    def write(self, report: bytes) -> None:
        """Queue the report, without waiting."""
        if os.write(self._descriptor, report) != len(report):
            raise OSError("it took only a part of a report")

    def collected(self, timeout: float) -> bool:
        """Wait until no report is queued."""
        return self._await(select.POLLOUT, timeout)

    def lights(self, timeout: float) -> int | None:
        """The newest bits that the host has sent for the LEDs since the last call, if any."""
        newest = None
        if self._two_way and self._await(select.POLLIN, timeout):
            with suppress(BlockingIOError):
                for _ in range(_WAITING_REPORTS):
                    report = os.read(self._descriptor, REPORT_LENGTH)
                    newest = report[0] if report else newest
        return newest

    def close(self) -> None:
        os.close(self._descriptor)

    def _await(self, event: int, timeout: float) -> bool:
        poll = select.poll()
        poll.register(self._descriptor, event)
        ready = poll.poll(1000 * timeout)
        if ready and ready[0][1] & (select.POLLERR | select.POLLHUP):
            raise OSError("its other end has gone")
        return bool(ready)
