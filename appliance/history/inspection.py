"""Reads the whole history on a thread, for damage and for expired scans."""

import logging
import threading
from datetime import datetime
from pathlib import Path

from appliance.core.errors import DamageError, StorageError
from appliance.history.retention import expired_through
from appliance.storage import database

log = logging.getLogger(__name__)

# Steps of SQLite's machine between looks at whether to give up: some tens of milliseconds.
_STEPS = 1_000_000
# Seconds for which a stop waits for the thread to let go of the file.
_TIMEOUT = 2.0


class Inspection:
    """A check of the whole history, on a thread of its own.

    One pass, which begins at once and changes nothing. Its findings hold when it is `done`.
    """

    def __init__(self, path: Path, keep_days: int, moment: datetime) -> None:
        self.damage: str | None = None
        self.expired_through = 0
        self._cancelled = False
        self._thread = threading.Thread(
            target=self._run, args=(path, keep_days, moment), name="inspection", daemon=True
        )
        self._thread.start()

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        self._cancelled = True

    def wait(self, timeout: float = _TIMEOUT) -> None:
        self._thread.join(timeout)

    def _run(self, path: Path, keep_days: int, moment: datetime) -> None:
        try:
            with database.reading(path, "check") as reader:
                reader.set_progress_handler(lambda: self._cancelled, _STEPS)
                database.require_sound(reader, path)
                self.expired_through = expired_through(reader, keep_days, moment)
        except DamageError as error:
            self.damage = str(error)
        except StorageError as error:
            if not self._cancelled:
                log.warning("%s", error)
