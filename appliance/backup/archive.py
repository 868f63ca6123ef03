"""Writes a backup: a ZIP file of the databases and the settings. See docs/backup.md."""

import errno
import fcntl
import json
import os
import re
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO, BinaryIO

from appliance.backup.parts import PARTS, Copier, Part, copy_whole, size_of, snapshot
from appliance.core.disk import MEGABYTE, sync
from appliance.core.errors import StorageError
from appliance.core.scan import file_stamp, now, timestamp
from appliance.core.version import version
from appliance.outputs.position import Position
from appliance.storage import database

FORMAT = 1
MANIFEST, SETTINGS = "backup.json", "settings.toml"
# The outputs whose scans wait in the history.
OUTPUTS = "webhook", "mqtt"
# Bytes of an archive, and of its content: some fifty million scans.
LARGEST = 8000 * MEGABYTE
NAMES = "scanstation-*Z.zip"
_STAMP = re.compile(r".*-(\d{8}T\d{6}Z)")
# Bytes that the manifest, the settings and empty databases take at most.
_SMALL_PARTS = 250_000
# zlib's quickest level, at which a history still shrinks to under a third.
_LEVEL = 1
_LONGEST_STATION = 40
_DRAFT = ".scanstation-draft"

# The databases that a backup is to hold, each with the way to copy it.
Copiers = Mapping[Part, Copier]
WHOLE: Copiers = dict.fromkeys(PARTS, copy_whole)


@dataclass
class Contents:
    """The rows of each database that was copied, and why any other was not."""

    counts: dict[Part, int] = field(default_factory=dict)
    failures: list[StorageError] = field(default_factory=list)


def name_for(station: str, moment: datetime, *, is_whole: bool = True) -> str:
    label = re.sub(r"\W+", "-", station, flags=re.ASCII)[:_LONGEST_STATION]
    return f"scanstation-{label}-{file_stamp(moment)}{'' if is_whole else '-incomplete'}.zip"


def dated(folder: Path, pattern: str) -> list[tuple[datetime, Path]]:
    """The entries of a folder whose names end in a time, oldest first."""
    found = []
    for path in folder.glob(pattern):
        with suppress(ValueError):
            if stamp := _STAMP.match(path.name):
                found.append((datetime.fromisoformat(stamp[1]), path))
    return sorted(found)


def room_needed(folder: Path) -> int:
    """Bytes for the archive, however badly it packs, and for the largest database on its way."""
    sizes = [_SMALL_PARTS]
    for part in PARTS:
        with suppress(StorageError):
            sizes.append(size_of(folder / part.file_name))
    return sum(sizes) + max(sizes)


def write(
    folder: Path, settings: str | None, target: BinaryIO, scratch: Path, copiers: Copiers = WHOLE
) -> Contents:
    """Raises OSError or StorageError. Each database is copied to `scratch` on its way.

    One that cannot be read does not cost the others their backup.
    """
    # Before the history: an earlier position repeats a scan, where a later one would lose it.
    positions = {name: Position(folder, name).load() for name in OUTPUTS}
    manifest = {"format": FORMAT, "release": version(), "time": timestamp(now())}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=_LEVEL) as archive:
        archive.writestr(MANIFEST, json.dumps(manifest | {"positions": positions}))
        if settings is not None:
            archive.writestr(SETTINGS, settings)
        contents = _copy_each(
            folder,
            scratch,
            copiers,
            lambda part: archive.open(part.file_name, "w", force_zip64=True),
        )
        if sum(member.file_size for member in archive.infolist()) > LARGEST:
            raise StorageError(
                f"an archive holds at most {LARGEST // MEGABYTE} MB: back up to NAME.sqlite3"
            )
    return contents


def write_loose(folder: Path, target: Path, copiers: Copiers) -> Contents:
    """As `write`, but each database becomes a file of its own, for SQLite to open."""
    return _copy_each(folder, target.parent, copiers, lambda part: new_file(part.beside(target)))


def _copy_each(
    folder: Path,
    scratch: Path,
    copiers: Copiers,
    open_target: Callable[[Part], AbstractContextManager[IO[bytes]]],
) -> Contents:
    contents = Contents()
    for part, copy in copiers.items():
        source = folder / part.file_name
        with ExitStack() as stack:
            try:
                with database.reported(f"back up {source} to", scratch):
                    file, count = stack.enter_context(snapshot(part, source, scratch, copy))
            except StorageError as error:
                contents.failures.append(error)
                continue
            shutil.copyfileobj(file, stack.enter_context(open_target(part)))
            contents.counts[part] = count
    if contents.failures and not any(contents.counts.values()):
        raise contents.failures[0]
    return contents


@contextmanager
def new_file(target: Path) -> Iterator[BinaryIO]:
    """A file that only its owner may read. It gets its name once it is whole and on the disk.

    FAT has no files without a name. There a kill leaves a draft, which the next backup takes over.
    """
    draft = None
    try:
        descriptor = os.open(target.parent, os.O_WRONLY | os.O_TMPFILE, 0o600)
    except OSError as error:
        if error.errno != errno.EOPNOTSUPP:
            raise
        draft = target.with_name(_DRAFT)
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_NOFOLLOW, 0o600)
    with os.fdopen(descriptor, "wb") as file, ExitStack() as on_failure:
        if draft:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            on_failure.callback(draft.unlink)
            file.truncate()
        yield file
        file.flush()
        os.fsync(file)
        if draft:
            draft.rename(target)
        else:  # With a `src_dir_fd`, though it is not used, Python follows the link.
            os.link(f"/proc/self/fd/{descriptor}", target, src_dir_fd=descriptor)
        on_failure.pop_all()
    sync(target.parent)
