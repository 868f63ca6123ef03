"""`scanstation backup`: a checked copy of the history, made while the station scans on."""

import argparse
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from appliance import database
from appliance.disk import sync
from appliance.errors import DamageError, HistoryError, tell
from appliance.history import History
from appliance.salvage import salvage
from appliance.scan import file_stamp, now
from appliance.settings_file import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target",
        metavar="TARGET",
        help="a new file, or a folder in which to make one that is named after the time",
    )
    parser.add_argument(
        "--salvage", action="store_true", help="of a damaged history, copy what can still be read"
    )
    parser.add_argument("--config", type=Path, metavar="FILE", help="a settings file, in TOML")
    parser.add_argument("--data-dir", metavar="FOLDER", help="the folder of the history")


def run(args: argparse.Namespace) -> int:
    folder = load_settings(args.config, {"station": {"data_dir": args.data_dir}}).station.folder
    source = folder / database.FILE_NAME
    if not (args.salvage or History(folder).exists()):
        raise HistoryError(f"there is no history in {folder}")
    with database.reported(f"back up {source} to", Path(args.target)):
        target = _new_file(args.target, folder)
        count = _back_up(source, target, salvage if args.salvage else _copy)
    tell(f"{count} {'scan' if count == 1 else 'scans'} backed up to {target}")
    return 0


def _new_file(typed: str, folder: Path) -> Path:
    """From the text, since a Path drops a final slash and takes no name for the working folder."""
    if not typed.strip():
        raise HistoryError("the target is empty: name a new file, or a folder")
    target = Path(typed)
    if target.is_dir():
        target /= f"history-{file_stamp(now())}.sqlite3"
    elif typed.endswith(("/", "/.")):
        raise HistoryError(f"there is no folder {typed}: if it is a stick, is it mounted?")
    if target.exists() or target.is_symlink():
        raise HistoryError(f"{target} exists already, and a backup replaces nothing")
    if target.name.startswith(database.FILE_NAME) and target.parent.samefile(folder):
        raise HistoryError(
            f"{target} could be taken for a part of the history: choose another name"
        )
    return target


def _back_up(source: Path, target: Path, copy: Callable[[Path, Path], None]) -> int:
    """The target appears only when it is whole, checked and on the disk."""
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent) as workshop:
        draft = Path(workshop, database.FILE_NAME)
        copy(source, draft)
        count = _finish(source, draft)
        sync(draft)
        draft.replace(target)
    sync(target.parent)
    return count


def _copy(source: Path, draft: Path) -> None:
    with closing(database.open_to_read(source)) as old, closing(sqlite3.connect(draft)) as new:
        # In one step, which reads one snapshot: in several, each new scan would restart it.
        old.backup(new)


def _finish(source: Path, draft: Path) -> int:
    """Check the copy, and count its scans."""
    with closing(sqlite3.connect(draft)) as new:
        new.execute("PRAGMA journal_mode = DELETE")  # One file, that opens on read-only media.
        if damage := database.damage_in(new):
            raise DamageError(
                f"{source} is damaged ({damage}), so no backup was made: try --salvage"
            )
        return int(new.execute("SELECT count(*) FROM scans").fetchone()[0])
