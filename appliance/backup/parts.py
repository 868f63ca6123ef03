"""The databases that a backup holds, and how one is copied while the station writes to it."""

import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from appliance.catalog import store as products
from appliance.checkout.sales import store as sales
from appliance.core.errors import DamageError
from appliance.history import schema as scans
from appliance.storage import database

# Where SQLite's header says whether a file has a log, and what it says for one that has none.
_LOG_MODE_AT, _NO_LOG = 18, b"\1\1"

# Fills an empty database from the file at a path.
Copier = Callable[[Path, sqlite3.Connection], None]


class Part(NamedTuple):
    """One of the station's databases.

    Attributes:
        table: Its main table, whose name also counts its rows in a message.
        tag: Goes before the extension of a loose copy's name.
    """

    file_name: str
    schema: database.Schema
    table: str
    tag: str

    def count(self, connection: sqlite3.Connection) -> int:
        return int(connection.execute(f"SELECT count(*) FROM {self.table}").fetchone()[0])

    def beside(self, history: Path) -> Path:
        """The name of its loose copy, by that of the history's."""
        return history.with_stem(history.stem + self.tag)


HISTORY = Part(scans.FILE_NAME, scans.SCHEMA, "scans", "")
PRODUCTS = Part(products.FILE_NAME, products.SCHEMA, "products", ".catalog")
SALES = Part(sales.FILE_NAME, sales.SCHEMA, "sales", ".sales")
PARTS = HISTORY, PRODUCTS, SALES


def counted(counts: dict[Part, int]) -> list[str]:
    return [f"{n} {part.table[:-1] if n == 1 else part.table}" for part, n in counts.items()]


def size_of(path: Path) -> int:
    """The bytes of a database's copy."""
    with database.reading(path) as connection:
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return int(connection.execute(query).fetchone()[0])


def copy_whole(source: Path, copy: sqlite3.Connection) -> None:
    with closing(database.open_to_read(source)) as original:
        # In one step, which reads one state: in several, each new scan would restart it.
        original.backup(copy)


@contextmanager
def snapshot(
    part: Part, source: Path, scratch: Path, copier: Copier = copy_whole
) -> Iterator[tuple[BinaryIO, int]]:
    """A checked copy and its number of rows. Where there is no `source`, the copy is empty.

    It lies in the folder `scratch` under no name, so that a kill leaves nothing there.
    """
    with ExitStack() as stack:
        with tempfile.NamedTemporaryFile(prefix=".scanstation-", dir=scratch) as named:
            file = stack.enter_context(os.fdopen(os.dup(named.fileno()), "r+b"))
            filling, checking = (
                stack.enter_context(closing(sqlite3.connect(named.name, isolation_level=None)))
                for _ in range(2)
            )
        for connection in filling, checking:
            connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
        if database.exists(source) or database.has_log(source):
            copier(source, filling)
        if os.fstat(file.fileno()).st_size:
            os.pwrite(file.fileno(), _NO_LOG, _LOG_MODE_AT)
        if damage := database.damage_in(checking):
            cure = ": try --salvage" if part is HISTORY else ""
            raise DamageError(f"{source} is damaged ({damage}), and was not backed up{cure}")
        if not database.version_of(checking, source, part.schema):
            database.migrate(checking, source, part.schema)
        if part is SALES:
            drop_basket(checking)
        yield file, part.count(checking)


def drop_basket(connection: sqlite3.Connection) -> None:
    """By the time of a restore, its shopper has long gone."""
    connection.execute("DELETE FROM kiosk")
