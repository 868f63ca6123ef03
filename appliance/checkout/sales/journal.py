"""The sales file as the kiosk holds it: through faults of the disk, and damage."""

import logging
import math
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from appliance.checkout.sales import marker, store
from appliance.checkout.sales.sale import Sale, new_reference
from appliance.checkout.sales.state import State
from appliance.core import disk
from appliance.core.errors import DamageError, StorageError
from appliance.core.fault import Fault, Severity
from appliance.core.scan import now
from appliance.storage import database, quarantine

log = logging.getLogger(__name__)

# Seconds to wait for another program's lock, while the shopper waits for a beep.
_LOCK_TIMEOUT = 0.25
# Seconds for which the setting aside of a file stands as a fault, and is not done again.
NOTICE_FOR = 60.0

_Result = TypeVar("_Result")


class Journal:
    """For use by one thread. A method that raises StorageError has changed nothing."""

    def __init__(self, folder: Path, clock: Callable[[], float]) -> None:
        self._folder, self._path = folder, folder / store.FILE_NAME
        self._clock = clock
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, int] | None = None
        self._is_marked = False
        self._notice, self._notice_until = "", -math.inf
        self.failure: str | None = None

    @property
    def fault(self) -> Fault | None:
        notice = (
            Fault(self._notice, Severity.WARNING) if self._clock() < self._notice_until else None
        )
        return Fault(self.failure) if self.failure else notice

    def load(self) -> State:
        row = self._attempt(lambda file: file.execute("SELECT state FROM kiosk").fetchone())
        try:
            return State.from_json(row[0]) if row else State()
        except ValueError as error:
            log.error("the basket in %s is garbled, and is dropped: %s", self._path, error)
            return State()

    def save(self, state: State) -> None:
        """Return once it is on the disk."""
        self._attempt(lambda file: self._write(file, state, None))

    def finish(self, state: State, sale: Sale) -> State:
        """Store both or neither. Gives the state with the numbered sale as its receipt."""
        return self._attempt(lambda file: self._write(file, state, sale))

    def close(self) -> None:
        marker.remove(self._folder)
        self._is_marked = False
        connection, self._connection = self._connection, None
        if connection:
            connection.close()

    def _write(self, file: sqlite3.Connection, state: State, sale: Sale | None) -> State:
        if sale:
            self._check_readable()
        with file:
            file.execute("BEGIN IMMEDIATE")
            if sale:
                while store.select(file, "reference = ?", sale.reference):
                    sale = replace(sale, reference=new_reference())
                state = replace(state, receipt=replace(sale, id=store.insert(file, sale)))
            file.execute("INSERT OR REPLACE INTO kiosk VALUES (1, ?)", (state.as_json(),))
        if not self._is_marked:
            with suppress(OSError):  # The state is stored, and the next write tries again.
                marker.place(self._folder)
                self._is_marked = True
        self.failure = None
        return state

    def _check_readable(self) -> None:
        """Through a new connection, as a till will: ours has the pages that it needs in memory."""
        with closing(database.open_to_read(self._path)) as reader:
            store.select(reader, "1 ORDER BY id DESC LIMIT 1")

    def _attempt(self, action: Callable[[sqlite3.Connection], _Result]) -> _Result:
        """Act on the file, or on a new one if it proves damaged."""
        try:
            try:
                with database.reported("write to", self._path):
                    return action(self._opened())
            except DamageError as error:
                self._set_aside(error)
            with database.reported("write to", self._path):
                return action(self._opened())
        except StorageError as error:
            self.failure = str(error)
            # Also unmarks the run: a scan that got the fault signal must never join the basket.
            self.close()
            raise

    def _opened(self) -> sqlite3.Connection:
        if self._connection is None:
            self._connection = database.open_to_write(self._path, _LOCK_TIMEOUT, store.SCHEMA)
            self._connection.text_factory = lambda stored: stored.decode(errors="replace")
            self._identity = disk.identity(self._path)
        elif disk.identity(self._path) != self._identity:  # Writes would succeed, and be lost.
            raise DamageError(f"{self._path} was removed or replaced while the station ran")
        return self._connection

    def _set_aside(self, cause: DamageError) -> None:
        if self._clock() < self._notice_until:  # A dying card must not fill up with such folders.
            raise cause
        with database.reported("set aside the damaged", self._path):
            shelter = quarantine.set_aside(self._path, now())
            with suppress(OSError):  # Under its first name, `doctor` would take it for a history.
                shelter = shelter.rename(shelter.with_name(f"sales-{shelter.name}"))
        self.close()
        log.error("%s", cause)
        self._notice = (
            f"the sales file was damaged: it is kept in {shelter}, and a new one has begun"
        )
        self._notice_until = self._clock() + NOTICE_FOR
