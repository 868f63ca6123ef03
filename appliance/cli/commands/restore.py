"""`scanstation restore`: puts a backup in the place of a stopped station's data."""

import argparse
from contextlib import closing
from pathlib import Path

from appliance.backup.parts import PARTS
from appliance.backup.restore import restoring
from appliance.cli.arguments import add_storage, layers_of
from appliance.core.disk import FolderLock
from appliance.core.errors import InUseError, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="an archive, loose databases, or a folder that a restore has kept",
    )
    add_storage(parser)


def run(args: argparse.Namespace) -> int:
    layers = layers_of(args)
    folder = layers.settings.station.folder
    with restoring(folder, layers) as restore:
        _require_stopped(folder)
        for file in _with_companions(args.files):
            restore.add(file, str(file))
        restore.commit()
    tell(f"restored {restore.summary}; what they replace is kept in {restore.kept}")
    return 0


def _with_companions(files: list[Path]) -> list[Path]:
    """A loose history that is named alone brings the files that were written beside it."""
    first, *others = files
    if others or not first.is_file():
        return files
    return [path for part in PARTS if (path := part.beside(first)).exists()]


def _require_stopped(folder: Path) -> None:
    try:
        with closing(FolderLock(folder)) as lock:
            lock.acquire()
    except InUseError:
        raise InUseError("the station is running: restore on its page, or stop it first") from None
