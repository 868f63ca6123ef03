"""Two small files beside the sales, which tell what became of the basket that is stored there.

The marker outlasts a run only if that run ended while it was filling baskets. Without it, the scans
after the basket's position were made while the kiosk was off or had a fault. The other file holds
the serial of the last state that was stored, which gives away a sales file that is older.
"""

import os
from contextlib import suppress
from pathlib import Path

from appliance.core.disk import sync
from appliance.core.number_file import NumberFile

_MARKER = "kiosk-running"


def is_placed(folder: Path) -> bool:
    return os.path.exists(folder / _MARKER)  # noqa: PTH110  Path.exists may raise.


def place(folder: Path) -> None:
    """Raises OSError."""
    (folder / _MARKER).touch()
    sync(folder)


def remove(folder: Path) -> None:
    """This works on a full disk. Where it fails, no scan can be stored either."""
    with suppress(OSError):
        (folder / _MARKER).unlink()
        sync(folder)


def last_serial(folder: Path) -> int:
    """The one that was noted last, or an earlier one after a power cut."""
    with suppress(OSError):
        return (serial_file(folder).read() or [0])[0]
    return 0


def serial_file(folder: Path) -> NumberFile:
    """It is not synced, so that a beep waits for no second sync."""
    return NumberFile(folder / "kiosk-serial", "{:019d}", r"(\d{19})")
