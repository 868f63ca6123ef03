"""The product list's SQLite file."""

import json
import re
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from appliance.catalog.fields.numbers import gtins_of, twin_of
from appliance.catalog.product import Product, Unknown, folded
from appliance.core.errors import DamageError
from appliance.core.scan import now
from appliance.storage import database, quarantine

FILE_NAME = "catalog.sqlite3"
_VERSION_1 = (
    # The price is a decimal in text: a REAL would not be exact. `folded` is the name for a
    # search: SQLite itself knows the case of ASCII letters only.
    """CREATE TABLE products (
        gtin TEXT PRIMARY KEY,
        barcode TEXT NOT NULL,
        name TEXT NOT NULL,
        price TEXT,
        folded TEXT NOT NULL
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
_LOCK_TIMEOUT = 30.0
# The most recent are kept. No owner will name more, and nothing else would ever delete them.
MOST_UNKNOWN = 1000
_PRODUCTS = "SELECT gtin, barcode, name, price FROM products"
_NUMBER = re.compile(r"[0-9][0-9 -]*")
_PRICE = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_MOST_WORDS = 10
_WAY_OUT = "The product list is damaged: import a whole list with --replace, to start a new one"


class Edit:
    """Changes within one of the list's transactions."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute = connection.execute

    def put(self, product: Product) -> None:
        """Add a product or change it. It is then no longer unknown."""
        price = None if product.price is None else f"{product.price:f}"
        row = product.gtin, product.barcode, product.name, price, folded(product.name)
        self._execute("INSERT OR REPLACE INTO products VALUES (?, ?, ?, ?, ?)", row)
        gtins = product.gtin, twin_of(product.barcode)
        self._execute("DELETE FROM unknown WHERE gtin IN (?, ?)", gtins)

    def delete(self, gtin: str) -> None:
        self._execute("DELETE FROM products WHERE gtin = ?", (gtin,))

    def forget_unknown(self, gtin: str) -> bool:
        return self._execute("DELETE FROM unknown WHERE gtin = ?", (gtin,)).rowcount > 0


class Catalog:
    """The stored product list.

    Any thread or process may use it: each call has a connection of its own.

    Readers never wait for a writer. Every method may raise StorageError. Until something is
    written there is no file, and the list is empty.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def exists(self) -> bool:
        with self._reported("read"):
            return self.path.exists()

    def find(self, gtin: str) -> Product | None:
        """An EAN-8 also finds a product that is listed by the same 8 digits, under another GTIN."""
        return self._find_all([gtin]).get(gtin)

    def names(self, gtins: Iterable[str]) -> dict[str, str]:
        return {gtin: product.name for gtin, product in self._find_all(set(gtins)).items()}

    def count(self) -> int:
        return sum(count for (count,) in self._rows("SELECT count(*) FROM products"))

    def page(self, limit: int, *, after: str = "", search: str = "") -> list[Product]:
        """In the order of their GTINs, from the first that is above `after`.

        A search finds names with all of its words, and numbers in any of their forms.
        """
        condition, terms = _matching(search)
        query = f"{_PRODUCTS} WHERE gtin > ? AND ({condition}) ORDER BY gtin LIMIT ?"
        return list(self._products(query, after, *terms, limit))

    def called(self, search: str) -> list[str]:
        """The GTINs under which the products with all of these words in their names are scanned."""
        condition, words = _matching_name(search)
        rows = self._rows(f"SELECT gtin, barcode FROM products WHERE {condition}", *words)
        return [each for gtin, barcode in rows for each in (gtin, twin_of(barcode)) if each]

    def products(self) -> Iterator[Product]:
        """All of them in the order of their GTINs, as they were when the first was asked for."""
        return self._products(f"{_PRODUCTS} ORDER BY gtin")

    def put(self, product: Product) -> None:
        with self.transaction() as connection:
            Edit(connection).put(product)

    def unknown(self) -> list[Unknown]:
        """The most recently seen first."""
        query = "SELECT gtin, barcode, scans, first_seen, last_seen FROM unknown"
        return [Unknown(*row) for row in self._rows(f"{query} ORDER BY last_seen DESC")]

    def unknown_count(self) -> int:
        return sum(count for (count,) in self._rows("SELECT count(*) FROM unknown"))

    def note_unknown(self, gtin: str, barcode: str, time: str) -> None:
        """Raises LockedError at once during an import, so that no shopper waits for one."""
        with self.transaction(lock_timeout=0) as connection:
            connection.execute(
                "INSERT INTO unknown SELECT ?1, ?2, 1, ?3, ?3"
                " WHERE NOT EXISTS (SELECT 1 FROM products WHERE gtin = ?1)"
                " ON CONFLICT (gtin) DO UPDATE SET scans = scans + 1, last_seen = ?3",
                (gtin, barcode, time),
            )
            connection.execute(
                "DELETE FROM unknown WHERE gtin IN (SELECT gtin FROM unknown"
                " ORDER BY gtin = ? DESC, last_seen DESC LIMIT -1 OFFSET ?)",
                (gtin, MOST_UNKNOWN),
            )

    def is_damaged(self) -> bool:
        """Reads the whole file."""
        try:
            for _ in self.products():
                pass
            return list(self._rows("PRAGMA quick_check(1)")) not in ([], [("ok",)])
        except DamageError:
            return True

    def set_aside(self) -> Path:
        """Move a damaged file into a new folder, and give that. The list is then empty."""
        with self._reported("move"):
            return quarantine.set_aside(self.path, now(), "catalog-")

    @contextmanager
    def transaction(
        self,
        lock_timeout: float = _LOCK_TIMEOUT,
        before: Callable[[sqlite3.Connection], None] = lambda _: None,
    ) -> Iterator[sqlite3.Connection]:
        """Holds the write lock. `before` runs without it."""
        with (
            self._reported("write to"),
            closing(database.open_to_write(self.path, SCHEMA, lock_timeout)) as connection,
        ):
            before(connection)
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                yield connection
            # Closing would do this too, but under a lock that readers wait for. The change is
            # stored either way.
            with suppress(sqlite3.Error):
                connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _find_all(self, gtins: Collection[str]) -> dict[str, Product]:
        as_upc_e = (gtins_of(gtin[-8:])[0] for gtin in gtins if twin_of(gtin[-8:]) == gtin)
        query = f"{_PRODUCTS} WHERE gtin IN (SELECT value FROM json_each(?))"
        products = list(self._products(query, json.dumps([*gtins, *as_upc_e])))
        found = {twin_of(product.barcode): product for product in products}
        found.update((product.gtin, product) for product in products)
        return {gtin: found[gtin] for gtin in gtins if gtin in found}

    def _products(self, query: str, *parameters: object) -> Iterator[Product]:
        for gtin, barcode, name, price in self._rows(query, *parameters):
            if price is not None and not _PRICE.fullmatch(str(price)):
                raise DamageError(f"{self.path} has a garbled price for {gtin}. {_WAY_OUT}")
            yield Product(gtin, barcode, name, None if price is None else Decimal(price))

    def _rows(self, query: str, *parameters: object) -> Iterator[Any]:
        with self._reported("read"):
            if not (self.path.exists() or database.has_log(self.path)):
                return
            with database.reading(self.path, unchanged=True) as connection:
                if database.version_of(connection, self.path, SCHEMA):
                    yield from connection.execute(query, parameters)

    @contextmanager
    def _reported(self, action: str) -> Iterator[None]:
        try:
            with database.reported(action, self.path):
                yield
        except DamageError as error:
            raise DamageError(f"{error}. {_WAY_OUT}") from error


def _matching_name(search: str) -> tuple[str, list[str]]:
    """A condition in SQL, and its parameters."""
    # SQLite takes no half of a surrogate pair.
    words = folded(search.encode(errors="replace").decode()).split()[:_MOST_WORDS]
    return " AND ".join(["instr(folded, ?)"] * len(words)) or "1", words


def _matching(search: str) -> tuple[str, list[str]]:
    condition, words = _matching_name(search)
    if not _NUMBER.fullmatch(" ".join(words)):
        return condition, words
    digits = "".join(words).replace("-", "")
    gtins = gtins_of(digits)
    by_number = f"instr(gtin, ?) OR instr(barcode, ?) OR gtin IN ({', '.join('?' * len(gtins))})"
    return f"{condition} OR {by_number}", [*words, digits, digits, *gtins]
