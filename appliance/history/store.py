"""The history as the daemon holds it: alone, through faults of the disk, and with no id twice."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from appliance.core import disk
from appliance.core.errors import InUseError, LockedError, StorageError
from appliance.core.scan import Scan, now
from appliance.history import schema, stocktakes
from appliance.history.id_allocator import IdAllocator, has_lost_scans, highest_possible_id
from appliance.history.maintenance import Maintenance
from appliance.history.records import Recorder
from appliance.storage import database
from appliance.storage.recovery import RecoveringFile

if TYPE_CHECKING:
    from decoder import Barcode

log = logging.getLogger(__name__)

# Seconds between looks at the file and the disk, and between attempts to end a fault.
LOOK_EVERY = 2.0
# Free bytes under which the disk counts as full: SQLite's log may need this much to grow.
LEAST_FREE = 2 * disk.MEGABYTE
# Refusals that may wait for a history that cannot be written.
_MOST_REFUSALS = 100

_Stored = TypeVar("_Stored", bound=Scan | None)


class _Open(NamedTuple):
    """The parts that exist only while the history is open."""

    recorder: Recorder
    maintenance: Maintenance


class Store(RecoveringFile[_Open]):
    """The history, open for writing by one thread.

    A history that cannot be opened is a `fault`, and is tried again. Only another station on the
    same folder makes the constructor raise.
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
        super().__init__(folder / schema.FILE_NAME, schema.SCHEMA, clock, calendar)
        self._folder = folder
        self._station = station
        self._keep_days, self._on_pruned = keep_days, on_pruned
        self._lock_timeout = lock_timeout
        self._lock, self._ids = disk.FolderLock(folder), IdAllocator(folder)
        self._disk_is_full = False
        self._refusals: deque[tuple[Scan, str | None]] = deque(maxlen=_MOST_REFUSALS)
        # From the notice until a history is open that goes on after the ids that were lost.
        self._gap_is_told = False
        self._looked = clock()
        try:
            self._attempt(self._look)
        except InUseError:
            raise
        except StorageError:
            pass

    def add(
        self,
        code: Barcode,
        frame: int,
        *,
        batch: str | None = None,
        expiry: str | None = None,
        counted: bool = False,
    ) -> Scan:
        """Return once the scan is on the disk, or raise StorageError. See `Recorder.add`."""
        return self._insert(
            lambda recorder: recorder.add(code, frame, batch=batch, expiry=expiry, counted=counted)
        )

    def take_back(self, frame: int) -> Scan | None:
        """Likewise for the opposite of the stocktake's last item, if it has one."""
        return self._insert(lambda recorder: recorder.take_back(frame))

    def steer(self, change: Callable[[stocktakes.Writer], None]) -> None:
        """Likewise for a change to the present stocktake."""

        def write(recorder: Recorder) -> None:
            with recorder.stocktake() as stocktake:
                change(stocktake)

        self._insert(write)

    def note_refusal(self, scan: Scan, reason: str | None) -> None:
        """Why the kiosk did not sell it, or None. Any thread may say so, and `tend` stores it."""
        self._refusals.append((scan, reason))

    def amend(self, scan: Scan) -> None:
        """Return once what the scan has gained is on the disk, or raise StorageError."""
        self._attempt(lambda opened: opened.recorder.amend(scan))

    def tend(self, *, idle: bool) -> None:
        """Call between frames. `idle` says that no barcode is in view."""
        time = self._clock()
        with suppress(StorageError):
            if time - self._looked >= LOOK_EVERY:
                self._looked = time
                self._attempt(self._look)
            elif self._handle and not self.failure:
                self._store_refusals()
                self._attempt(lambda opened: opened.maintenance.step(time, idle=idle))

    def suspect(self) -> None:
        """A reader has met damage. Any thread may call this."""
        if opened := self._handle:
            opened.maintenance.suspect()

    def close(self) -> None:
        if self._handle:
            self._store_refusals()
        self._shut()
        self._lock.close()

    def _insert(self, write: Callable[[Recorder], _Stored]) -> _Stored:
        def with_an_id(opened: _Open) -> _Stored:
            opened.recorder.check_in_place()
            if self._ids.used >= self._ids.reserved:
                self._ids.reserve_after(self._ids.used)
            scan = write(opened.recorder)
            if isinstance(scan, Scan):
                with suppress(OSError):  # The scan is stored, and its id was reserved.
                    self._ids.note(scan.id)
            return scan

        scan = self._attempt(with_an_id)
        self.failure = None
        return scan

    def _store_refusals(self) -> None:
        """A failure is no fault, since it costs no scan. The refusal waits for the next turn."""
        with suppress(StorageError):
            while self._refusals and self._handle:
                self._handle.recorder.note_refusal(*self._refusals[0])
                self._refusals.popleft()

    def _look(self, opened: _Open) -> None:
        if disk.is_read_only(self._folder):
            raise StorageError(f"cannot write to {self._path}: its disk has become read-only")
        opened.recorder.check_readable()
        if self.failure:
            opened.recorder.check_writable()
            self.failure = None
        # Twice as much to end the fault, so that our own log's coming and going cannot flap it.
        least = LEAST_FREE * (2 if self._disk_is_full else 1)
        self._disk_is_full = disk.free_bytes(self._folder) < least

    def _open(self) -> _Open:
        database.make_folder(self._folder)
        self._lock.acquire()
        with database.reported("read the ids used in", self._folder):
            self._ids.load()
        if not self._gap_is_told and has_lost_scans(self._path, self._ids.used):
            self._give_notice(
                f"the history has lost scans: {self._path} ends before scan {self._ids.used}"
            )
        with ExitStack() as on_failure:
            recorder = Recorder(
                self._folder, self._station, clock=self._calendar, lock_timeout=self._lock_timeout
            )
            on_failure.callback(recorder.close)
            self._pass_spent_ids(recorder)
            self._gap_is_told = False
            with suppress(LockedError):  # It may well be over by the first scan.
                recorder.check_writable()
            on_failure.pop_all()
        maintenance = Maintenance(recorder, self._keep_days, self._on_pruned, self._calendar)
        return _Open(recorder, maintenance)

    def _close(self, handle: _Open) -> None:
        handle.maintenance.close()
        handle.recorder.close()

    def _pass_spent_ids(self, recorder: Recorder) -> None:
        last = recorder.last_given_id()
        if last < self._ids.used:
            log.warning(
                "the history ends at id %d, but later ones have been used: going on from %d",
                last,
                self._ids.reserved + 1,
            )
            recorder.skip_ids_through(last := self._ids.reserved)
        self._ids.reserve_after(last)

    def _warning(self) -> str | None:
        return f"the disk of {self._folder} is full" if self._disk_is_full else super()._warning()

    def _stays_open_after(self, error: StorageError) -> bool:
        return isinstance(error, LockedError)

    def _before_setting_aside(self) -> None:
        self._ids.spend_through(self._ids.reserved or highest_possible_id(self._path))

    def _give_notice(self, notice: str) -> None:
        super()._give_notice(notice)
        self._gap_is_told = True
