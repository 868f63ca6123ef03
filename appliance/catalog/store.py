"""The product list's SQLite file."""

import json
import re
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from appliance.catalog import changes
from appliance.catalog.fields.numbers import gtins_of, keys_of, twin_of
from appliance.catalog.product import (
    FIELDS,
    OPTIONAL,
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
from appliance.storage import database, quarantine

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

    def names(self, keys: Iterable[str]) -> dict[str, str]:
        return {key: product.name for key, product in self.find_all(set(keys)).items()}

    def buttons(self, search: str = "", limit: int = -1) -> list[Product]:
        """Those that the kiosk offers on its screen, by name. The search is as in `page`."""
        condition, terms = _matching(search)
        query = f"{_PRODUCTS} WHERE button AND ({condition}) ORDER BY folded, key LIMIT ?"
        return list(self._products(query, *terms, limit))

    def keys(self) -> set[str]:
        return {key for (key,) in self._rows("SELECT key FROM products")}

    def fields_in_use(self) -> list[str]:
        """The optional fields that some product has."""
        counts = chain(*self._rows(f"SELECT count({'), count('.join(OPTIONAL)}) FROM products"))
        return [field for field, count in zip(OPTIONAL, counts, strict=False) if count]

    def choices(self) -> dict[str, dict[str, str]]:
        """By the header of an imported file, the columns that the owner chose."""
        rows = self._rows("SELECT header, columns FROM choices")
        return {
            header: {f"{k}_column": v for k, v in json.loads(columns)} for header, columns in rows
        }

    def can_undo(self) -> bool:
        return bool(list(self._rows("SELECT 1 FROM last_import LIMIT 1")))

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

    def called(self, search: str) -> list[str]:
        """The keys under which the products with all of these words in their names are scanned."""
        condition, words = _matching_name(search)
        rows = self._rows(
            f"WITH named AS (SELECT key, barcode FROM products WHERE {condition})"
            " SELECT * FROM named UNION ALL"
            " SELECT key, barcode FROM codes WHERE product IN (SELECT key FROM named)",
            *words,
        )
        return [each for key, barcode in rows for each in (key, twin_of(barcode)) if each]

    def products(self) -> Iterator[Product]:
        """All of them in the order of their keys, as they were when the first was asked for."""
        return self._products(f"{_PRODUCTS} ORDER BY key")

    def stocked(self) -> Iterator[Product]:
        """Those with a `quantity`."""
        return self._products(f"{_PRODUCTS} WHERE quantity IS NOT NULL")

    def put(self, product: Product) -> None:
        with self.transaction() as connection:
            Edit(connection).put(product)

    def unknown(self) -> list[Unknown]:
        """The most recently seen first."""
        query = "SELECT key, barcode, scans, first_seen, last_seen FROM unknown"
        return [Unknown(*row) for row in self._rows(f"{query} ORDER BY last_seen DESC")]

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
            return list(self._rows("PRAGMA quick_check(1)")) not in ([], [("ok",)])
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
            with _writing(other, "list"):
                yield

    @contextmanager
    def copied(self, other: sqlite3.Connection, *, empty: bool = False) -> Iterator[None]:
        """As `joined` for a dry run: a copy of the list replaces the other's main database."""
        with self._reported("copy"):
            other.commit()
            if self.path.exists() and not empty:
                with database.reading(self.path) as connection:
                    connection.backup(other)
            self._migrate(other)
            yield

    def _migrate(self, copy: sqlite3.Connection) -> None:
        for migration in SCHEMA.migrations[database.version_of(copy, self.path, SCHEMA) :]:
            copy.executescript(";".join(migration))

    @contextmanager
    def transaction(self, lock_timeout: float = _LOCK_TIMEOUT) -> Iterator[sqlite3.Connection]:
        """Holds the write lock."""
        with (
            self._reported("write to"),
            closing(database.open_to_write(self.path, SCHEMA, lock_timeout)) as connection,
            _writing(connection, "main"),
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
        with self._reported("read"):
            if not (self.path.exists() or database.has_log(self.path)):
                return
            with database.reading(self.path, unchanged=True) as connection:
                connection.execute("BEGIN")  # No migration may come between the two.
                version = database.version_of(connection, self.path, SCHEMA)
                if 0 < version < SCHEMA.version:
                    with closing(sqlite3.connect("")) as copy:
                        connection.backup(copy)
                        self._migrate(copy)
                        yield from copy.execute(query, parameters)
                elif version:
                    yield from connection.execute(query, parameters)

    @contextmanager
    def _reported(self, action: str) -> Iterator[None]:
        try:
            with database.reported(action, self.path):
                yield
        except DamageError as error:
            raise DamageError(f"{error}. {_WAY_OUT}") from error


@contextmanager
def _writing(connection: sqlite3.Connection, schema: str) -> Iterator[None]:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        yield
    # Closing would do this too, but under a lock that readers wait for. The change is stored
    # either way.
    with suppress(sqlite3.Error):
        connection.execute(f"PRAGMA {schema}.wal_checkpoint(PASSIVE)")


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
