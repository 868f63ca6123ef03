"""Gives the chosen USB stick a backup each night."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from appliance.backup import archive, sticks
from appliance.core import disk
from appliance.core.errors import StorageError
from appliance.core.fault import Fault, Severity
from appliance.core.scan import now
from appliance.storage import database

log = logging.getLogger(__name__)

# On a stick, the folder of the archives.
FOLDER = "scanstation-backups"
# In the data folder, a file that has the time of the last whole backup, and names its stick.
_LAST = "last-backup"
# The night's backup is due at this hour of the station's clock, or as soon after it as can be.
_HOUR = 3
# A stick may be away for one night before the owner is warned.
_OLD_AFTER = timedelta(days=2)
# Seconds between looks at the clock and for the stick.
_LOOK_EVERY = 30.0
# A backup that has failed may have written much, and is not soon tried again.
_RETRY_AFTER = timedelta(hours=1)
# Held while a backup is written, which may outlast a restart, and while a restore is committed.
WRITING = threading.Lock()


class Nightly:
    """The backups on the chosen stick. Any thread may use it.

    Attributes:
        failure: Why the last attempt made no whole backup.
    """

    def __init__(
        self,
        folder: Path,
        station: str,
        stick: str,
        settings: Callable[[], str],
        calendar: Callable[[], datetime] = now,
    ) -> None:
        self.folder, self.station, self.stick = folder, station, stick
        self._settings, self._calendar = settings, calendar
        self._closing = threading.Event()
        self._tried: datetime | None = None
        self.failure: str | None = None

    def start(self, report: Callable[[Fault | None], None]) -> None:
        def run() -> None:
            while not self._closing.is_set():
                fault = self.tend()
                if not self._closing.is_set():
                    report(fault)
                self._closing.wait(_LOOK_EVERY)

        threading.Thread(target=run, name="backup", daemon=True).start()

    def close(self) -> None:
        """It does not wait for a backup, which needs nothing of the station and survives a kill."""
        self._closing.set()

    @property
    def last(self) -> datetime | None:
        with suppress(OSError):
            return datetime.fromtimestamp((self.folder / _LAST).stat().st_mtime, UTC)
        return None

    @property
    def is_old(self) -> bool:
        return (last := self.last) is None or abs(self._calendar() - last) > _OLD_AFTER

    def tend(self) -> Fault | None:
        """Make the backup if it is due. Gives what the owner must be warned of."""
        is_resting = self._tried and abs(self._calendar() - self._tried) < _RETRY_AFTER
        if not is_resting and self._is_due():
            self.back_up()
        return Fault(self.failure, Severity.WARNING) if self.failure and self.is_old else None

    def back_up(self) -> None:
        """`failure` then says whether it was made."""
        try:
            with WRITING, database.reported("back up to", Path(self.stick)):
                self._write(self._target())
        except StorageError as error:
            self.failure = str(error)
        else:
            self.failure = None

    def _is_due(self) -> bool:
        with WRITING, suppress(OSError):
            stick = os.fsdecode((self.folder / _LAST).read_bytes())
            if stick == self.stick and (last := self.last):
                return _night_of(last) != _night_of(self._calendar())
        return True

    def _target(self) -> Path:
        if self.stick not in sticks.plugged_in():
            raise StorageError("the chosen USB stick is not plugged in")
        if sticks.on_one_disk(Path(self.stick), self.folder):
            raise StorageError(f"{self.stick} is on the same disk as the data, and so no backup")
        self._tried = self._calendar()
        (target := Path(self.stick, FOLDER)).mkdir(exist_ok=True)
        return target

    def _write(self, target: Path) -> None:
        _make_room(target, archive.room_needed(self.folder))
        moment = self._calendar()
        while (path := target / archive.name_for(self.station, moment)).exists():
            moment += timedelta(seconds=1)
        with archive.new_file(path) as file:
            contents = archive.write(self.folder, self._settings(), file, target)
        if contents.failures:
            raise contents.failures[0]
        log.info("backed up to %s", target)
        (self.folder / _LAST).write_bytes(os.fsencode(self.stick))
        os.utime(self.folder / _LAST, (moment.timestamp(),) * 2)


def _night_of(moment: datetime) -> date:
    return (moment.astimezone() - timedelta(hours=_HOUR)).date()


def _make_room(folder: Path, size: int) -> None:
    """The newest archive stays, since the next may fail. None goes unless that is enough."""
    spare = [path for _, path in archive.dated(folder, archive.NAMES)[:-1]]
    if disk.free_bytes(folder) + sum(path.stat().st_size for path in spare) < size:
        raise StorageError(f"the USB stick is full: a backup needs {size // disk.MEGABYTE + 1} MB")
    while spare and disk.free_bytes(folder) < size:
        spare.pop(0).unlink()
