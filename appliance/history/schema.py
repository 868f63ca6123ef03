"""The layout of the history's SQLite file, in each of its versions."""

import sqlite3
from collections.abc import Iterator

from appliance.storage.database import Schema

FILE_NAME = "history.sqlite3"
# What the product list knows a scan by. A GTIN that is printed as plain text gets its 14 digits.
CODE = """coalesce(gtin, iif(
    length(text) IN (8, 12, 13) AND text NOT GLOB '*[^0-9]*', substr('000000' || text, -14), text
))"""
NOTE_CODES = f"""
    INSERT INTO codes SELECT {CODE}, lower(text), id, id FROM scans WHERE {{}}
    ON CONFLICT (code, folded) DO UPDATE
    SET first_id = min(first_id, excluded.first_id), last_id = max(last_id, excluded.last_id)
"""
_VERSION_3 = (
    "ALTER TABLE scans ADD COLUMN quantity INTEGER",
    "ALTER TABLE scans ADD COLUMN undoes INTEGER",
    "ALTER TABLE scans ADD COLUMN refused TEXT",
    # With `undoes`, the index alone can count scans.
    "CREATE INDEX scans_by_time ON scans (time, undoes)",
    # Each code once, so that a search need not read every scan. Its scans lie between the two ids.
    """CREATE TABLE codes (
        code TEXT NOT NULL,
        folded TEXT NOT NULL,
        first_id INTEGER NOT NULL,
        last_id INTEGER NOT NULL,
        PRIMARY KEY (code, folded)
    ) WITHOUT ROWID""",
    NOTE_CODES.format("true"),
    f"""CREATE TRIGGER note_code AFTER INSERT ON scans
        BEGIN {NOTE_CODES.format("id = new.id")}; END""",
    """CREATE TABLE stocktakes (
        id INTEGER PRIMARY KEY,
        started TEXT NOT NULL,
        after_id INTEGER NOT NULL,
        sign INTEGER NOT NULL,
        times INTEGER NOT NULL
    )""",
    # Sums of their own, so that a count outlasts its scans.
    """CREATE TABLE stock (
        stocktake INTEGER NOT NULL,
        code TEXT NOT NULL,
        text TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        last_id INTEGER NOT NULL,
        PRIMARY KEY (stocktake, code)
    ) WITHOUT ROWID""",
)
STOCK_TABLES = "stocktakes", "stock"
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
    _VERSION_3,
)
SCHEMA = Schema("history", int.from_bytes(b"SCAN"), _MIGRATIONS)


def scan_columns(connection: sqlite3.Connection) -> dict[str, str]:
    """The columns that this history has, with their types. Each version has added at the end."""
    return dict(connection.execute("SELECT name, type FROM pragma_table_info('scans')"))


def padded(key: str) -> str:
    """A code as `CODE` gives it."""
    return key.zfill(14) if len(key) in (8, 12, 13) and key.isascii() and key.isdigit() else key


def garbled_ids(connection: sqlite3.Connection) -> Iterator[int]:
    """The scans with a text that is no longer UTF-8. Other changes to a text leave no trace."""
    texts = (column for column, kind in scan_columns(connection).items() if kind == "TEXT")
    joined = " || ' ' || ".join(f"coalesce({column}, '')" for column in texts)
    for scan_id, stored in connection.execute(f"SELECT id, CAST({joined} AS BLOB) FROM scans"):
        try:
            stored.decode()
        except UnicodeDecodeError:
            yield scan_id
