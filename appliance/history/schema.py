"""The layout of the history's SQLite file, in each of its versions."""

import sqlite3
from collections.abc import Iterator

from appliance.storage.database import Schema

FILE_NAME = "history.sqlite3"
_MIGRATIONS = (
    (
        # AUTOINCREMENT: an id is not given out again even after its row has been deleted.
        """CREATE TABLE scans (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            time TEXT NOT NULL,
            station TEXT NOT NULL,
            frame INTEGER NOT NULL,
            text TEXT NOT NULL,
            symbology TEXT NOT NULL,
            gtin TEXT,
            addon TEXT,
            confidence REAL NOT NULL
        )""",
    ),
    ("ALTER TABLE scans ADD COLUMN batch TEXT", "ALTER TABLE scans ADD COLUMN expiry TEXT"),
)
# The columns of `scans` in each version.
_FIRST = "id", "time", "station", "frame", "text", "symbology", "gtin", "addon", "confidence"
_COLUMNS = {1: _FIRST, 2: (*_FIRST, "batch", "expiry")}
_NUMERIC = "id", "frame", "confidence"
SCHEMA = Schema("history", int.from_bytes(b"SCAN"), _MIGRATIONS)


def scan_columns(connection: sqlite3.Connection) -> tuple[str, ...]:
    """The columns that this history should have. Only a station upgrades one, never a reader."""
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    return _COLUMNS.get(version, _COLUMNS[SCHEMA.version])


def garbled_ids(connection: sqlite3.Connection) -> Iterator[int]:
    """The scans with a text that is no longer UTF-8. Other changes to a text leave no trace."""
    texts = (column for column in scan_columns(connection) if column not in _NUMERIC)
    joined = " || ' ' || ".join(f"coalesce({column}, '')" for column in texts)
    for scan_id, stored in connection.execute(f"SELECT id, CAST({joined} AS BLOB) FROM scans"):
        try:
            stored.decode()
        except UnicodeDecodeError:
            yield scan_id


def last_given_id(connection: sqlite3.Connection) -> int:
    """The highest id that this file has given out, whether or not its scan is still there."""
    query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'scans'"
    return int(connection.execute(query).fetchone()[0])
