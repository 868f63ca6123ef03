"""Copies the scans that can still be read out of a damaged history."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from appliance.history import schema
from appliance.storage import database

# Failed reads in a row after which each one skips a further id, and after which the rest is given
# up. Between them they cross fifty million ids, in some seconds.
_HURRY_AFTER, _GIVE_UP_AFTER = 10_000, 1_000_000
_LARGEST_ID = 2**62


def salvage(source: Path, target: Path) -> None:
    """Make a sound history at `target`. The source is left as it is."""
    with (
        closing(database.open_to_read(source, lenient=True)) as old,
        closing(database.open_to_write(target, schema.SCHEMA)) as new,
    ):
        database.version_of(old, source, schema.SCHEMA)
        columns = list(schema.scan_columns(old))
        if not columns or columns != list(schema.scan_columns(new))[: len(columns)]:
            raise sqlite3.DatabaseError("its table of scans is not as this release lays it out")
        with new:
            new.execute("BEGIN")
            names, marks = ", ".join(columns), ", ".join("?" * len(columns))
            insert = f"INSERT OR IGNORE INTO scans ({names}) VALUES ({marks})"
            new.executemany(insert, _readable_rows(old))
            for table in schema.STOCK_TABLES:
                _copy_until_damage(old, new, table)


def _copy_until_damage(old: sqlite3.Connection, new: sqlite3.Connection, table: str) -> None:
    """An earlier release's history has no such table."""
    with suppress(sqlite3.DatabaseError):
        for row in old.execute(f"SELECT * FROM {table}"):
            new.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)


def _readable_rows(connection: sqlite3.Connection) -> Iterator[tuple[object, ...]]:
    """A query for each row: one that meets a bad page cannot go on past it."""
    last = _LARGEST_ID
    with suppress(sqlite3.DatabaseError, ValueError):
        last = database.last_given_id(connection, "scans") or last
    query = "SELECT * FROM scans WHERE id >= ? ORDER BY id LIMIT 1"  # ">" seeks the page before.
    after = failures = 0
    while after < last and failures < _GIVE_UP_AFTER:
        with suppress(sqlite3.DatabaseError):
            if (row := connection.execute(query, (after + 1,)).fetchone()) is None:
                return
            if after < row[0] <= last and not any(isinstance(value, bytes) for value in row):
                after, failures = row[0], 0
                yield row
                continue
        failures += 1
        after += 1 + failures // _HURRY_AFTER
