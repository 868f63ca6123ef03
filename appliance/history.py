"""The stored scans: the scan loop writes them, and any thread or process reads them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from appliance import database, export
from appliance.scan import Scan, now, timestamp

if TYPE_CHECKING:
    from decoder import Barcode

_COLUMNS = ", ".join(field.name for field in fields(Scan))
_LARGEST_ID = 2**63 - 1
# Rows fetched at a time by an export. Between batches it holds no lock, so a stalled download
# cannot keep SQLite from folding its log back into the file.
_BATCH = 1000
_CONFIDENCE_DECIMALS = 3
# The lengths at which a number can be a whole GTIN, with or without its leading zeros.
_GTIN_LENGTHS = range(8, 15)


class Recorder:
    """Writes scans, creating the history if there is none. For use by one thread."""

    def __init__(
        self,
        folder: Path,
        station: str,
        *,
        clock: Callable[[], datetime] = now,
        lock_patience: float = database.LOCK_PATIENCE,
    ) -> None:
        self._path = folder / database.FILE_NAME
        self._station = station
        self._clock = clock
        self._connection = database.open_to_write(self._path, lock_patience)

    def add(self, code: Barcode, frame: int) -> Scan:
        """Return once the scan is on the disk, or raise HistoryError."""
        row = (
            timestamp(self._clock()),
            self._station,
            frame,
            code.text,
            str(code.symbology),
            code.gtin,
            code.addon,
            round(float(code.confidence), _CONFIDENCE_DECIMALS),
        )
        with database.reported("write to", self._path):
            cursor = self._connection.execute(
                f"INSERT INTO scans ({_COLUMNS}) VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", row
            )
        assert cursor.lastrowid is not None
        return Scan(cursor.lastrowid, *row)

    def close(self) -> None:
        self._connection.close()


class History:
    """Reads scans. Each query has a connection of its own, so it never holds up the writer."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / database.FILE_NAME

    def exists(self) -> bool:
        """False if no station has run here. Raises HistoryError for a file that is not ours."""
        with database.reported("read", self._path):
            try:
                self._path.stat()  # Path.exists would hide a folder that we may not enter.
            except FileNotFoundError:
                return False
            with closing(database.open_to_read(self._path)) as connection:
                return database.version_of(connection, self._path) > 0

    def last_id(self) -> int:
        """The newest scan's id, or 0."""
        return max((scan.id for scan in self.newest(1)), default=0)

    def newest(
        self, limit: int, *, before: int | None = None, after: int = 0, search: str = ""
    ) -> list[Scan]:
        """A page of the scans with ids between `after` and `before`, newest first."""
        return self._select(after, _LARGEST_ID if before is None else before, search, "DESC", limit)

    def oldest(self, *, after: int = 0, search: str = "") -> Iterator[Scan]:
        """Every scan stored so far with an id above `after`, oldest first, in constant memory."""
        before = self.last_id() + 1
        while batch := self._select(after, before, search, "ASC", _BATCH):
            yield from batch
            after = batch[-1].id

    def csv(self, *, search: str = "", spreadsheet: bool = False) -> Iterator[str]:
        return export.csv_chunks(self.oldest(search=search), spreadsheet=spreadsheet)

    def _select(self, after: int, before: int, search: str, order: str, limit: int) -> list[Scan]:
        matches, terms = _matching(search)
        query = (
            f"SELECT {_COLUMNS} FROM scans WHERE id > ? AND id < ? AND ({matches})"
            f" ORDER BY id {order} LIMIT ?"
        )
        with (
            database.reported("read", self._path),
            closing(database.open_to_read(self._path)) as connection,
        ):
            return [Scan(*row) for row in connection.execute(query, (after, before, *terms, limit))]


def _matching(search: str) -> tuple[str, tuple[str, ...]]:
    """A condition and its parameters. `instr`, unlike LIKE, knows no wildcards."""
    search = search.strip()
    if not search:
        return "1", ()
    # Numbers are printed in groups under the bars, and ISBNs with hyphens.
    digits = search.replace(" ", "").replace("-", "")
    if not (digits.isascii() and digits.isdigit()):
        return "instr(lower(text), lower(?))", (search,)
    gtin = digits.zfill(_GTIN_LENGTHS[-1]) if len(digits) in _GTIN_LENGTHS else ""
    return "instr(text, ?) OR instr(text, ?) OR gtin = ?", (search, digits, gtin)
