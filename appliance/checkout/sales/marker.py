"""A file that outlasts a run only if that run ended while it was filling baskets.

Without it, the scans after the basket's position were made while the kiosk was off or had a fault.
It holds the id of the last scan that was dealt with, which gives away a sales file that is older.
"""

import os
from contextlib import suppress
from pathlib import Path

from appliance.core.disk import sync

_FILE_NAME = "kiosk-running"
# Of fixed length, so that a rewrite needs no space and is never torn.
_DIGITS = 19


def read(folder: Path) -> int | None:
    """The id that was noted last, or an earlier one after a power cut. None with no marker."""
    try:
        noted = (folder / _FILE_NAME).read_bytes()[:_DIGITS]
    except OSError:
        return None
    return int(noted) if noted.isdigit() else 0


def note(folder: Path, scan_id: int, *, synced: bool) -> None:
    """Place the marker, or bring it up to date. Raises OSError."""
    path = folder / _FILE_NAME
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
        file.write(b"%0*d" % (_DIGITS, scan_id))
    if synced:
        sync(path)
        sync(folder)


def remove(folder: Path) -> None:
    """This works on a full disk. Where it fails, no scan can be stored either."""
    with suppress(OSError):
        (folder / _FILE_NAME).unlink()
        sync(folder)
