"""How far an output has come in the history."""

import os
import re
from pathlib import Path

from appliance.core.disk import sync

FOLDER = "outputs"
# Of fixed length and within one sector, so that a rewrite needs no space and is never torn.
_LAYOUT = "through {:018d}\n"
# The owner may have typed it, in an editor that adds a byte-order mark or writes UTF-16.
_PATTERN = re.compile(r"\s*through\s+([0-9]{1,18})\s*", re.IGNORECASE)


class Position:
    """The id of the last scan that an output has dealt with. Its methods may raise OSError."""

    def __init__(self, data_folder: Path, output: str) -> None:
        self.path = data_folder / FOLDER / output

    def load(self) -> int | None:
        """None if the output has never run. A garbled file gives 0: all is to be done again."""
        try:
            found = _PATTERN.fullmatch(self.path.read_text("ascii", "ignore").replace("\0", ""))
        except FileNotFoundError:
            return None
        return int(found[1]) if found else 0

    def save(self, through: int, *, synced: bool = False) -> None:
        """Unless it is synced, a power cut may leave an earlier position."""
        self.path.parent.mkdir(exist_ok=True)
        with os.fdopen(os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            file.write(_LAYOUT.format(through).encode())
            file.truncate()
        if synced:
            for path in self.path, self.path.parent, self.path.parent.parent:
                sync(path)
