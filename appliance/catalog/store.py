"""The product list's SQLite file."""

import json
import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from appliance.catalog import changes
from appliance.catalog.fields.numbers import gtins_of, keys_of, twin_of
from appliance.catalog.product import (
    FIELDS,
    Code,
    Product,
    Unit,
    Unknown,
    folded,
    stored_codes,
)
from appliance.catalog.schema import IS_OWN_CODE, SCHEMA
from appliance.core.errors import DamageError
from appliance.core.scan import now
from appliance.storage import database, quarantine, versions
from appliance.storage.room import Room, big_write

__all__ = ["FILE_NAME", "SCHEMA", "Catalog", "Edit"]

FILE_NAME = "catalog.sqlite3"
# Seconds to wait for another writer: an import of the longest list on the slowest board.
_LOCK_TIMEOUT = 30.0
# The most recent are kept. No owner will name more, and nothing else would ever delete them.
MOST_UNKNOWN = 1000
_COLUMNS = "key", *changes.RECORDED
_PRODUCTS = f"SELECT key, {', '.join(FIELDS)}, codes FROM products"
_BY_CODES = f"""{_PRODUCTS} WHERE key IN (
    SELECT coalesce((SELECT product FROM codes WHERE key = value), value) FROM json_each(?))"""
_PUT = f"INSERT INTO products ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"
_NUMBER = re.compile(r"[0-9][0-9 -]*")
_PRICE = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_MOST_WORDS = 10
_WAY_OUT = "The product list is damaged: replace it by importing a whole list"


