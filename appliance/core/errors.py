"""The failures that the command line reports in one line, with no traceback."""

import sys

from appliance.core.printable import printable
from web.contracts.station import ArchiveError


class StationError(Exception):
    """The message names the cause, in words for the owner of the station."""


class SettingsError(StationError):
    """The settings file cannot be read, or holds a wrong key or value."""


class HistoryError(StationError, ArchiveError):
    """The history cannot be opened, read or written."""


class DamageError(HistoryError):
    """The history's file is corrupt, or has been taken from under the station."""


class LockedError(HistoryError):
    """Another program holds the history's lock."""


class InUseError(HistoryError):
    """Another station is running on the same data folder."""


def tell(message: str) -> None:
    """One line on stderr."""
    if sys.stderr is not None:
        print(f"scanstation: {printable(message)}", file=sys.stderr)
