"""A small file of numbers, which is rewritten in place."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from appliance.core.disk import sync

_SECTOR = 512


@dataclass(frozen=True)
class NumberFile:
    """Of fixed length and within one sector, so that a rewrite needs no space and is never torn.

    `layout` formats the numbers, and the groups of `pattern` find them. Its methods raise OSError.
    """

    path: Path
    layout: str
    pattern: str

    def read(self) -> list[int] | None:
        """None if there is no file. A garbled one gives zeros."""
        try:
            with self.path.open("rb") as file:
                # It may have been typed, in an editor that adds a byte-order mark or writes UTF-16.
                text = file.read(_SECTOR).decode("ascii", "ignore").replace("\0", "")
        except FileNotFoundError:
            return None
        found = re.match(self.pattern, text)
        return list(map(int, found.groups())) if found else [0] * re.compile(self.pattern).groups

    def write(self, *numbers: int, synced: bool = False) -> None:
        """Unless it is synced, a power cut may leave earlier numbers."""
        with os.fdopen(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            file.write(self.layout.format(*numbers).encode())
            file.truncate()
        if synced:
            sync(self.path)
            sync(self.path.parent)
