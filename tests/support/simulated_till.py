"""Twins of the keyboard gadget and of a serial port, each with the till at its other end."""

import errno
import math
from dataclasses import dataclass, field

from hw.till.keymaps import CAPS_LOCK
from hw.till.serial_sender import GADGET_QUEUE


@dataclass
class SimulatedHid:
    """Stands in for a `HidNode`. `reports` are those that have reached the host.

    Attributes:
        polls: How many more reports the host will collect.
        attached: False for a host that has let go of the device.
        can_replug: Whether systemd/gadget.sh is there.
        tells_lights, obeys_caps_lock: Some hosts do not.
    """

    polls: float = math.inf
    attached: bool = True
    can_replug: bool = True
    caps_lock: bool = False
    tells_lights: bool = True
    obeys_caps_lock: bool = True
    reports: list[bytes] = field(default_factory=list)
    _queued: bytes | None = None
    _lights: int | None = None

    def set_caps_lock(self, on: bool) -> None:
        self.caps_lock = on
        self._lights = 2 * on if self.tells_lights else None

    def unplug(self) -> None:
        """The host lifts every key of a keyboard that has gone."""
        self.attached, self._queued = False, None
        self.reports.append(bytes(8))

    def write(self, report: bytes) -> None:
        if not self.attached:
            raise OSError(errno.ESHUTDOWN, "no host")
        if self._queued:
            raise BlockingIOError(errno.EAGAIN, "a report is queued")
        self._queued = report

    def collected(self, timeout: float) -> bool:
        if self._queued and self.polls > 0:
            report, self._queued = self._queued, None
            self.polls -= 1
            self.reports.append(report)
            if report[2] == CAPS_LOCK.key and self.obeys_caps_lock:
                self.set_caps_lock(not self.caps_lock)
        return self._queued is None

    def lights(self, timeout: float) -> int | None:
        lights, self._lights = self._lights, None
        return lights

    @property
    def gadget(self):
        return self

    def has_host(self) -> bool | None:
        return self.attached

    def replug(self) -> bool:
        if self.can_replug:
            self.unplug()
            self.attached = True
        return self.can_replug

    def close(self) -> None:
        """What is queued stays so."""


@dataclass
class SimulatedPort:
    """Stands in for a `SerialNode`. `received` is what has reached the till.

    Attributes:
        reads: How many more bytes the till will take.
        raised: Its handshake lines that are up.
    """

    is_gadget: bool = False
    reads: float = math.inf
    raised: tuple[str, ...] = ()
    attached: bool = True
    can_replug: bool = True
    received: bytes = b""
    _waiting: bytes = b""

    def write(self, data: bytes) -> int:
        self._waiting += data
        return len(data)

    def unsent(self) -> int:
        count = int(min(self.reads, len(self._waiting)))
        self.reads -= count
        self.received += self._waiting[:count]
        self._waiting = self._waiting[count:]
        return max(0, len(self._waiting) - GADGET_QUEUE * self.is_gadget)

    def is_raised(self, line: str) -> bool:
        return line in self.raised

    def discard_input(self) -> None:
        """This till sends nothing."""

    def discard_output(self) -> None:
        if not self.is_gadget:
            self._waiting = b""

    @property
    def gadget(self):
        return self

    def has_host(self) -> bool | None:
        return self.attached

    def replug(self) -> bool:
        if self.can_replug:
            self._waiting = b""
        return self.can_replug

    def close(self) -> None:
        """What is queued stays so."""
