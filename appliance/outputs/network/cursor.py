"""An output's stored position, kept through faults of the disk and of the history."""

import logging
from contextlib import suppress
from pathlib import Path

from appliance.core.errors import StorageError
from appliance.history.id_allocator import IdAllocator
from appliance.history.records import History
from appliance.outputs.network.link import DeliveryError
from appliance.outputs.position import Position

log = logging.getLogger(__name__)


class Cursor:
    """A network output's stored position in the history.

    Where it is in doubt it errs towards the past: a scan twice is better than one never.
    """

    def __init__(self, folder: Path, output: str, history: History) -> None:
        self._folder, self._output, self._history = folder, output, history
        self._position = Position(folder, output)
        self._stored: int | None = None
        self._unwritable = False

    def open(self) -> int:
        """The id after which to go on, which is on the disk by then. Raises DeliveryError."""
        try:
            self._stored = stored = self._position.load()
        except OSError as error:
            raise DeliveryError(f"cannot read {self._position.path}: {error.strerror}") from error
        end = self._end_of_history()
        if stored is None:
            start = self._last_used_id() if end is None else end
        elif end is not None and end < stored:
            # It was restored or begun anew, and may give out the ids beyond its end again.
            log.warning(
                "%s: had come to scan %d, but the history ends at %d: going on from there",
                self._output,
                stored,
                end,
            )
            start = end
        else:
            start = stored
        self.keep(start)
        return start

    def keep(self, through: int) -> None:
        """Only a first position or a step back is synced: losing any other just repeats scans."""
        if through == self._stored:
            return
        try:
            self._position.save(through, synced=self._stored is None or through < self._stored)
        except OSError as error:
            if not self._unwritable:
                log.warning(
                    "%s: cannot write %s (%s): after a restart, scans may be repeated or left out",
                    self._output,
                    self._position.path,
                    error.strerror,
                )
            self._unwritable = True
        else:
            self._stored, self._unwritable = through, False

    def _end_of_history(self) -> int | None:
        try:
            return self._history.last_id() if self._history.exists() else 0
        except StorageError:
            return None

    def _last_used_id(self) -> int:
        allocator = IdAllocator(self._folder)
        with suppress(OSError):
            allocator.load()
        return allocator.used
