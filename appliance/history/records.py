"""The stored scans: the scan loop writes them, and any thread or process reads them."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from appliance.core import disk
from appliance.core.errors import DamageError
from appliance.core.scan import Scan, now, timestamp
from appliance.history import export, schema
from appliance.storage import database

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

# A piece of SQL and its parameters.
_Condition = tuple[str, tuple[str, ...]]


class Recorder:
    """Writes scans, creating the history if there is none. For use by one thread."""

    def __init__(
        self,
        folder: Path,
        station: str,
        *,
        clock: Callable[[], datetime] = now,
        lock_timeout: float = database.LOCK_TIMEOUT,
    ) -> None:
        self.path = folder / schema.FILE_NAME
        self.commits_since_checkpoint = 0
        self._lock_timeout = lock_timeout
        self._station = station
        self._clock = clock
        self._connection = database.open_to_write(self.path, schema.SCHEMA, lock_timeout)
        self._identity = disk.identity(self.path)

    def add(
        self, code: Barcode, frame: int, *, batch: str | None = None, expiry: str | None = None
    ) -> Scan:
        """Return once the scan is on the disk, or raise StorageError."""
        row = (
            timestamp(self._clock()),
            self._station,
            frame,
            code.text,
            str(code.symbology),
            code.gtin,
            code.addon,
            round(float(code.confidence), _CONFIDENCE_DECIMALS),
            batch,
            expiry,
        )
        with database.reported("write to", self.path):
            cursor = self._connection.execute(
                f"INSERT INTO scans ({_COLUMNS}) VALUES (NULL{', ?' * len(row)})", row
            )
        self.commits_since_checkpoint += 1
        assert cursor.lastrowid is not None
        return Scan(cursor.lastrowid, *row)

    def amend(self, scan: Scan) -> None:
        """Store the add-on, the batch and the expiry that a scan has gained since it was added."""
        with database.reported("write to", self.path):
            self._connection.execute(
                "UPDATE scans SET addon = ?, batch = ?, expiry = ? WHERE id = ?",
                (scan.addon, scan.batch, scan.expiry, scan.id),
            )
        self.commits_since_checkpoint += 1

    def first_id(self) -> int:
        """The oldest scan's id, or 0."""
        with database.reported("read", self.path):
            return self._connection.execute("SELECT min(id) FROM scans").fetchone()[0] or 0

    def last_given_id(self) -> int:
        with database.reported("read", self.path):
            return schema.last_given_id(self._connection)

    def skip_ids_through(self, last: int) -> None:
        with database.reported("write to", self.path), self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            connection.execute("DELETE FROM sqlite_sequence WHERE name = 'scans'")
            connection.execute("INSERT INTO sqlite_sequence VALUES ('scans', ?)", (last,))

    def delete_oldest(self, count: int, *, through: int) -> int:
        """Delete up to `count` scans, none with an id above `through`. Gives how many."""
        oldest = "SELECT id FROM scans WHERE id <= ? ORDER BY id LIMIT ?"
        with self._without_waiting() as connection:
            cursor = connection.execute(
                f"DELETE FROM scans WHERE id IN ({oldest})", (through, count)
            )
        self.commits_since_checkpoint += 1
        return cursor.rowcount

    def checkpoint(self) -> None:
        """Fold as much of the log into the file as no reader needs."""
        with self._without_waiting() as connection:
            connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        self.commits_since_checkpoint = 0

    def check_writable(self) -> None:
        """Make a real commit that changes nothing."""
        with self._without_waiting() as connection:
            connection.execute(f"PRAGMA application_id = {schema.SCHEMA.application_id}")

    def check_in_place(self) -> None:
        database.require_in_place(self.path, self._identity)

    def check_readable(self) -> None:
        """Through a new connection: this one has the pages that it needs in memory."""
        self.check_in_place()
        with database.reading(self.path) as reader:
            database.version_of(reader, self.path, schema.SCHEMA)
            reader.execute("SELECT max(id) FROM scans").fetchone()

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _without_waiting(self) -> Iterator[sqlite3.Connection]:
        """Only a scan is worth holding up the loop for another program's lock."""
        with database.reported("write to", self.path):
            self._connection.execute("PRAGMA busy_timeout = 0")
            try:
                yield self._connection
            finally:
                self._connection.execute(f"PRAGMA busy_timeout = {self._lock_timeout * 1000:.0f}")


