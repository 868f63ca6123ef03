"""A file that outlasts a run only if that run ended while it was filling baskets.

Without it, the scans after the basket's position were made while the kiosk was off or had a fault.
"""

from contextlib import suppress
from pathlib import Path

from appliance.core.disk import sync

_FILE_NAME = "kiosk-running"


def is_set(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / _FILE_NAME).exists()
    return False


def place(folder: Path) -> None:
    """Raises OSError."""
    (folder / _FILE_NAME).touch()
    sync(folder)


def remove(folder: Path) -> None:
    """This works on a full disk. Where it fails, no scan can be stored either."""
    with suppress(OSError):
        (folder / _FILE_NAME).unlink()
        sync(folder)
