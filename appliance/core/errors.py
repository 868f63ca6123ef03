"""The failures that the command line reports in one line, with no traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from appliance.core.printable import printable


class StationError(Exception):
    """A failure that the command line reports in one line.

    The message names the cause, in words for the owner of the station.
    """


class SettingsError(StationError):
    """The settings file cannot be read, or holds a wrong key or value."""


class StorageError(StationError):
    """A stored file cannot be opened, read or written: the history, the products or the sales."""


class DamageError(StorageError):
    """The file is corrupt, or has been taken from under the station."""


class LockedError(StorageError):
    """Another program holds the file's lock."""


class DiskFullError(StorageError):
    """An import or an upgrade would take the room that scanning needs, and was not made."""


class InUseError(StorageError):
    """Another station is running on the same data folder."""


def tell(message: str) -> None:
    """One line on stderr."""
    if sys.stderr is not None:
        print(f"scanstation: {printable(message)}", file=sys.stderr)


@contextmanager
def needing(extra: str, purpose: str) -> Iterator[None]:
    """Put this around the import of an optional library."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise StationError(
            f"{purpose} needs the library {error.name}: in scanstation's folder, run"
            f" pip install '.[{extra}]'"
        ) from error
