"""The care of an open history: inspections, pruning and checkpoints, in steps between frames."""

import logging
import math
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from appliance.core.errors import DamageError, LockedError, StorageError
from appliance.core.scan import timestamp
from appliance.history.records import Recorder
from appliance.storage import database

log = logging.getLogger(__name__)

# Seconds between inspections, besides the one at each start.
INSPECT_EVERY = 6 * 3600.0
# Seconds between inspections at the least, however often a reader complains.
_INSPECT_AT_MOST_EVERY = 10.0
# Scans deleted in one commit. Each may take its code with it, which then costs a page.
PRUNE_BATCH = 50
# Seconds between such commits, which leaves a slow card free for scans nearly all the time.
STEP_EVERY = 0.25
# Seconds for which bars in view may put a step off. They may be a pattern on the counter.
PUT_OFF_AT_MOST = 10.0
# Commits between checkpoints. SQLite's own comes at 1,000 pages, inside the commit of some scan.
_CHECKPOINT_AFTER = 50
# Steps of SQLite's machine between looks at whether to give up: some tens of milliseconds.
_STEPS = 1_000_000
# Seconds for which a stop waits for the thread to let go of the file.
_TIMEOUT = 2.0
_DATE = "substr(time, 1, 10)"


class Maintenance:
    """Inspects, prunes and checkpoints the history, in steps between frames.

    Writes through the scan loop's own connection, so a scan never waits for a lock of ours.

    `on_pruned` hears the id up to which scans have expired.
    """

    def __init__(
        self,
        recorder: Recorder,
        keep_days: int,
        on_pruned: Callable[[int], None],
        calendar: Callable[[], datetime],
    ) -> None:
        self._recorder = recorder
        self._keep_days = keep_days
        self._on_pruned = on_pruned
        self._calendar = calendar
        self._inspection: Inspection | None = None
        self._inspected = self._stepped = -math.inf
        self._suspected = False
        self._expired_through = self._pruned = 0

    def suspect(self) -> None:
        """Bring the next inspection forward. Any thread may call this."""
        self._suspected = True

    def step(self, time: float, *, idle: bool) -> None:
        """Do at most one short write. Raises StorageError."""
        self._follow_inspection(time)
        if time - self._stepped < (STEP_EVERY if idle else PUT_OFF_AT_MOST):
            return
        self._stepped = time
        with suppress(LockedError):  # No fault until it costs a scan.
            if self._recorder.commits_since_checkpoint >= _CHECKPOINT_AFTER:
                self._recorder.checkpoint()
            elif self._expired_through:
                self._prune()

    def close(self) -> None:
        if self._inspection:
            self._inspection.is_cancelled = True
            self._inspection.join(_TIMEOUT)

    def _follow_inspection(self, time: float) -> None:
        if self._inspection is None:
            interval = _INSPECT_AT_MOST_EVERY if self._suspected else INSPECT_EVERY
            if time - self._inspected >= interval:
                self._inspected, self._suspected = time, False
                self._inspection = Inspection(
                    self._recorder.path, self._keep_days, self._calendar()
                )
        elif not self._inspection.is_alive():
            finished, self._inspection = self._inspection, None
            if finished.damage:
                raise DamageError(finished.damage)
            self._expired_through = finished.expired_through

    def _prune(self) -> None:
        deleted = self._recorder.delete_oldest(PRUNE_BATCH, through=self._expired_through)
        self._pruned += deleted
        if deleted:
            # Ids before the first scan may be those of a history that was set aside. They are
            # past their time too only now that a later scan is.
            self._on_pruned(min(self._expired_through, self._recorder.first_id() - 1))
        if deleted < PRUNE_BATCH:
            if self._pruned:
                log.info("deleted %d scans that were past history.keep_days", self._pruned)
            self._expired_through = self._pruned = 0


class Inspection(threading.Thread):
    """One check of the whole history. It changes nothing, and its findings hold once it ends."""

    def __init__(self, path: Path, keep_days: int, moment: datetime) -> None:
        super().__init__(None, self._check, "inspection", (path, keep_days, moment), daemon=True)
        self.damage: str | None = None
        self.expired_through = 0
        self.is_cancelled = False
        self.start()

    def _check(self, path: Path, keep_days: int, moment: datetime) -> None:
        try:
            with database.reading(path, "check") as reader:
                reader.set_progress_handler(lambda: self.is_cancelled, _STEPS)
                database.require_sound(reader, path)
                self.expired_through = expired_through(reader, keep_days, moment)
        except DamageError as error:
            self.damage = str(error)
        except StorageError as error:
            if not self.is_cancelled:
                log.warning("%s", error)


def expired_through(connection: sqlite3.Connection, keep_days: int, moment: datetime) -> int:
    """The id up to which scans may be deleted, or 0.

    The history is its own calendar: only dates on which something was scanned count as days.
    However far the clock jumps, that makes one more date, and so costs one day.
    """
    if not keep_days or not (last := _last_before_dates(connection, keep_days + 1)):
        return 0
    # Nor may a clock that hops between many dates cost a scan that is young by the clock itself.
    span = timedelta(days=keep_days)
    young = connection.execute(
        "SELECT id FROM scans WHERE id <= ? AND time BETWEEN ? AND ? ORDER BY id LIMIT 1",
        (last, timestamp(moment - span), timestamp(moment + span)),
    ).fetchone()
    return int(young[0]) - 1 if young else last


def _last_before_dates(connection: sqlite3.Connection, count: int) -> int:
    """Walk back through `count` different dates, and give the first id beyond them."""
    dates: set[str] = set()
    row = connection.execute(f"SELECT id, {_DATE} FROM scans ORDER BY id DESC LIMIT 1").fetchone()
    while row:
        dates.add(row[1])
        if len(dates) > count:
            return int(row[0])
        row = connection.execute(
            f"SELECT id, {_DATE} FROM scans WHERE id < ? AND {_DATE} != ? ORDER BY id DESC LIMIT 1",
            row,
        ).fetchone()
    return 0
