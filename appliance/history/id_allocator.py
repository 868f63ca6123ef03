"""Remembers, outside the history, which ids are spent: the history may be damaged or restored."""

import os
import re
from pathlib import Path

from appliance.core.disk import sync

FILE_NAME = "last-id"
# Ids set aside by one synced write. A history that has lost scans skips at most this many.
BLOCK = 1000
# Of fixed length and within one sector, so that a rewrite needs no space and is never torn.
_LAYOUT = "used {:018d}\nreserved {:018d}\n"
_PATTERN = re.compile(rb"used (\d{18})\nreserved (\d{18})\n")
_LENGTH = len(_LAYOUT.format(0, 0))


class IdAllocator:
    """No id above `reserved` has been given out. `used` is the last, or an earlier one.

    Only `reserved` is synced, once in a block, so that a scan waits for no second sync.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self.used = self.reserved = 0

    def load(self) -> None:
        """What is known already still counts, should the file have been lost since."""
        try:
            with self._path.open("rb") as file:
                found = _PATTERN.match(file.read(_LENGTH))
        except FileNotFoundError:
            return
        if found:
            self.used = max(self.used, int(found[1]))
            self.reserved = max(self.reserved, int(found[2]))

    def reserve_after(self, last: int) -> None:
        """Return once the block of ids that follows `last` is reserved on the disk."""
        self._write(last, max(self.reserved, last + BLOCK), synced=True)

    def spend_through(self, last: int) -> None:
        """Return once the disk says that no id up to `last`, and no reserved one, may be used."""
        last = max(last, self.reserved)
        self._write(last, last, synced=True)

    def note(self, used: int) -> None:
        self.used = used
        self._write(used, max(self.reserved, used), synced=False)

    def _write(self, used: int, reserved: int, *, synced: bool) -> None:
        with os.fdopen(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            file.write(_LAYOUT.format(used, reserved).encode())
        if synced:
            sync(self._path)
            sync(self._path.parent)
        self.used, self.reserved = used, reserved
