"""The cable by which the Pi is a USB device, which its keyboard and its serial port share."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

NO_HOST = "no till is attached to the USB port, or it is asleep"


@dataclass(frozen=True)
class Gadget:
    """The Pi's USB device controller, as sysfs shows it."""

    root: Path = Path("/")

    def controllers(self) -> list[Path]:
        return sorted(self.root.glob("sys/class/udc/*"))

    def has_host(self) -> bool | None:
        """None if the kernel does not say. A Pi may take a pulled cable for a host asleep."""
        controllers = self.controllers()
        if not controllers:
            return None
        return any(
            _word_in(controller / "state") == "configured"
            and _word_in(controller / "function") != ""  # The state may outlast the gadget.
            and _word_in(controller / "gadget/suspended") != "1"
            for controller in controllers
        )

    @property
    def requests(self) -> Path:
        """A FIFO that systemd/gadget.sh reads, as root."""
        return self.root / "run/scanstation-gadget/replug"

    def replug(self) -> bool:
        """Have the host see the cable pulled for a second. False if nobody is there to do it.

        Nothing else takes back what has been queued for the host, or lifts a key without it.
        """
        with suppress(OSError):
            descriptor = os.open(self.requests, os.O_WRONLY | os.O_NONBLOCK)
            try:
                return bool(os.write(descriptor, b"\n"))
            finally:
                os.close(descriptor)
        return False


def _word_in(path: Path) -> str | None:
    with suppress(OSError):
        return path.read_text().strip()
    return None
