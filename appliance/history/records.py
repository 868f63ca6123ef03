"""The stored scans: the scan loop writes them, and any thread or process reads them."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from appliance.core import disk
from appliance.core.errors import DamageError
from appliance.core.scan import Scan, now, timestamp
from appliance.history import schema, stocktakes, totals
from appliance.history.chart import Chart, chart
from appliance.history.selection import EVERY_SCAN, LARGEST_ID, Plan, Selection
from appliance.history.stocktakes import Stocktake, Writer
from appliance.history.totals import Tally
from appliance.storage import database

if TYPE_CHECKING:
    from decoder import Barcode

_COLUMNS = ", ".join(field.name for field in fields(Scan))
# Rows fetched at a time by an export. Between batches it holds no lock, so a stalled download
# cannot keep SQLite from folding its log back into the file.
_BATCH = 1000
_CONFIDENCE_DECIMALS = 3
# Commits, since a step of pruning may write several times as many pages as a scan does.
_PRUNING_COUNTS_AS = 4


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
        self,
        code: Barcode,
        frame: int,
        *,
        batch: str | None = None,
        expiry: str | None = None,
        counted: bool = False,
    ) -> Scan:
        """Return once the scan is on the disk, or raise StorageError.

        One that is `counted` gets a quantity, and joins the present stocktake.
        """
        place = 0, timestamp(self._clock()), self._station, frame
        confidence = round(float(code.confidence), _CONFIDENCE_DECIMALS)
        read = code.text, str(code.symbology), code.gtin, code.addon, confidence
        row = *place, *read, batch, expiry
        scan = Scan(*row)
        if not counted:
            with self._transaction():
                return self._insert(scan)
        with self.stocktake() as stocktake:
            quantity = stocktake.take_quantity() * scan.count
            return stocktake.book(self._insert(replace(scan, quantity=quantity)))

    def take_back(self, frame: int) -> Scan | None:
        """Store the opposite of the stocktake's last item, if it has one."""
        with self.stocktake() as stocktake:
            if (item := stocktake.last_item()) is None:
                return None
            anew = replace(item, time=timestamp(self._clock()), station=self._station, frame=frame)
            opposite = replace(anew, quantity=-(item.quantity or 0), undoes=item.id)
            return stocktake.book(self._insert(opposite))

    @contextmanager
    def stocktake(self) -> Iterator[Writer]:
        """What is done to it is one commit."""
        with self._transaction() as connection:
            yield Writer(connection, timestamp(self._clock()))

    def note_refusal(self, scan: Scan, reason: str | None) -> None:
        """By its time too, since the history may have been replaced."""
        with self._without_waiting() as connection:
            query = "UPDATE scans SET refused = ? WHERE id = ? AND time = ?"
            connection.execute(query, (reason, scan.id, scan.time))
        self.commits_since_checkpoint += 1

    def amend(self, scan: Scan) -> None:
        """Store what a later read has added to a scan, and count it by that."""
        with self._transaction() as connection:
            query = "SELECT 1 FROM scans WHERE id = :id AND time = :time"
            if not connection.execute(query, vars(scan)).fetchone():
                return  # The history has been replaced.
            scan = stocktakes.recount(connection, scan)
            connection.execute(
                "UPDATE scans SET text = :text, symbology = :symbology, addon = :addon,"
                " batch = :batch, expiry = :expiry, quantity = :quantity WHERE id = :id",
                vars(scan),
            )
            connection.execute(schema.NOTE_CODES.format("id = ?"), (scan.id,))

    def first_id(self) -> int:
        """The oldest scan's id, or 0."""
        with database.reported("read", self.path):
            return self._connection.execute("SELECT min(id) FROM scans").fetchone()[0] or 0

    def last_given_id(self) -> int:
        with database.reported("read", self.path):
            return database.last_given_id(self._connection, "scans")

    def skip_ids_through(self, last: int) -> None:
        with self._transaction() as connection:
            database.skip_ids(connection, "scans", last)

    def delete_oldest(self, count: int, *, through: int) -> int:
        """Delete up to `count` scans, none with an id above `through`. Gives how many."""
        oldest = "SELECT max(id) FROM (SELECT id FROM scans WHERE id <= ? ORDER BY id LIMIT ?)"
        with self._without_waiting() as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            last = connection.execute(oldest, (through, count)).fetchone()
            connection.execute(
                "DELETE FROM codes WHERE last_id <= ?1"
                f" AND code IN (SELECT {schema.CODE} FROM scans WHERE id <= ?1)",
                last,
            )
            cursor = connection.execute("DELETE FROM scans WHERE id <= ?", last)
        self.commits_since_checkpoint += _PRUNING_COUNTS_AS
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

    def _insert(self, scan: Scan) -> Scan:
        """Gives it its id."""
        row = tuple(vars(scan).values())[1:]
        query = f"INSERT INTO scans ({_COLUMNS}) VALUES (NULL{', ?' * len(row)})"
        return Scan(self._connection.execute(query, row).lastrowid or 0, *row)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with database.reported("write to", self.path), self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
        self.commits_since_checkpoint += 1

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

    def __init__(
        self,
        folder: Path,
        on_damage: Callable[[], None] = lambda: None,
        *,
        missing_ok: bool = False,
    ) -> None:
        """With `missing_ok`, a folder that has no history has no scans."""
        self._path = folder / schema.FILE_NAME
        self._on_damage, self._missing_ok = on_damage, missing_ok

    def exists(self) -> bool:
        """False if no station has run here. Raises StorageError for a file that is not ours."""
        if not database.exists(self._path):
            return False
        with database.reading(self._path) as connection:
            return database.version_of(connection, self._path, schema.SCHEMA) > 0

    def last_id(self) -> int:
        """The newest scan's id, or 0."""
        return max((scan.id for scan in self.newest(1)), default=0)

    def count(self, *, after: int = 0, through: int = LARGEST_ID) -> int:
        """How many scans have an id above `after`, and none above `through`."""
        with self._reading() as connection:
            query = "SELECT count(*) FROM scans WHERE id > ? AND id <= ?"
            return int(connection.execute(query, (after, through)).fetchone()[0])

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        after: int = 0,
        selection: Selection = EVERY_SCAN,
        order: Literal["ASC", "DESC"] = "DESC",
    ) -> list[Scan]:
        """A page of the selected scans with ids between `after` and `before`, newest first."""
        with self._reading() as connection:
            plan = Plan(connection, selection, after, LARGEST_ID if before is None else before)
            return _select(connection, plan, order, limit)

    def oldest(self, *, after: int = 0, selection: Selection = EVERY_SCAN) -> Iterator[Scan]:
        """The scans stored so far with an id above `after`, oldest first, in constant memory."""
        before = self.last_id() + 1
        with self._reading() as connection:
            plan = Plan(connection, selection, after, before)
            while len(batch := _select(connection, plan, "ASC", _BATCH)) == _BATCH:
                yield from batch
                plan.after = batch[-1].id
        yield from batch

    def tallies(self, selection: Selection) -> Iterator[Tally]:
        with self._reading() as connection:
            yield from totals.of_selection(connection, Plan(connection, selection))

    def chart(self, selection: Selection) -> Chart:
        with self._reading() as connection:
            return chart(connection, Plan(connection, selection), selection.period)

    def stocktakes(self, limit: int, *, through: int | None = None) -> list[Stocktake]:
        """Newest first, from the one with the id `through`."""
        with self._reading() as connection:
            return stocktakes.newest(connection, limit, through)

    def stock(self, stocktake: int) -> Iterator[Tally]:
        with self._reading() as connection:
            yield from totals.of_stocktake(connection, stocktake)

    @contextmanager
    def changing_stock(self) -> Iterator[Writer]:
        """The one write that is not the scan loop's. A scan waits for it, so keep it short."""
        with closing(Recorder(self._path.parent, "")) as recorder, recorder.stocktake() as writer:
            yield writer

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with database.reading(
                self._path, schema=schema.SCHEMA, missing_ok=self._missing_ok, unchanged=True
            ) as connection:
                yield connection
        except DamageError:
            self._on_damage()
            raise


def _select(connection: sqlite3.Connection, plan: Plan, order: str, limit: int) -> list[Scan]:
    """The ids are sorted apart from their rows, which the index of times can do alone."""
    query = (
        f"SELECT {_COLUMNS} FROM scans WHERE id IN"
        f" (SELECT id FROM {plan.source} WHERE {plan.condition} ORDER BY id {order} LIMIT :limit)"
        f" ORDER BY id {order}"
    )
    return [Scan(*row) for row in connection.execute(query, plan.bound(limit=limit))]
