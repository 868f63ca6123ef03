"""`scanstation backup`: checked copies of the station's files, made while it scans on."""

import argparse
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from appliance.catalog import store as products
from appliance.checkout.sales import store
from appliance.cli.arguments import add_storage, settings_in_force
from appliance.core.disk import sync
from appliance.core.errors import DamageError, StorageError, tell
from appliance.core.scan import file_stamp, now
from appliance.history import schema
from appliance.history.records import History
from appliance.history.salvage import salvage
from appliance.storage import database


class _Part(NamedTuple):
    """One of the files that a backup copies.

    `tag` goes before the extension of the backup's name. `item` is a row of the main table.
    """

    file_name: str
    schema: database.Schema
    tag: str
    item: str


_HISTORY = _Part(schema.FILE_NAME, schema.SCHEMA, "", "scan")
_SHOP = (
    _Part(products.FILE_NAME, products.SCHEMA, ".catalog", "product"),
    _Part(store.FILE_NAME, store.SCHEMA, ".sales", "sale"),
)
_OWN_NAMES = tuple(part.file_name for part in (_HISTORY, *_SHOP))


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
    """A file that cannot be copied does not cost the others their backup."""
    folder = settings_in_force(args).station.folder
    parts = _parts_in(folder, with_history=args.salvage)
    with database.reported(f"back up {folder / parts[0].file_name} to", Path(args.target)):
        targets = _new_files(args.target, folder, parts)
    failures = []
    for part, target in zip(parts, targets, strict=True):
        source = folder / part.file_name
        copy = salvage if args.salvage and part is _HISTORY else _copy
        try:
            with database.reported(f"back up {source} to", target):
                count = _back_up(part, source, target, copy)
        except StorageError as error:
            failures.append(error)
        else:
            tell(f"{count} {part.item}{'' if count == 1 else 's'} backed up to {target}")
    for failure in failures[:-1]:
        tell(str(failure))
    if failures:
        raise failures[-1]
    return 0


def _parts_in(folder: Path, *, with_history: bool) -> list[_Part]:
    with database.reported("read", folder):
        parts = [part for part in _SHOP if (folder / part.file_name).exists()]
    try:
        with_history = with_history or History(folder).exists()
    except DamageError:
        with_history = True  # Its copy will fail, and say why.
    if not (with_history or parts):
        raise StorageError(f"there is no history in {folder}")
    return [_HISTORY, *parts] if with_history else parts


def _new_files(typed: str, folder: Path, parts: list[_Part]) -> list[Path]:
    named = _named_file(typed)
    targets = [named.with_stem(named.stem + part.tag) for part in parts]
    for target in targets:
        if target.exists() or target.is_symlink():
            raise StorageError(f"{target} exists already, and a backup replaces nothing")
        if target.name.startswith(_OWN_NAMES) and target.parent.samefile(folder):
            raise StorageError(
                f"{target} could be taken for a part of the history: choose another name"
            )
    return targets


def _named_file(typed: str) -> Path:
    """From the text, since a Path drops a final slash and takes no name for the working folder."""
    if not typed.strip():
        raise StorageError("the target is empty: name a new file, or a folder")
    if Path(typed).is_dir():
        return Path(typed, f"history-{file_stamp(now())}.sqlite3")
    if typed.endswith(("/", "/.")):
        raise StorageError(f"there is no folder {typed}: if it is a stick, is it mounted?")
    return Path(typed)


def _back_up(part: _Part, source: Path, target: Path, copy: Callable[[Path, Path], None]) -> int:
    """The target appears only when it is whole, checked and on the disk."""
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent) as workshop:
        draft = Path(workshop, part.file_name)
        copy(source, draft)
        count = _finish(part, source, draft)
        sync(draft)
        draft.replace(target)
    sync(target.parent)
    return count


def _copy(source: Path, draft: Path) -> None:
    with closing(database.open_to_read(source)) as old, closing(sqlite3.connect(draft)) as new:
        # In one step, which reads one snapshot: in several, each new scan would restart it.
        old.backup(new)


def _finish(part: _Part, source: Path, draft: Path) -> int:
    """Check the copy, and count its items."""
    with closing(sqlite3.connect(draft)) as new:
        new.execute("PRAGMA journal_mode = DELETE")  # One file, that opens on read-only media.
        if damage := database.damage_in(new):
            cure = ": try --salvage" if part is _HISTORY else ""
            raise DamageError(f"{source} is damaged ({damage}), so no backup was made{cure}")
        if not database.version_of(new, source, part.schema):
            return 0
        if part.schema is store.SCHEMA:  # By the time of a restore, its shopper has long gone.
            new.execute("DELETE FROM kiosk")
            new.commit()
        return int(new.execute(f"SELECT count(*) FROM {part.item}s").fetchone()[0])
