"""Notices a history that has lost scans, and moves a damaged one out of the way, whole."""

import itertools
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from appliance.core.disk import sync
from appliance.core.errors import DamageError, StorageError
from appliance.core.scan import file_stamp
from appliance.storage import database

FOLDER_PREFIX = "damaged-"
# No stored scan is shorter, in bytes: its time alone takes 24.
_SHORTEST_ROW = 32


def has_lost_scans(path: Path, used: int) -> bool:
    """True if the history ends before the id `used`, and is not a backup that was put there.

    Raises DamageError if its log may still hold those scans. SQLite reads a log only up to its
    first spoilt page, says nothing, and lets the next writer destroy the rest.
    """
    if not (used and path.exists()):
        return used > 0
    with database.reported("read", path), closing(database.open_to_read(path)) as reader:
        last = database.last_given_id(reader) if database.version_of(reader, path) else 0
        if last >= used:
            return False
        if database.has_log(path):
            raise DamageError(f"the log of {path} ends at scan {last}, but {used} was stored")
        # A station's own file is in WAL mode from its first write, and a backup is not.
        is_backup = reader.execute("PRAGMA journal_mode").fetchone() != ("wal",)
        return not (is_backup and database.version_of(reader, path))


def set_aside(path: Path, moment: datetime) -> Path:
    """Give the new folder that holds the files.

    Call it before closing a connection: SQLite leaves a file alone once it has moved, and would
    otherwise fold the log into the damage.
    """
    shelter = _new_folder(path.parent, FOLDER_PREFIX + file_stamp(moment))
    with database.MOVING:
        for part in _parts(path):
            part.rename(shelter / part.name)
    sync(shelter)
    sync(path.parent)
    return shelter


def highest_possible_id(path: Path) -> int:
    """For a history with no ledger: what it still says, or else as many rows as would fit."""
    highest = sum(part.stat().st_size for part in _parts(path)) // _SHORTEST_ROW
    with (
        suppress(StorageError),
        database.reported("read", path),
        closing(database.open_to_read(path)) as connection,
    ):
        highest = max(highest, database.last_given_id(connection))
    return highest


def _parts(path: Path) -> list[Path]:
    """The log first: left behind by a power cut, it would be deleted as a stray."""
    names = (path.name + suffix for suffix in ("-wal", "-journal", "-shm", ""))
    return [part for part in map(path.with_name, names) if part.exists()]


def _new_folder(parent: Path, name: str) -> Path:
    """A clock that has jumped back may give the same name again."""
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    folder = next(folder for folder in map(parent.joinpath, names) if not folder.exists())
    folder.mkdir()
    return folder
