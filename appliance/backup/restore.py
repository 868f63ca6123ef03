"""Checks a backup, and makes it ready to take the place of a station's data.

A backup may come from anybody, so no name, size or content in it is trusted.
"""

import io
import json
import re
import secrets
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Protocol

from appliance.backup.archive import FORMAT, LARGEST, MANIFEST, OUTPUTS, SETTINGS
from appliance.backup.parts import (
    HISTORY,
    PARTS,
    SALES,
    Part,
    copy_whole,
    counted,
    drop_basket,
    size_of,
)
from appliance.core.disk import MEGABYTE
from appliance.core.errors import DamageError, SettingsError, StationError, StorageError
from appliance.core.scan import now
from appliance.outputs.position import Position
from appliance.storage import database, swap, versions
from appliance.storage.room import Room

# Bytes of the manifest, the settings, and a ZIP file's list of names, which are read into memory.
_LARGEST_TEXT = 2**17
_SQLITE, _ZIP = b"SQLite format 3\0", b"PK"
# Where SQLite's header has the application's id.
_OWNER = slice(68, 72)
# After a restore, ids go on from the time since this moment, in so many steps a second. No station
# gives them out faster, so that is beyond all that it can have given since its backup.
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)
_IDS_A_SECOND = {HISTORY: 100, SALES: 1}
# With a clock that is behind, they skip the steps of this many seconds, and by chance up to as many
# again, so that two cards with the same backup do not skip alike.
_BLIND_SKIP = 100 * 86_400
# JavaScript cannot tell larger ids apart.
_LARGEST_ID = 2**52
# Characters of a foreign name that a message quotes.
_QUOTED = 60
# zipfile takes some damage for encryption or a newer ZIP, which are RuntimeErrors.
_GARBLED = zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError


class RefusedError(StationError):
    """What was given is no backup that this release can restore. Nothing was changed."""


class SavedSettings(Protocol):
    """A station's settings, as they go into an archive and come out of one."""

    @property
    def path(self) -> Path:
        """The file in the data folder that holds them."""

    def exported(self) -> str: ...

    def restored(self, exported: str) -> str:
        """The new content of that file. Raises SettingsError."""


class Restore:
    """A backup that is being gathered and checked, beside the data that it will replace.

    Attributes:
        uploads: A folder for files that have yet to be given to `add`.
        kept: After the commit, the folder that holds what was replaced.
    """

    def __init__(self, folder: Path, files: swap.Swap, settings: SavedSettings) -> None:
        self._folder, self._files, self._settings = folder, files, settings
        self._counts: dict[Part, int] = {}
        self._has_settings = False
        self.kept, self.uploads = files.kept, files.kept / "uploads"
        self.uploads.mkdir()

    def add(self, source: Path, name: str) -> None:
        """An archive, a loose database, or a folder of them. Messages call it `name`."""
        try:
            if source.is_dir():
                self._add_folder(source)
            elif (start := _start_of(source, _OWNER.stop)).startswith(_ZIP):
                self._add_archive(source)
            else:
                self._add_database(_part_starting(start), source)
        except _GARBLED as error:
            raise RefusedError(f"{name} is damaged or cut short ({error})") from error
        except (RefusedError, DamageError, SettingsError, sqlite3.Error) as error:
            raise RefusedError(f"{name} cannot be restored: {error}") from error
        except OSError as error:
            raise StorageError(f"{name} cannot be restored: {error.strerror}") from error

    def commit(self) -> None:
        """Replace the station's data. Raises InUseError if it is running."""
        shutil.rmtree(self.uploads)
        for part in _IDS_A_SECOND:
            if part in self._counts:
                self._skip_ids(part, self._files.new)
            else:  # The card may be new all the same. To skip ids loses nothing.
                with suppress(StorageError, sqlite3.Error):
                    self._skip_ids(part, self._folder)
        self.kept = self._files.commit()

    @property
    def summary(self) -> str:
        *others, last = *counted(self._counts), *["the settings"] * self._has_settings
        return f"{', '.join(others)} and {last}" if others else last

    def _add_archive(self, source: Path) -> None:
        with _SmallReads(source) as file, zipfile.ZipFile(file) as archive:
            positions, members = _positions_in(archive), archive.namelist()
            Room(self._folder).require(_unpacked_size(archive))
            if SETTINGS in members:
                self._add_settings(_text_in(archive, SETTINGS))
            for part in (part for part in PARTS if part.file_name in members):
                with _opened(archive, part.file_name) as packed:
                    if _part_starting(header := packed.read(_OWNER.stop)) is not part:
                        raise RefusedError(f"its {part.file_name} is no {part.schema.noun}")
                    with self._place_for(part).open("wb") as unpacked:
                        unpacked.write(header)
                        shutil.copyfileobj(packed, unpacked)
                self._check(part)
        self._add_positions(positions)

    def _add_folder(self, source: Path) -> None:
        if not (parts := [part for part in PARTS if (source / part.file_name).exists()]):
            raise RefusedError("it is a folder with no station's data: name a backup in it")
        if (source / SETTINGS).exists():
            self._add_settings(_start_of(source / SETTINGS, _LARGEST_TEXT))
        for part in parts:
            self._add_database(part, source / part.file_name)
        self._add_positions({name: Position(source, name).load() for name in OUTPUTS})

    def _add_database(self, part: Part, source: Path) -> None:
        Room(self._folder).require(size_of(source))
        with closing(sqlite3.connect(self._place_for(part))) as copy:
            copy_whole(source, copy)
        self._check(part)

    def _add_settings(self, content: bytes) -> None:
        texts = {
            self._files.new / self._settings.path.name: self._settings.restored(content.decode()),
            self._files.kept / SETTINGS: self._settings.exported(),
        }
        for path, text in texts.items():
            path.touch(0o600)
            path.write_text(text, encoding="utf-8")
        self._has_settings = True

    def _add_positions(self, positions: dict[str, object]) -> None:
        """Scans that were waiting for a receiver then wait again."""
        for name in OUTPUTS if HISTORY in self._counts else ():
            if type(through := positions.get(name)) is int and 0 <= through < _LARGEST_ID:
                Position(self._files.new, name).save(through)

    def _place_for(self, part: Part) -> Path:
        if part in self._counts:
            raise RefusedError(f"it is a second {part.schema.noun}: give one backup at a time")
        return self._files.new / part.file_name

    def _check(self, part: Part) -> None:
        """It also upgrades the file, so that nothing is left to fail once it is in place."""
        path = self._files.new / part.file_name
        with closing(database.open_to_read(path)) as file:
            _require_our_tables(file, part.schema)
            (verdict,) = file.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise RefusedError(f"its {part.schema.noun} is damaged ({verdict.splitlines()[-1]})")
        with closing(database.open_to_write(path, part.schema)) as file:
            if part in _IDS_A_SECOND and _last_id(file, part) >= _LARGEST_ID:
                raise RefusedError(f"its {part.schema.noun} has ids that no station gives")
            if part is SALES:
                drop_basket(file)
            self._counts[part] = part.count(file)

    def _skip_ids(self, part: Part, folder: Path) -> None:
        last, rate = 0, _IDS_A_SECOND[part]
        with suppress(StorageError), database.reading(self._folder / part.file_name) as present:
            last = _last_id(present, part)
        with closing(database.open_to_write(folder / part.file_name, part.schema)) as file, file:
            file.execute("BEGIN IMMEDIATE")
            last = max(last, _last_id(file, part))
            by_clock = int((now() - _EPOCH).total_seconds() * rate)
            blind = last + rate * _BLIND_SKIP + secrets.randbelow(rate * _BLIND_SKIP)
            database.skip_ids(file, part.table, by_clock if by_clock > last else blind)


