"""The product list's SQLite file."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from appliance import database
from appliance.catalog.product import Product, Unknown

FILE_NAME = "catalog.sqlite3"
_VERSION_1 = (
    # The price is a decimal in text: a REAL would not be exact.
    """CREATE TABLE products (
        gtin TEXT PRIMARY KEY,
        barcode TEXT NOT NULL,
        name TEXT NOT NULL,
        price TEXT
    ) WITHOUT ROWID""",
    """CREATE TABLE unknown (
        gtin TEXT PRIMARY KEY,
        barcode TEXT NOT NULL,
        scans INTEGER NOT NULL,
        first_seen TEXT NOT NULL,
        last_seen TEXT NOT NULL
    ) WITHOUT ROWID""",
)
SCHEMA = database.Schema("product list", int.from_bytes(b"SCAT"), (_VERSION_1,))
# Seconds to wait for another writer: an import of the longest list on the slowest board.
_LOCK_PATIENCE = 30.0


class Catalog:
    """Any thread or process may use it: each call has a connection of its own.

    Readers never wait for a writer. Every method may raise HistoryError. Until something is
    written there is no file, and the list is empty.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def find(self, gtin: str) -> Product | None:
        rows = self._query("SELECT gtin, barcode, name, price FROM products WHERE gtin = ?", gtin)
        return next(map(_product, rows), None)

    def names(self, gtins: Iterable[str]) -> dict[str, str]:
        wanted = set(gtins)
        query = f"SELECT gtin, name FROM products WHERE gtin IN ({', '.join('?' * len(wanted))})"
        return dict(self._query(query, *wanted))

    def count(self) -> int:
        return sum(count for (count,) in self._query("SELECT count(*) FROM products"))

    def page(self, limit: int, *, after: str = "", search: str = "") -> list[Product]:
        """In the order of their GTINs, from the first that is above `after`."""
        query = (
            "SELECT gtin, barcode, name, price FROM products WHERE gtin > ?1"
            " AND (instr(lower(name), lower(?2)) OR instr(gtin, ?2) OR instr(barcode, ?2))"
            " ORDER BY gtin LIMIT ?3"
        )
        return [_product(row) for row in self._query(query, after, search, limit)]

    def products(self) -> Iterator[Product]:
        return map(_product, self._query("SELECT gtin, barcode, name, price FROM products"))

    def put(self, product: Product) -> None:
        """Add a product or change it. It is then no longer unknown."""
        price = None if product.price is None else str(product.price)
        row = product.gtin, product.barcode, product.name, price
        with self._transaction() as connection:
            connection.execute("INSERT OR REPLACE INTO products VALUES (?, ?, ?, ?)", row)
            connection.execute("DELETE FROM unknown WHERE gtin = ?", (product.gtin,))

    def delete(self, gtin: str) -> bool:
        with self._transaction() as connection:
            return connection.execute("DELETE FROM products WHERE gtin = ?", (gtin,)).rowcount > 0

    def unknown(self) -> list[Unknown]:
        """The most recently seen first."""
        query = "SELECT gtin, barcode, scans, first_seen, last_seen FROM unknown"
        return [Unknown(*row) for row in self._query(f"{query} ORDER BY last_seen DESC")]

    def note_unknown(self, gtin: str, barcode: str, time: str) -> None:
        """Raises LockedError at once during an import, so that no shopper waits for one."""
        with self._transaction(lock_patience=0) as connection:
            connection.execute(
                "INSERT INTO unknown SELECT ?1, ?2, 1, ?3, ?3"
                " WHERE NOT EXISTS (SELECT 1 FROM products WHERE gtin = ?1)"
                " ON CONFLICT (gtin) DO UPDATE SET scans = scans + 1, last_seen = ?3",
                (gtin, barcode, time),
            )

    def forget_unknown(self, gtin: str) -> bool:
        with self._transaction() as connection:
            return connection.execute("DELETE FROM unknown WHERE gtin = ?", (gtin,)).rowcount > 0

    def _query(self, query: str, *parameters: object) -> list[Any]:
        with database.reported("read", self.path):
            if not self.path.exists():
                return []
            with closing(database.open_to_read(self.path)) as connection:
                if not database.version_of(connection, self.path, SCHEMA):
                    return []
                return connection.execute(query, parameters).fetchall()

    @contextmanager
    def _transaction(self, lock_patience: float = _LOCK_PATIENCE) -> Iterator[sqlite3.Connection]:
        with (
            closing(database.open_to_write(self.path, lock_patience, SCHEMA)) as connection,
            database.reported("write to", self.path),
            connection,
        ):
            connection.execute("BEGIN IMMEDIATE")
            yield connection


def _product(row: tuple[str, str, str, str | None]) -> Product:
    gtin, barcode, name, price = row
    return Product(gtin, barcode, name, None if price is None else Decimal(price))