class History:
    """Reads scans. Each query has a connection of its own, so it never holds up the writer."""

    def __init__(self, folder: Path, on_damage: Callable[[], None] = lambda: None) -> None:
        self._path = folder / schema.FILE_NAME
        self._on_damage = on_damage

    def exists(self) -> bool:
        """False if no station has run here. Raises StorageError for a file that is not ours."""
        if not database.exists(self._path):
            return False
        with database.reading(self._path) as connection:
            return database.version_of(connection, self._path, schema.SCHEMA) > 0

    def last_id(self) -> int:
        """The newest scan's id, or 0."""
        return max((scan.id for scan in self.newest(1)), default=0)

    def count(self, *, after: int = 0) -> int:
        """How many scans have an id above `after`."""
        with self._reading() as connection:
            query = "SELECT count(*) FROM scans WHERE id > ?"
            return int(connection.execute(query, (after,)).fetchone()[0])

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        after: int = 0,
        search: str = "",
        gtins: Collection[str] = (),
    ) -> list[Scan]:
        """A page of the scans with ids between `after` and `before`, newest first.

        A `search` also finds the scans of the products in `gtins`, which have 14 digits.
        """
        before = _LARGEST_ID if before is None else before
        return self._select(after, before, _matching(search, gtins), "DESC", limit)

    def oldest(
        self, *, after: int = 0, search: str = "", gtins: Collection[str] = ()
    ) -> Iterator[Scan]:
        """Every scan stored so far with an id above `after`, oldest first, in constant memory."""
        before, matching = self.last_id() + 1, _matching(search, gtins)
        while batch := self._select(after, before, matching, "ASC", _BATCH):
            yield from batch
            after = batch[-1].id

    def csv(
        self, *, search: str = "", gtins: Collection[str] = (), spreadsheet: bool = False
    ) -> Iterator[str]:
        return export.csv_chunks(self.oldest(search=search, gtins=gtins), spreadsheet=spreadsheet)

    def _select(
        self, after: int, before: int, matching: _Condition, order: str, limit: int
    ) -> list[Scan]:
        matches, terms = matching
        with self._reading() as connection:
            query = (
                f"SELECT {', '.join(schema.scan_columns(connection))} FROM scans"
                f" WHERE id > ? AND id < ? AND ({matches}) ORDER BY id {order} LIMIT ?"
            )
            rows = connection.execute(query, (after, before, *terms, limit)).fetchall()
        return [Scan(*row) for row in rows]

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with database.reading(self._path) as connection:
                yield connection
        except DamageError:
            self._on_damage()
            raise


def _matching(search: str, gtins: Collection[str]) -> _Condition:
    condition, terms = _containing(search)
    if not gtins:
        return condition, terms
    # As one parameter, since a statement may have only so many.
    listed = "gtin IN (SELECT value FROM json_each(?))"
    return f"({condition}) OR {listed}", (*terms, json.dumps(list(gtins)))


def _containing(search: str) -> _Condition:
    """`instr`, unlike LIKE, knows no wildcards."""
    search = search.strip()
    if not search:
        return "1", ()
    # Numbers are printed in groups under the bars, and ISBNs with hyphens.
    digits = search.replace(" ", "").replace("-", "")
    if not (digits.isascii() and digits.isdigit()):
        # Most scans are of these, which hold only digits. Passing them over is twice as quick.
        lettered = "symbology != 'EAN-13' AND symbology != 'UPC-A'"
        return f"{lettered} AND instr(lower(text), lower(?))", (search,)
    tests = [("instr(text, ?)", form) for form in {search, digits}]
    if len(digits) in _GTIN_LENGTHS:
        tests.append(("gtin = ?", digits.zfill(_GTIN_LENGTHS[-1])))
    conditions, terms = zip(*tests, strict=True)
    return " OR ".join(conditions), terms
