"""Copies the scans that can still be read out of a damaged history."""

import sqlite3
from bisect import bisect
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from appliance.history import schema
from appliance.storage import database

# A search for the end of the damage steps on by this share of the way that it has come. So it
# passes no sound page within fifty pages, and crosses the gap that a restore leaves in the ids.
_STEP = 0.01
_LARGEST_ID = 2**62


def salvage(source: Path, new: sqlite3.Connection) -> None:
    """Fill an empty database with a sound history. The source is left as it is."""
    with closing(database.open_to_read(source, lenient=True)) as old:
        database.version_of(old, source, schema.SCHEMA)
        database.migrate(new, source, schema.SCHEMA)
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


def _readable_rows(connection: sqlite3.Connection) -> Iterator[tuple[Any, ...]]:
    """A query for each row: one that meets a bad page cannot go on past it."""
    last = _LARGEST_ID
    with suppress(sqlite3.DatabaseError, ValueError):
        last = database.last_given_id(connection, "scans") or last

    def first_from(wanted: int) -> tuple[Any, ...] | None:
        """Empty after the last row, and None where there is damage."""
        query = "SELECT * FROM scans WHERE id >= ? ORDER BY id LIMIT 1"  # ">" seeks a page before.
        with suppress(sqlite3.DatabaseError):
            row: tuple[Any, ...] = connection.execute(query, (wanted,)).fetchone() or ()
            is_garbled = any(isinstance(value, bytes) for value in row)
            if not row or (wanted <= row[0] <= last and not is_garbled):
                return row
        return None

    wanted = 1
    while wanted <= last and (row := first_from(wanted)) != ():
        if row:
            yield row
            wanted = row[0] + 1
            continue
        bad = beyond = wanted
        while beyond <= last and first_from(beyond) is None:
            bad, beyond = beyond, min(beyond + 1 + int((beyond - wanted) * _STEP), last + 1)
        wanted = bad + bisect(range(bad, beyond), False, key=lambda at: first_from(at) is not None)