@contextmanager
def restoring(folder: Path, settings: SavedSettings) -> Iterator[Restore]:
    """Until its commit, the station may run on, and nothing of it is changed."""
    with swap.preparing(folder) as files:
        yield Restore(folder, files, settings)


class _SmallReads(io.FileIO):
    """zipfile reads a list of names whole, however long it is."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > _LARGEST_TEXT:
            raise RefusedError("it lists far more files than a backup has")
        return super().read(size)


def _start_of(path: Path, size: int) -> bytes:
    if path.exists() and not path.is_file():  # To open a pipe may take for ever.
        raise RefusedError("it is not a file")
    with path.open("rb") as file:
        return file.read(size)


def _part_starting(header: bytes) -> Part:
    for part in PARTS:
        if header.startswith(_SQLITE) and header[_OWNER] == part.schema.application_id.to_bytes(4):
            return part
    raise RefusedError("it is not a scanstation backup")


def _positions_in(archive: zipfile.ZipFile) -> dict[str, object]:
    """From the manifest, whose format says whether the rest can be understood."""
    if MANIFEST not in archive.namelist():
        raise RefusedError("it is not a scanstation backup")
    match json.loads(_text_in(archive, MANIFEST)):
        case {"format": int(number)} if number > FORMAT:
            raise RefusedError("a newer scanstation made it: upgrade this one first")
        case {"format": int(), "positions": dict(positions)}:
            return positions
    raise RefusedError(f"its {MANIFEST} is not that of a backup")


def _text_in(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _LARGEST_TEXT:
        raise RefusedError(f"its {name} is over the limit of {_LARGEST_TEXT} bytes")
    with _opened(archive, name) as member:
        return member.read(_LARGEST_TEXT)


def _opened(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """zipfile unpacks the other methods with no bound on memory."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise RefusedError(f"its {name} is packed in another way than a backup is")
    return archive.open(name)


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    """Only for an archive with a backup's files, each at most once."""
    names, databases = archive.namelist(), {part.file_name for part in PARTS}
    for name in names:
        if name not in (MANIFEST, SETTINGS, *databases) or names.count(name) > 1:
            raise RefusedError(f"it holds {name[:_QUOTED]!r}, which is no part of a backup")
    if databases.isdisjoint(names):
        raise RefusedError("it holds no data")
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST:
        raise RefusedError(f"its content is over the limit of {LARGEST // MEGABYTE} MB")
    return size


def _require_our_tables(file: sqlite3.Connection, schema: database.Schema) -> None:
    """A trigger, or a view under a table's name, would run its author's SQL in the station."""
    (version,) = file.execute("PRAGMA user_version").fetchone()
    if version > schema.version:
        raise RefusedError(f"a newer scanstation wrote its {schema.noun}: upgrade this one first")
    with closing(versions.empty(replace(schema, migrations=schema.migrations[:version]))) as model:
        ours, theirs = _definitions(model), _definitions(file)
    if version < 1 or ours - theirs or any(kind == "trigger" for kind, _ in theirs - ours):
        raise RefusedError(f"its {schema.noun} has other tables than scanstation makes")


def _definitions(file: sqlite3.Connection) -> set[tuple[str, str]]:
    """Without blanks and quotes, in which releases of SQLite differ."""
    rows = file.execute("SELECT type, sql FROM sqlite_master WHERE sql NOT NULL")
    return {(kind, re.sub(r'[\s"]', "", str(sql))) for kind, sql in rows}


def _last_id(file: sqlite3.Connection, part: Part) -> int:
    (highest,) = file.execute(f"SELECT coalesce(max(id), 0) FROM {part.table}").fetchone()
    return max(int(highest), database.last_given_id(file, part.table))
