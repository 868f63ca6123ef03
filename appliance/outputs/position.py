"""How far an output has come in the history."""

import logging
from pathlib import Path

from appliance.core.disk import sync
from appliance.core.number_file import NumberFile

log = logging.getLogger(__name__)

FOLDER = "outputs"
# The owner may have typed it.
_PATTERN = r"(?i)\s*through\s+(\d{1,18})\s*\Z"


class Position:
    """The id of the last scan that an output has dealt with."""

    def __init__(self, data_folder: Path, output: str) -> None:
        self.path = data_folder / FOLDER / output
        self._file = NumberFile(self.path, "through {:018d}\n", _PATTERN)
        self._stored: int | None = None
        self._is_failing = False

    def load(self) -> int | None:
        """None if the output has never run. A garbled file gives 0. Raises OSError."""
        self._stored = numbers[0] if (numbers := self._file.read()) else None
        return self._stored

    def save(self, through: int) -> None:
        """Raises OSError."""
        # Only a first position or a step back is synced: losing any other just repeats scans.
        synced = self._stored is None or through < self._stored
        self.path.parent.mkdir(exist_ok=True)
        self._file.write(through, synced=synced)
        if synced:
            sync(self.path.parent.parent)
        self._stored, self._is_failing = through, False

    def keep(self, through: int) -> None:
        """Saves it if it has changed. A failure is logged once."""
        try:
            if through != self._stored:
                self.save(through)
        except OSError as error:
            if not self._is_failing:
                log.warning(
                    "cannot write %s (%s): after a restart, scans may be repeated or left out",
                    self.path,
                    error.strerror,
                )
            self._is_failing = True
