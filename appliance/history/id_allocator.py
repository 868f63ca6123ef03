"""Remembers, outside the history, which ids are spent: the history may be damaged or restored."""

from contextlib import suppress
from pathlib import Path

from appliance.core.errors import DamageError, StorageError
from appliance.core.number_file import NumberFile
from appliance.history import schema
from appliance.storage import database, quarantine

FILE_NAME = "last-id"
# Ids set aside by one synced write. A history that has lost scans skips at most this many.
BLOCK = 1000
_LAYOUT = "used {:018d}\nreserved {:018d}\n"
_PATTERN = r"used (\d{18})\nreserved (\d{18})\n"
# No stored scan is shorter, in bytes: its time alone takes 24.
_SHORTEST_ROW = 32


class IdAllocator:
    """The record, kept outside the history, of which scan ids are spent.

    No id above `reserved` has been given out. `used` is the last, or an earlier one.

    Only `reserved` is synced, once in a block, so that a scan waits for no second sync.
    """

    def __init__(self, folder: Path) -> None:
        self._file = NumberFile(folder / FILE_NAME, _LAYOUT, _PATTERN)
        self.used = self.reserved = 0

    def load(self) -> None:
        """What is known already still counts, should the file have been lost since."""
        used, reserved = self._file.read() or (0, 0)
        self.used, self.reserved = max(self.used, used), max(self.reserved, reserved)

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
        self._file.write(used, reserved, synced=synced)
        self.used, self.reserved = used, reserved


def has_lost_scans(path: Path, used: int) -> bool:
    """True if the history ends before the id `used`, and is not a backup that was put there.

    Raises DamageError if its log may still hold those scans. SQLite reads a log only up to its
    first spoilt page, says nothing, and lets the next writer destroy the rest.
    """
    if not (used and path.exists()):
        return used > 0
    with database.reading(path) as reader:
        last = (
            database.last_given_id(reader, "scans")
            if database.version_of(reader, path, schema.SCHEMA)
            else 0
        )
        if last >= used:
            return False
        if database.has_log(path):
            raise DamageError(f"the log of {path} ends at scan {last}, but {used} was stored")
        # A station's own file is in WAL mode from its first write, and a backup is not.
        is_backup = reader.execute("PRAGMA journal_mode").fetchone() != ("wal",)
        return not (is_backup and database.version_of(reader, path, schema.SCHEMA))


def highest_possible_id(path: Path) -> int:
    """With no record of the ids: what the history still says, or as many rows as would fit."""
    highest = sum(part.stat().st_size for part in quarantine.parts_of(path)) // _SHORTEST_ROW
    with suppress(StorageError), database.reading(path) as connection:
        highest = max(highest, database.last_given_id(connection, "scans"))
    return highest
