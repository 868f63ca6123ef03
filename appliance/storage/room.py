"""Keeps an import or an upgrade from taking the room on the disk that scanning needs."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from appliance.core import disk
from appliance.core.errors import DiskFullError

# Bytes of log at which SQLite folds it into its file: 1,000 pages.
USUAL_LOG = 4_200_000
# Bytes that stay free: for the logs of the history and the sales, and then some days of scans.
RESERVE = 12 * disk.MEGABYTE
# Bytes that a write may take even of those. A new file's tables fit, so a station can start.
_SMALL_WRITE = 250_000
# Steps of SQLite's machine between looks at the disk: some hundred rows.
_STEPS = 2000


class Room:
    """What one piece of work may take of a folder's disk, from now on."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._free = disk.free_bytes(folder)
        self._least = min(RESERVE, self._free - _SMALL_WRITE)

    def require(self, size: int) -> None:
        """Raises DiskFullError unless so many more bytes fit."""
        if self._lacks(size):
            raise self._refusal()

    @contextmanager
    def watching(self, connection: sqlite3.Connection) -> Iterator[None]:
        """Ends a statement with DiskFullError once the room is used up, also by temporary files."""
        is_short = False

        def look() -> bool:
            nonlocal is_short
            return (is_short := self._lacks(0))

        connection.set_progress_handler(look, _STEPS)
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_INTERRUPT:
                raise
            # Ctrl-C is raised within `look`, where sqlite3 swallows it and ends the statement.
            raise self._refusal() if is_short else KeyboardInterrupt from error
        finally:
            connection.set_progress_handler(None, 0)

    def _lacks(self, size: int) -> bool:
        return disk.free_bytes(self._folder) - size < self._least

    def _refusal(self) -> DiskFullError:
        return DiskFullError(
            f"the disk of {self._folder} is full: this needs more than the"
            f" {self._free // disk.MEGABYTE} MB that are free, of which"
            f" {RESERVE // disk.MEGABYTE} MB are kept for scanning. Nothing was changed"
        )


@contextmanager
def big_write(connection: sqlite3.Connection, path: Path, name: str = "main") -> Iterator[None]:
    """One transaction of any size on the file that the connection knows by this name.

    It commits only if the log can then be folded into the file, and leaves the log empty either
    way. Raises DiskFullError or sqlite3.Error.
    """
    # Debian's SQLite would write each page that is freed to the log, all in one step.
    (erases,) = connection.execute(f"PRAGMA {name}.secure_delete").fetchone()
    connection.execute(f"PRAGMA {name}.secure_delete = FAST")
    try:
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            room = Room(path.parent)
            with room.watching(connection):
                yield
            (pages,) = connection.execute(f"PRAGMA {name}.page_count").fetchone()
            (page_size,) = connection.execute(f"PRAGMA {name}.page_size").fetchone()
            room.require(pages * page_size - path.stat().st_size)
    finally:
        with suppress(sqlite3.Error):  # A later write cuts the log down to its usual size.
            connection.execute(f"PRAGMA {name}.secure_delete = {erases}")
            connection.execute(f"PRAGMA {name}.wal_checkpoint(TRUNCATE)").fetchall()
