"""Opens the station's SQLite files, for a writer or for a reader who must change nothing."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from appliance.core import disk
from appliance.core.errors import DamageError, LockedError, StorageError
from appliance.storage import room, versions
from appliance.storage.versions import Schema as Schema
from appliance.storage.versions import migrate as migrate
from appliance.storage.versions import version_of as version_of

# Seconds to wait for another program's lock. Any longer, and whoever holds the item has
# moved on before hearing that it was not stored.
LOCK_TIMEOUT = 1.0
# Held while the files are moved, and while a reader opens them: it must not pair the old
# database with the new one's log.
MOVING = threading.Lock()
_ERRORS = {
    sqlite3.SQLITE_CORRUPT: DamageError,
    sqlite3.SQLITE_NOTADB: DamageError,
    sqlite3.SQLITE_BUSY: LockedError,
}
# The low byte of an extended result code is its kind.
_KIND = 0xFF
# Free bytes in which SQLite is sure to fit the index of an empty log, which takes 32 KiB.
_ROOM_FOR_INDEX = 256 * 1024
_MODE_AND_VERSION = "SELECT * FROM pragma_journal_mode, pragma_user_version"
_NO_ROOM_FOR_INDEX = sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMSIZE


@contextmanager
def reported(action: str, path: Path) -> Iterator[None]:
    """Turn a failure of SQLite or the disk into a StorageError that says what was tried."""
    try:
        yield
    except sqlite3.Error as error:
        kind = _ERRORS.get(getattr(error, "sqlite_errorcode", 0) & _KIND, StorageError)
        raise kind(f"cannot {action} {path}: {error}") from error
    except UnicodeDecodeError as error:  # SQLite's complaint quotes a garbled schema.
        raise DamageError(f"cannot {action} {path}: its schema is garbled") from error
    except OSError as error:
        raise StorageError(f"cannot {action} {path}: {error.strerror}") from error


def make_folder(folder: Path) -> None:
    with reported("create", folder):
        if folder.exists() and not folder.is_dir():
            raise StorageError(f"cannot keep the history in {folder}: it is not a folder")
        folder.mkdir(parents=True, exist_ok=True)


def open_to_write(
    path: Path, schema: Schema, lock_timeout: float = LOCK_TIMEOUT
) -> sqlite3.Connection:
    """Create or upgrade the file. Each statement on the result is synced as it commits."""
    with reported("open", path), ExitStack() as on_failure:
        make_folder(path.parent)
        _refuse_a_stray_log(path)
        if path.exists():
            with closing(open_to_read(path)) as reader:
                version_of(reader, path, schema)
            # SQLite would open it all the same, and leave a read-only log that outlasts the cure.
            if not os.access(path, os.W_OK):
                raise StorageError(f"cannot write to {path}: it is read-only, or another user's")
        connection = sqlite3.connect(path, timeout=lock_timeout, isolation_level=None)
        on_failure.callback(connection.close)
        connection.text_factory = _lenient_text
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA journal_size_limit = {room.USUAL_LOG}")
        if version_of(connection, path, schema) < schema.version:
            versions.upgrade(connection, path, schema)
        on_failure.pop_all()
    return connection


@contextmanager
def reading(
    path: Path,
    action: str = "read",
    *,
    schema: Schema | None = None,
    missing_ok: bool = False,
    unchanged: bool = False,
) -> Iterator[sqlite3.Connection]:
    """A connection for one reader, whose failures are StorageErrors. It never holds up a writer.

    With a `schema`, it shows the tables of the newest version. Only a writer upgrades a file, so an
    older one is read through a temporary copy. With `missing_ok`, no file is an empty one.

    A reader who may not write has no lock, and could get half of each of two states of the file.
    With `unchanged`, that is an error.
    """
    with reported(action, path), ExitStack() as stack:
        if schema and missing_ok and not (exists(path) or has_log(path)):
            yield stack.enter_context(closing(versions.empty(schema)))
            return
        written = path.stat().st_mtime_ns if unchanged and path.exists() else None
        connection = stack.enter_context(closing(open_to_read(path)))
        if unchanged:
            # Without a lock, SQLite does not use the log. Nor does it while a new file is empty.
            mode, version = connection.execute(_MODE_AND_VERSION).fetchone()
            if version and mode != "wal":
                # Also in place of the damage that such a reader may seem to find.
                stack.callback(_refuse_a_change, path, written)
        if schema and version_of(connection, path, schema) < schema.version:
            parts = (path, _log_of(path)) if has_log(path) else (path,)
            connection = stack.enter_context(closing(versions.open_copy(connection, parts, schema)))
        connection.text_factory = _lenient_text
        yield connection


def _refuse_a_change(path: Path, written: int | None) -> None:
    if path.stat().st_mtime_ns != written:
        raise StorageError(f"{path} changed while it was read: try again")


def exists(path: Path) -> bool:
    """Unlike Path.exists, it raises StorageError for a folder that we may not enter."""
    with reported("read", path):
        try:
            path.stat()
        except FileNotFoundError:
            return False
    return True


def _lenient_text(stored: bytes) -> str:
    """SQLite does not notice a flipped bit within a text. It must not cost the other rows."""
    return stored.decode(errors="replace")


def open_to_read(path: Path, *, lenient: bool = False) -> sqlite3.Connection:
    """A connection that changes nothing in the file and leaves nothing beside it.

    A lenient one reads even a file that has been cut short.
    """
    with MOVING:
        _refuse_a_stray_log(path)
        try:
            return _connect_to_read(path, _reading_mode(path), lenient)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode not in _NO_ROOM_FOR_INDEX:
                raise
            return _connect_to_read(path, "mode=ro&readonly_shm=1", lenient)  # Indexed in memory.


def _connect_to_read(path: Path, mode: str, lenient: bool) -> sqlite3.Connection:
    address = f"{path.absolute().as_uri()}?{mode}"
    with ExitStack() as on_failure:
        # The collector may close that of an abandoned export, on any thread.
        connection = sqlite3.connect(
            address, uri=True, timeout=LOCK_TIMEOUT, isolation_level=None, check_same_thread=False
        )
        on_failure.callback(connection.close)
        connection.text_factory = _lenient_text
        connection.execute("PRAGMA query_only = ON")
        connection.execute(f"PRAGMA writable_schema = {lenient}")
        connection.execute("PRAGMA schema_version")  # Only a read opens the log.
        on_failure.pop_all()
    return connection


def _refuse_a_stray_log(path: Path) -> None:
    """SQLite would delete a log whose database is gone or empty, and the rows in it."""
    if has_log(path) and not _size(path):
        raise DamageError(f"{path} is missing or empty, but its log is not")


def has_log(path: Path) -> bool:
    """True if there is a log with something in it."""
    return _size(_log_of(path)) > 0


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def _reading_mode(path: Path) -> str:
    if _log_of(path).exists():
        return "mode=ro"  # A writable connection would checkpoint the log as it closed.
    writable = os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)
    if writable and disk.free_bytes(path.parent) >= _ROOM_FOR_INDEX:
        return "mode=rw"  # A read-only one would leave an empty log and its index behind.
    return "mode=ro&immutable=1"  # No log means no writer, and we could not create the index.


def damage_in(connection: sqlite3.Connection) -> str | None:
    """Read every page, and give the first thing that is wrong."""
    (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    return None if verdict == "ok" else str(verdict).rpartition("\n")[2]


def require_sound(connection: sqlite3.Connection, path: Path) -> None:
    """Read every page, and raise DamageError if one is wrong."""
    if damage := damage_in(connection):
        raise DamageError(f"{path} is damaged: {damage}")


def require_in_place(path: Path, identity: tuple[int, int] | None) -> None:
    """Writes to a file that has been deleted succeed, and are lost."""
    if disk.identity(path) != identity:
        raise DamageError(f"{path} was removed or replaced while the station ran")


def last_given_id(connection: sqlite3.Connection, table: str) -> int:
    """The highest id that a table has given out, whether or not its row is still there."""
    query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
    return int(connection.execute(query, (table,)).fetchone()[0])


def skip_ids(connection: sqlite3.Connection, table: str, last: int) -> None:
    """Within the caller's transaction. The table's next row gets the id after `last`."""
    connection.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
    connection.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, last))
