"""Keeps an SQLite file in use through faults of the disk, and through damage."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Generic, TypeVar

from appliance.core.errors import DamageError, StorageError
from appliance.core.fault import Fault, Severity
from appliance.storage import database, quarantine

log = logging.getLogger(__name__)

# Seconds for which a notice stands as a fault, and for which no second file is set aside.
NOTICE_FOR = 60.0

_Handle = TypeVar("_Handle")
_Result = TypeVar("_Result")


class RecoveringFile(ABC, Generic[_Handle]):
    """A file that one thread writes, and that is reopened after a failure or replaced if damaged.

    A subclass says how to open and close it, and passes each use of it through `_attempt`.

    Attributes:
        failure: Why the last attempt failed. The subclass clears it once a write has succeeded.
    """

    def __init__(
        self,
        path: Path,
        schema: database.Schema,
        clock: Callable[[], float],
        calendar: Callable[[], datetime],
        quarantine_label: str = "",
    ) -> None:
        self._path, self._noun, self._label = path, schema.noun, quarantine_label
        self._clock, self._calendar = clock, calendar
        self._handle: _Handle | None = None
        self._notice, self._notice_until = "", -math.inf
        self._last_set_aside = -math.inf
        self.failure: str | None = None

    @property
    def is_open(self) -> bool:
        return self._handle is not None

    @property
    def fault(self) -> Fault | None:
        if self.failure:
            return Fault(self.failure)
        warning = self._warning()
        return Fault(warning, Severity.WARNING) if warning else None

    @abstractmethod
    def _open(self) -> _Handle:
        """Open the file, or create it."""

    @abstractmethod
    def _close(self, handle: _Handle) -> None: ...

    def _warning(self) -> str | None:
        """What the owner should know while the file works."""
        return self._notice if self._clock() < self._notice_until else None

    def _before_setting_aside(self) -> None:
        """The last chance to learn something from a damaged file."""

    def _stays_open_after(self, error: StorageError) -> bool:
        """By default never: a file that was opened read-only stays so, whatever the disk does."""
        return False

    def _attempt(self, action: Callable[[_Handle], _Result]) -> _Result:
        """Act on the file, or on a new one if it proves damaged. A failure becomes the fault."""
        try:
            try:
                return self._act(action)
            except DamageError as error:
                self._set_aside(error)
            return self._act(action)
        except StorageError as error:
            self.failure = str(error)
            if not self._stays_open_after(error):
                self._shut()
            raise

    def _act(self, action: Callable[[_Handle], _Result]) -> _Result:
        with database.reported("write to", self._path):
            if self._handle is None:
                self._handle = self._open()
            return action(self._handle)

    def _set_aside(self, cause: DamageError) -> None:
        # A dying card must not fill up with such folders.
        if self._clock() < self._last_set_aside + NOTICE_FOR:
            raise cause
        with database.reported("set aside the damaged", self._path):
            self._before_setting_aside()
            folder = quarantine.set_aside(self._path, self._calendar(), self._label)
        self._shut()
        log.error("%s", cause)
        self._last_set_aside = self._clock()
        self._give_notice(
            f"the {self._noun} was damaged: it is kept in {folder}, and a new one has begun"
        )

    def _give_notice(self, notice: str) -> None:
        self._notice, self._notice_until = notice, self._clock() + NOTICE_FOR

    def _shut(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None:
            self._close(handle)
