"""The versions of a file's tables: which one it has, and how it comes to the newest."""

import atexit
import os
import sqlite3
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from appliance.core import disk
from appliance.core.errors import DiskFullError, StorageError
from appliance.storage.room import Room, big_write

# By the file of an earlier release: the state in which it was copied, and its upgraded copy.
_copies: dict[Path, tuple[object, Path]] = {}
_COPYING = threading.Lock()
# By a file and the folder in which its upgrade did not fit: the free bytes, and the refusal.
_refusals: dict[tuple[Path, Path], tuple[int, str]] = {}


@dataclass(frozen=True)
class Schema:
    """One kind of file.

    Attributes:
        noun: What messages call such a file.
        application_id: SQLite keeps it in the header, where it tells our files from others'.
        migrations: Entry n takes the schema from version n to n + 1. Released entries never change.
    """

    noun: str
    application_id: int
    migrations: tuple[tuple[str, ...], ...]

    @property
    def version(self) -> int:
        return len(self.migrations)


def version_of(connection: sqlite3.Connection, path: Path, schema: Schema) -> int:
    """The schema version, 0 for an empty file. Refuses another program's file or a newer one."""
    owner, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner != schema.application_id and (owner or version or tables):
        raise StorageError(
            f"{path} is not a scanstation {schema.noun}: move it away or choose another data folder"
        )
    if version > schema.version:
        raise StorageError(
            f"{path} was written by a newer scanstation (schema version {version}; this one"
            f" knows up to {schema.version}): upgrade scanstation or choose another data folder"
        )
    return int(version)


def upgrade(connection: sqlite3.Connection, path: Path, schema: Schema) -> None:
    """Whole or not at all. Raises DiskFullError if it would take the room that scanning needs."""
    _drop_copy(path)
    with _unless_refused(path, path.parent), big_write(connection, path):
        migrate(connection, path, schema)


def empty(schema: Schema) -> sqlite3.Connection:
    """The tables of the newest version, in memory."""
    connection = sqlite3.connect(":memory:", isolation_level=None)
    migrate(connection, Path(), schema)
    return connection


def open_copy(old: sqlite3.Connection, parts: Sequence[Path], schema: Schema) -> sqlite3.Connection:
    """An upgraded copy to read, of the file that `parts` name with its log.

    A large one is slow to make, so it is kept until the file changes or the program ends.
    """
    path = parts[0]
    if not version_of(old, path, schema):
        return empty(schema)
    state = [(part.st_ino, part.st_size, part.st_mtime_ns) for part in map(Path.stat, parts)]
    with _COPYING:
        if (kept := _copies.get(path)) is None or kept[0] != state:
            _drop_copy(path)
            kept = _copies[path] = state, _copy(old, parts, schema)
        return sqlite3.connect(f"{kept[1].as_uri()}?immutable=1", uri=True, isolation_level=None)


def _copy(old: sqlite3.Connection, parts: Sequence[Path], schema: Schema) -> Path:
    folder = Path(os.environ.get("TMPDIR") or "/var/tmp")  # As SQLite does: /tmp may be in memory.
    with _unless_refused(parts[0], folder), ExitStack() as on_failure:
        Room(folder).require(sum(part.stat().st_size for part in parts))
        descriptor, name = tempfile.mkstemp(".sqlite3", "scanstation-", folder)
        os.close(descriptor)
        copy = Path(name)
        atexit.register(copy.unlink, missing_ok=True)
        on_failure.callback(copy.unlink)
        with closing(sqlite3.connect(copy, isolation_level=None)) as connection:
            old.backup(connection)
            connection.execute("PRAGMA journal_mode = OFF")
            with big_write(connection, copy):
                migrate(connection, parts[0], schema)
        on_failure.pop_all()
    return copy


def _drop_copy(path: Path) -> None:
    if kept := _copies.pop(path, None):
        kept[1].unlink(missing_ok=True)


@contextmanager
def _unless_refused(path: Path, folder: Path) -> Iterator[None]:
    """A station tries every few seconds, and must not wear the card until it has more room."""
    free = disk.free_bytes(folder)
    had, refusal = _refusals.get((path, folder), (0, ""))
    if refusal and free < had + disk.MEGABYTE:
        raise DiskFullError(refusal)
    try:
        yield
    except DiskFullError as error:
        _refusals[path, folder] = free, (refusal := f"cannot upgrade {path}: {error}")
        raise DiskFullError(refusal) from error


def migrate(connection: sqlite3.Connection, path: Path, schema: Schema) -> None:
    """It asks for the version under the caller's lock: another process may have been quicker."""
    for migration in schema.migrations[version_of(connection, path, schema) :]:
        for statement in migration:
            connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {schema.application_id}")
    connection.execute(f"PRAGMA user_version = {schema.version}")
