"""The sales file as the kiosk holds it: through faults of the disk, and damage."""

import logging
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from appliance.checkout.sales import marker, store
from appliance.checkout.sales.sale import Sale, new_reference
from appliance.checkout.sales.state import State
from appliance.core import disk
from appliance.core.scan import now, timestamp
from appliance.storage import database
from appliance.storage.recovery import RecoveringFile

log = logging.getLogger(__name__)

# Seconds to wait for another program's lock, while the shopper waits for a beep.
_LOCK_TIMEOUT = 0.25


class Journal(RecoveringFile[sqlite3.Connection]):
    """The sales and the open basket, open for writing by one thread.

    A method that raises StorageError has changed nothing.
    """

    def __init__(self, folder: Path, clock: Callable[[], float]) -> None:
        super().__init__(folder / store.FILE_NAME, store.SCHEMA, clock, now, "sales-")
        self._folder = folder
        self._identity: tuple[int, int] | None = None
        self._serial, self._is_marked = marker.last_serial(folder), False
        self._abandoned: list[tuple[str]] = []

    def load(self) -> State | None:
        """None if the last state is lost: the file is new, garbled, or from a backup."""
        return self._attempt(self._read)

    def save(self, state: State) -> None:
        """Return once it is on the disk."""
        self._attempt(lambda file: self._write(file, state, None))

    def finish(self, state: State, sale: Sale) -> State:
        """Store both or neither. Gives the state with the numbered sale as its receipt."""
        return self._attempt(lambda file: self._write(file, state, sale))

    def note_abandoned(self) -> None:
        """A basket was left behind. That is stored with the next state."""
        self._abandoned.append((timestamp(now()),))

    def close(self) -> None:
        self._shut()

    def _read(self, file: sqlite3.Connection) -> State | None:
        database.require_in_place(self._path, self._identity)
        if not (row := file.execute("SELECT state, serial FROM kiosk").fetchone()):
            return None if self._serial else State()
        if row[1] < self._serial:
            log.warning("%s is from a backup, so its basket is dropped", self._path)
            return None
        self._serial = row[1]
        try:
            state = State.from_json(row[0])
        except ValueError as error:
            log.error("the basket in %s is garbled, and is dropped: %s", self._path, error)
            return None
        if shown := state.receipt:  # It may have been marked since.
            stored = store.select(file, "reference = ?", shown.reference)
            state = replace(state, receipt=next(iter(stored), shown))
        return state

    def _write(self, file: sqlite3.Connection, state: State, sale: Sale | None) -> State:
        database.require_in_place(self._path, self._identity)
        if sale:
            self._check_readable()
        with file:
            file.execute("BEGIN IMMEDIATE")
            if sale:
                while store.select(file, "reference = ?", sale.reference):
                    sale = replace(sale, reference=new_reference())
                state = replace(state, receipt=replace(sale, id=store.insert(file, sale)))
            row = state.as_json(), self._serial + 1
            file.execute("INSERT OR REPLACE INTO kiosk VALUES (1, ?, ?)", row)
            file.executemany("INSERT INTO abandoned VALUES (?)", self._abandoned)
        self._abandoned.clear()
        self._serial += 1
        with suppress(OSError):  # The state is stored, and the next write tries again.
            if not self._is_marked:
                marker.place(self._folder)
                self._is_marked = True
            marker.serial_file(self._folder).write(self._serial)
        self.failure = None
        return state

    def _check_readable(self) -> None:
        """Through a new connection, as a till will: ours has the pages that it needs in memory."""
        with database.reading(self._path, "write to") as reader:
            store.select(reader, "1 ORDER BY id DESC LIMIT 1")

    def _open(self) -> sqlite3.Connection:
        file = database.open_to_write(self._path, store.SCHEMA, _LOCK_TIMEOUT)
        self._identity = disk.identity(self._path)
        return file

    def _close(self, handle: sqlite3.Connection) -> None:
        handle.close()

    def _shut(self) -> None:
        """Also unmarks the run: a scan that got the fault signal must never join the basket."""
        marker.remove(self._folder)
        self._is_marked = False
        super()._shut()
