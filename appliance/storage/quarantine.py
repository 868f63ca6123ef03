"""Moves a damaged SQLite file out of the way, whole."""

import itertools
from datetime import datetime
from pathlib import Path

from appliance.core.disk import sync
from appliance.core.scan import file_stamp
from appliance.storage import database

FOLDER_PREFIX = "damaged-"


def set_aside(path: Path, moment: datetime, label: str = "") -> Path:
    """Give the new folder that holds the files. Its name starts with `label`.

    Only the history has no label: `doctor` tells its folders by that.

    Call it before closing a connection: SQLite leaves a file alone once it has moved, and would
    otherwise fold the log into the damage.
    """
    folder = unused_name(path.parent, label + FOLDER_PREFIX + file_stamp(moment))
    folder.mkdir()
    with database.MOVING:
        for part in parts_of(path):
            part.rename(folder / part.name)
    sync(folder)
    sync(path.parent)
    return folder


def parts_of(path: Path) -> list[Path]:
    """The log first: left behind by a power cut, it would be deleted as a stray."""
    names = (path.name + suffix for suffix in ("-wal", "-journal", "-shm", ""))
    return [part for part in map(path.with_name, names) if part.exists()]


def unused_name(parent: Path, name: str) -> Path:
    """A clock that has jumped back may give the same name again."""
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(folder for folder in map(parent.joinpath, names) if not folder.exists())
