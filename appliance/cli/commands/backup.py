"""`scanstation backup`: a checked copy of the station's data, made while it scans on."""

import argparse
import os
from pathlib import Path

from appliance.backup import archive, sticks
from appliance.backup.parts import HISTORY, PARTS, counted
from appliance.cli.arguments import add_storage, layers_of
from appliance.core.errors import StorageError, tell
from appliance.core.scan import now
from appliance.history.salvage import salvage
from appliance.storage import database

# A target that is named as a database gets databases.
_LOOSE = ".sqlite3", ".sqlite", ".db"
_OWN_NAMES = tuple(part.file_name for part in PARTS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target",
        metavar="TARGET",
        help="a new file, or a folder in which to make one that is named after the time",
    )
    parser.add_argument(
        "--salvage", action="store_true", help="of a damaged history, copy what can still be read"
    )
    add_storage(parser)


def run(args: argparse.Namespace) -> int:
    layers = layers_of(args)
    station = layers.settings.station
    folder, target = station.folder, _named_file(args.target, station.name)
    present = {
        part: salvage if args.salvage and part is HISTORY else copy
        for part, copy in archive.WHOLE.items()
        if database.exists(folder / part.file_name)
    }
    if not (present or database.exists(layers.path)):
        raise StorageError(f"there is no history in {folder}")
    is_loose = target.suffix.lower() in _LOOSE
    with database.reported(f"back up {folder} to", target):
        for path in [part.beside(target) for part in present] if is_loose else [target]:
            _require_new(path, folder)
        _check_disk(target.parent, folder)
        if is_loose:
            contents = archive.write_loose(folder, target, present)
        else:
            # What was set aside as damaged is no whole station, and must not pass for an empty one.
            settings, parts = (
                (None, present) if args.salvage else (layers.exported(), archive.WHOLE)
            )
            with archive.new_file(target) as file:
                contents = archive.write(folder, settings, file, target.parent, parts)
    for part, rows in zip(contents.counts, counted(contents.counts), strict=True):
        tell(f"{rows} backed up to {part.beside(target) if is_loose else target}")
    for failure in contents.failures[:-1]:
        tell(str(failure))
    if contents.failures:
        raise contents.failures[-1]
    return 0


def _named_file(typed: str, station: str) -> Path:
    """From the text, since a Path drops a final slash and takes no name for the working folder."""
    if not typed.strip():
        raise StorageError("the target is empty: name a new file, or a folder")
    if os.path.isdir(typed):  # noqa: PTH112  Path.is_dir may raise.
        return Path(typed, archive.name_for(station, now()))
    if typed.endswith(("/", "/.")):
        raise StorageError(f"there is no folder {typed}: if it is a stick, is it mounted?")
    return Path(typed)


def _require_new(target: Path, folder: Path) -> None:
    if target.exists() or target.is_symlink():
        raise StorageError(f"{target} exists already, and a backup replaces nothing")
    if target.name.startswith(_OWN_NAMES) and target.parent.samefile(folder):
        raise StorageError(
            f"{target} could be taken for a part of the history: choose another name"
        )


def _check_disk(place: Path, folder: Path) -> None:
    """A copy elsewhere on the data's disk may be on its way to another."""
    if not sticks.on_one_disk(place, folder):
        return
    if place.resolve().is_relative_to(sticks.MEDIA):
        raise StorageError(f"{place} is on the same disk as the data: is the stick mounted?")
    tell(f"{place} is on the same disk as the data: this is no backup until you copy it elsewhere")
