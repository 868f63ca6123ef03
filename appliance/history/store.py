"""The history as the daemon holds it: alone, through faults of the disk, and with no id twice."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from appliance.core import disk
from appliance.core.errors import DamageError, InUseError, LockedError, StorageError
from appliance.core.fault import Fault, Severity
from appliance.core.scan import Scan, now
from appliance.history.id_allocator import IdAllocator
from appliance.history.maintenance import Maintenance
from appliance.history.records import Recorder
from appliance.storage import database, quarantine

if TYPE_CHECKING:
    from decoder import Barcode

log = logging.getLogger(__name__)

# Seconds between looks at the file and the disk, and between attempts to end a fault.
LOOK_EVERY = 2.0
# Seconds for which the loss of scans or the setting aside of a history stands as a fault.
NOTICE_FOR = 60.0
# Free bytes under which the disk counts as full: SQLite's log may need this much to grow.
LEAST_FREE = 2 * disk.MEGABYTE

_Result = TypeVar("_Result")


class _Open(NamedTuple):
    recorder: Recorder
    upkeep: Maintenance


class Store:
    """For use by one thread. A history that cannot be opened is a `fault`, and is tried again.

    Only another station on the same folder makes the constructor raise.
    """

    def __init__(
        self,
        folder: Path,
        station: str,
        *,
        keep_days: int = 0,
        on_pruned: Callable[[int], None] = lambda through: None,
        clock: Callable[[], float] = time.monotonic,
        calendar: Callable[[], datetime] = now,
        lock_timeout: float = database.LOCK_TIMEOUT,
    ) -> None:
        self._folder, self._path = folder, folder / database.FILE_NAME
        self._station = station
        self._keep_days, self._on_pruned = keep_days, on_pruned
        self._clock, self._calendar = clock, calendar
        self._lock_timeout = lock_timeout
        self._lock, self._ledger = disk.FolderLock(folder), IdAllocator(folder)
        self._open: _Open | None = None
        self._failure: str | None = None
        self._warning: str | None = None
        self._notice, self._notice_until = "", -math.inf
        self._last_set_aside = -math.inf
        # From the notice until a history is open that goes on after the ids that were lost.
        self._gap_is_told = False
        self._looked = clock()
        try:
            self._attempt(self._look)
        except InUseError:
            raise
        except StorageError:
            pass

    @property
    def is_open(self) -> bool:
        return self._open is not None

    @property
    def fault(self) -> Fault | None:
        notice = self._notice if self._clock() < self._notice_until else None
        if self._failure:
            return Fault(self._failure)
        warning = self._warning or notice
        return Fault(warning, Severity.WARNING) if warning else None

    def add(
        self, code: Barcode, frame: int, *, batch: str | None = None, expiry: str | None = None
    ) -> Scan:
        """Return once the scan is on the disk, or raise StorageError."""
        scan = self._attempt(
            lambda opened: self._insert(opened.recorder, code, frame, batch, expiry)
        )
        self._failure = None
        return scan

    def amend(self, scan: Scan) -> None:
        """Return once the scan's batch and expiry are on the disk, or raise StorageError."""
        self._attempt(lambda opened: opened.recorder.amend(scan))

    def tend(self, *, idle: bool) -> None:
        """Call between frames. `idle` says that no barcode is in view."""
        time = self._clock()
        with suppress(StorageError):
            if time - self._looked >= LOOK_EVERY:
                self._looked = time
                self._attempt(self._look)
            elif self._open and not self._failure:
                self._attempt(lambda opened: opened.upkeep.step(time, idle=idle))

    def suspect(self) -> None:
        """A reader has met damage. Any thread may call this."""
        if opened := self._open:
            opened.upkeep.suspect()

    def close(self) -> None:
        self._shut()
        self._lock.release()

    def _attempt(self, action: Callable[[_Open], _Result]) -> _Result:
        """Act on the history, or on a new one if it proves damaged. A failure becomes the fault."""
        try:
            with database.reported("write to", self._path):
                try:
                    return action(self._opened())
                except DamageError as error:
                    self._set_aside(error)
                    return action(self._opened())
        except StorageError as error:
            self._failure = str(error)
            if not isinstance(error, LockedError):
                self._shut()  # A file that was opened read-only stays so, whatever the disk does.
            raise

    def _insert(
        self, recorder: Recorder, code: Barcode, frame: int, batch: str | None, expiry: str | None
    ) -> Scan:
        recorder.check_in_place()
        if self._ledger.used >= self._ledger.reserved:
            self._ledger.reserve_after(self._ledger.used)
        scan = recorder.add(code, frame, batch=batch, expiry=expiry)
        with suppress(OSError):  # The scan is stored, and its id was reserved.
            self._ledger.note(scan.id)
        return scan

    def _look(self, opened: _Open) -> None:
        if disk.is_read_only(self._folder):
            raise StorageError(f"cannot write to {self._path}: its disk has become read-only")
        opened.recorder.check_readable()
        if self._failure:
            opened.recorder.check_writable()
            self._failure = None
        # Twice as much to end the fault, so that our own log's coming and going cannot flap it.
        full = disk.free_bytes(self._folder) < LEAST_FREE * (2 if self._warning else 1)
        self._warning = f"the disk of {self._folder} is full" if full else None

    def _opened(self) -> _Open:
        if self._open is None:
            database.make_folder(self._folder)
            self._lock.acquire()
            with database.reported("read the ids used in", self._folder):
                self._ledger.load()
            if not self._gap_is_told and quarantine.has_lost_scans(self._path, self._ledger.used):
                self._tell_gap(
                    f"the history has lost scans: {self._path} ends before scan {self._ledger.used}"
                )
            with ExitStack() as on_failure:
                recorder = Recorder(
                    self._folder,
                    self._station,
                    clock=self._calendar,
                    lock_timeout=self._lock_timeout,
                )
                on_failure.callback(recorder.close)
                self._pass_spent_ids(recorder)
                self._gap_is_told = False
                with suppress(LockedError):  # It may well be over by the first scan.
                    recorder.check_writable()
                on_failure.pop_all()
            upkeep = Maintenance(recorder, self._keep_days, self._on_pruned, self._calendar)
            self._open = _Open(recorder, upkeep)
        return self._open

    def _pass_spent_ids(self, recorder: Recorder) -> None:
        last = recorder.last_given_id()
        if last < self._ledger.used:
            log.warning(
                "the history ends at id %d, but later ones have been used: going on from %d",
                last,
                self._ledger.reserved + 1,
            )
            recorder.skip_ids_through(last := self._ledger.reserved)
        self._ledger.reserve_after(last)

    def _set_aside(self, cause: DamageError) -> None:
        # A dying card must not fill up with such folders.
        if self._clock() < self._last_set_aside + NOTICE_FOR:
            raise cause
        with database.reported("set aside the damaged", self._path):
            self._ledger.spend_through(
                self._ledger.reserved or quarantine.highest_possible_id(self._path)
            )
            shelter = quarantine.set_aside(self._path, self._calendar())
        self._shut()
        log.error("%s", cause)
        self._last_set_aside = self._clock()
        self._tell_gap(f"the history was damaged: it is kept in {shelter}, and a new one has begun")

    def _tell_gap(self, notice: str) -> None:
        self._notice, self._notice_until = notice, self._clock() + NOTICE_FOR
        self._gap_is_told = True

    def _shut(self) -> None:
        opened, self._open = self._open, None
        if opened:
            opened.upkeep.close()
            opened.recorder.close()