class Edit:
    """Changes within one of the list's transactions."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._execute = connection, connection.execute

    def put(self, product: Product) -> None:
        """Add a product or change it. It is then no longer unknown."""
        row = product.key, product.barcode, product.name, *product.stored(), folded(product.name)
        self.delete(product.key)
        self._execute(_PUT, (*row, stored_codes(product.codes)))
        for key in product.keys:
            self.forget_unknown(key)

    def delete(self, key: str) -> None:
        self._execute("DELETE FROM products WHERE key = ?", (key,))

    def set_quantities(self, quantities: Iterable[tuple[int, str]]) -> int:
        query = "UPDATE products SET quantity = ? WHERE key = ?"
        return self._connection.executemany(query, quantities).rowcount

    def undo_import(self) -> tuple[int, int]:
        return changes.undo(self._connection)

    def forget_unknown(self, key: str) -> bool:
        return self._execute("DELETE FROM unknown WHERE key = ?", (key,)).rowcount > 0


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

    def upgrade(self) -> None:
        """Migrate the file, if there is one. Until then, every reader migrates a copy."""
        if self.exists():
            with self.transaction(lock_timeout=0):
                pass

    def find(self, key: str) -> Product | None:
        """By any of its codes. An EAN-8 also finds the UPC-E of the same digits."""
        return self.find_all([key]).get(key)

    def find_all(self, keys: Collection[str]) -> dict[str, Product]:
        """Those that are listed, each as `find` gives it."""
        as_upc_e = (gtins_of(key[-8:])[0] for key in keys if twin_of(key[-8:]) == key)
        products = list(self._products(_BY_CODES, json.dumps([*keys, *as_upc_e])))
        found = {key: product for product in products for key in product.keys}
        found.update((code.key, product) for product in products for code in product.codes)
        found.update((product.key, product) for product in products)
        return {key: found[key] for key in keys if key in found}

    def lookup(self, code: str) -> Product | None:
        """By a typed code, or by a scan's `gtin or text`. None too if it may mean two products."""
        products = set(self.find_all(keys_of(code)).values())
        return products.pop() if len(products) == 1 else None

    def buttons(self, limit: int = -1) -> list[Product]:
        """Those that the kiosk offers on its screen, by name."""
        return list(self._products(f"{_PRODUCTS} WHERE button ORDER BY folded, key LIMIT ?", limit))

    def codes(self, main_too: bool = True) -> Iterator[tuple[str, str, int, str, bool]]:
        """Each code with its product's key, its quantity, the name, and whether it has others."""
        return self._rows(
            "SELECT key, key, 1, name, codes NOT NULL FROM products WHERE ? UNION ALL"
            " SELECT codes.key, product, codes.quantity, name, 1"
            " FROM codes JOIN products ON products.key = product",
            main_too,
        )

    def choices(self) -> dict[str, list[tuple[str, str]]]:
        """What the owner has answered, by the kind of imported file."""
        rows = self._rows("SELECT header, columns FROM choices")
        return {kind: list(map(tuple, json.loads(answers))) for kind, answers in rows}

    def undoable(self) -> dict[str, str | None] | None:
        """The name and time of the import that can be taken back. Older lists kept neither."""
        query = "SELECT name, time FROM (SELECT 1 FROM last_import LIMIT 1) LEFT JOIN last_file"
        return next(({"name": name, "time": time} for name, time in list(self._rows(query))), None)

    def has_own_codes(self) -> bool:
        return bool(list(self._rows(f"SELECT 1 FROM products WHERE {IS_OWN_CODE} LIMIT 1")))

    def count(self) -> int:
        return sum(count for (count,) in self._rows("SELECT count(*) FROM products"))

    def untaxed(self) -> int:
        """How many have no tax rate, in a list in which some have one."""
        counts = self._rows("SELECT count(*), count(tax) FROM products")
        return sum(count - taxed for count, taxed in counts if taxed)

    def page(
        self, limit: int, *, after: str = "", search: str = "", untaxed: bool = False
    ) -> list[Product]:
        """In the order of their keys, from the first that is above `after`.

        A search finds names with all of its words, and numbers in any of their forms.
        """
        condition, terms = _matching(search)
        condition = f"tax IS NULL AND ({condition})" if untaxed else condition
        query = f"{_PRODUCTS} WHERE key > ? AND ({condition}) ORDER BY key LIMIT ?"
        return list(self._products(query, after, *terms, limit))

    def called(self, search: str) -> Iterator[str]:
        """The keys under which the products with all of these words in their names are scanned."""
        condition, words = _matching_name(search)
        rows = self._rows(
            f"SELECT key, barcode FROM products WHERE {condition} UNION ALL"
            " SELECT codes.key, codes.barcode FROM codes CROSS JOIN products"
            f" ON products.key = product WHERE {condition}",
            *words * 2,
        )
        return (each for key, barcode in rows for each in (key, twin_of(barcode)) if each)

    def products(self) -> Iterator[Product]:
        """All of them in the order of their keys, as they were when the first was asked for."""
        return self._products(f"{_PRODUCTS} ORDER BY key")

    def put(self, product: Product) -> None:
        with self.transaction() as connection:
            Edit(connection).put(product)

    def unknown(self, limit: int = -1) -> list[Unknown]:
        """The most recently seen first."""
        query = "SELECT key, barcode, scans, first_seen, last_seen FROM unknown"
        rows = self._rows(f"{query} ORDER BY last_seen DESC LIMIT ?", limit)
        return [Unknown(*row) for row in rows]

    def unknown_count(self) -> int:
        return sum(count for (count,) in self._rows("SELECT count(*) FROM unknown"))

    def note_unknown(self, key: str, barcode: str, time: str) -> None:
        """Raises LockedError at once during an import, so that no shopper waits for one."""
        with self.transaction(lock_timeout=0) as connection:
            connection.execute(
                "INSERT INTO unknown SELECT ?1, ?2, 1, ?3, ?3"
                " WHERE NOT EXISTS (SELECT 1 FROM products WHERE key = ?1)"
                " AND NOT EXISTS (SELECT 1 FROM codes WHERE key = ?1)"
                " ON CONFLICT (key) DO UPDATE SET scans = scans + 1, last_seen = ?3",
                (key, barcode, time),
            )
            connection.execute(
                "DELETE FROM unknown WHERE key IN (SELECT key FROM unknown"
                " ORDER BY key = ? DESC, last_seen DESC LIMIT -1 OFFSET ?)",
                (key, MOST_UNKNOWN),
            )

    def is_damaged(self) -> bool:
        """Reads the whole file."""
        try:
            for _ in self.products():
                pass
            with self._reported("read"), self._reading() as connection:
                return database.damage_in(connection) is not None
        except DamageError:
            return True

    def set_aside(self) -> Path:
        """Move a damaged file into a new folder, and give that. The list is then empty."""
        with self._reported("move"):
            return quarantine.set_aside(self.path, now(), "catalog-")

    @contextmanager
    def joined(self, other: sqlite3.Connection) -> Iterator[None]:
        """A transaction on another connection, which sees the list's tables beside its own."""
        with self._reported("write to"):
            database.open_to_write(self.path, SCHEMA, _LOCK_TIMEOUT).close()
            other.commit()
            other.execute(f"PRAGMA busy_timeout = {1000 * _LOCK_TIMEOUT:.0f}")
            other.execute("ATTACH ? AS list", (str(self.path.absolute()),))
            other.execute("PRAGMA list.synchronous = FULL")
            with big_write(other, self.path, "list"):
                yield

    @contextmanager
    def copied(self, other: sqlite3.Connection, *, empty: bool = False) -> Iterator[None]:
        """As `joined` for a dry run: a copy of the list replaces the other's main database."""
        with self._reported("copy"):
            other.commit()
            with closing(versions.empty(SCHEMA)) if empty else self._reading() as connection:
                self.room().require(self.path.stat().st_size if self.path.exists() else 0)
                connection.backup(other)
            with self.room().watching(other):
                yield

    def room(self) -> Room:
        """Of the list's disk, also before its folder has been made."""
        with self._reported("read"):
            return Room(next(filter(Path.exists, self.path.absolute().parents)))

    @contextmanager
    def transaction(
        self, lock_timeout: float = _LOCK_TIMEOUT, *, is_big: bool = False
    ) -> Iterator[sqlite3.Connection]:
        """Holds the write lock."""
        with (
            self._reported("write to"),
            closing(database.open_to_write(self.path, SCHEMA, lock_timeout)) as connection,
            big_write(connection, self.path) if is_big else _writing(connection),
        ):
            yield connection

    def _products(self, query: str, *parameters: object) -> Iterator[Product]:
        for row in self._rows(query, *parameters):
            key, barcode, name, price, tax, deposit, min_age, unit, button, quantity, codes = row
            price, tax, deposit = (self._exact(each, key) for each in (price, tax, deposit))
            sold: Unit = unit or "each"
            options = tax, deposit, min_age, sold, bool(button), quantity
            yield Product(key, barcode, name, price, *options, self._codes(codes, key))

    def _codes(self, text: str | None, key: str) -> tuple[Code, ...]:
        try:
            return tuple(Code(*code) for code in json.loads(text)) if text else ()
        except (ValueError, TypeError) as error:
            raise DamageError(f"{self.path} has garbled codes for {key}. {_WAY_OUT}") from error

    def _exact(self, amount: str | None, key: str) -> Decimal | None:
        if amount is not None and not _PRICE.fullmatch(str(amount)):
            raise DamageError(f"{self.path} has a garbled price for {key}. {_WAY_OUT}")
        return None if amount is None else Decimal(amount)

    def _rows(self, query: str, *parameters: object) -> Iterator[Any]:
        with self._reported("read"), self._reading() as connection:
            yield from connection.execute(query, parameters)

    def _reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return database.reading(self.path, schema=SCHEMA, missing_ok=True, unchanged=True)

    @contextmanager
    def _reported(self, action: str) -> Iterator[None]:
        try:
            with database.reported(action, self.path):
                yield
        except DamageError as error:
            raise DamageError(f"{error}. {_WAY_OUT}") from error


@contextmanager
def _writing(connection: sqlite3.Connection) -> Iterator[None]:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        yield
    # Closing would do this too, but under a lock that readers wait for. The change is stored
    # either way.
    with suppress(sqlite3.Error):
        connection.execute("PRAGMA wal_checkpoint(PASSIVE)")


def _matching_name(search: str) -> tuple[str, list[str]]:
    """A condition in SQL, and its parameters."""
    # SQLite takes no half of a surrogate pair.
    words = folded(search.encode(errors="replace").decode()).split()[:_MOST_WORDS]
    return " AND ".join(["instr(folded, ?)"] * len(words)) or "1", words


def _matching(search: str) -> tuple[str, list[str]]:
    condition, words = _matching_name(search)
    if not words:
        return condition, words
    by_code, terms = "instr(lower(barcode), ?)", [" ".join(words)]
    if _NUMBER.fullmatch(terms[0]):
        digits = "".join(words).replace("-", "")
        terms += digits, digits, *gtins_of(digits)
        by_code += " OR instr(barcode, ?)" + " OR instr(key, ?)" * (len(terms) - 2)
    further = f"key IN (SELECT product FROM codes WHERE {by_code})"
    return f"{condition} OR {by_code} OR {further}", [*words, *terms, *terms]
