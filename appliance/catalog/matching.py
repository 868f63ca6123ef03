"""Which product a stored scan is of, and which scans are of a product."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from copy import copy
from pathlib import Path

from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.numbers import gtins_of, keys_of, typed_number
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product, gtin_in
from appliance.catalog.schema import SCHEMA
from appliance.catalog.store import Catalog
from appliance.core.batches import batches
from appliance.history.selection import Products
from appliance.history.totals import Tally
from appliance.storage import database, versions

_TALLIES = """CREATE TEMP TABLE tallies (
    key TEXT PRIMARY KEY, code TEXT, text TEXT, scans INTEGER, quantity INTEGER, last_id INTEGER
) WITHOUT ROWID"""
# Its parameters are a key, the fields of a Tally, and what its code stands for if that is known.
_ADD = """
    INSERT INTO tallies
    SELECT coalesce(product, ?1), ?2, ?3, ?4, ?5 * iif(?7, 1, coalesce(?8, quantity, 1)), ?6
    FROM (SELECT 1) LEFT JOIN codes ON key = ?1 WHERE true
    ON CONFLICT DO UPDATE SET scans = scans + ?4, last_id = max(last_id, ?6),
        quantity = coalesce(quantity + excluded.quantity, quantity, excluded.quantity)
"""
# How the GTIN of an EAN-8 starts, which may be listed as the UPC-E of the same digits.
_SHORT = "000000"
_GTIN_DIGITS = 14


class Matcher:
    """The link between scans and the product list. Without a list, no product is listed.

    A `code` is a scan's `gtin or text`. `layouts` are those of in-store labels, which are listed
    with zeros for their price or weight. A method that reads the list may raise StorageError.
    """

    def __init__(self, catalog: Catalog | None = None, layouts: Iterable[str] = ()) -> None:
        self._catalog, self._layouts = catalog, parse_layouts(layouts)

    def key_of(self, code: str) -> str:
        """The same for all the scans of a product, whether or not it is listed."""
        return next(iter(self._keys_of(code)), code)

    def printed(self, code: str, text: str) -> str:
        """What to call a product that is not listed, by one of its scans."""
        key = self.key_of(code)
        is_plain = not gtin_in(key) or key in gtins_of(text) or not gtins_of(key) or not int(key)
        return text if is_plain else typed_number(key)[1]

    def products(self, codes: Collection[str]) -> dict[str, Product]:
        """For those that are listed."""
        if not (self._catalog and codes):
            return {}
        keys = {code: self._keys_of(code) for code in codes}
        listed = self._catalog.find_all({key for each in keys.values() for key in each})
        return {
            code: product
            for code, each in keys.items()
            if (product := next(filter(None, map(listed.get, each)), None))
        }

    def has_products(self) -> bool:
        return bool(self._catalog and self._catalog.page(1))

    def units(self, product: Product, code: str) -> int:
        """How many of the product one of its codes stands for."""
        keys = product.keys
        return next((keys[key] for key in self._keys_of(code) if key in keys), 1)

    @contextmanager
    def tallied(self, tallies: Iterable[Tally]) -> Iterator[sqlite3.Connection]:
        """The list, with a temporary table `tallies` in which these are added up by product.

        `key` is the product's, listed or not. `code` and `text` are those of its first tally, and
        `quantity` has each case as so many of the product.
        """
        with (
            database.reading(self._catalog.path, schema=SCHEMA, missing_ok=True, unchanged=True)
            if self._catalog
            else closing(versions.empty(SCHEMA))
        ) as connection:
            connection.execute("PRAGMA query_only = OFF")  # It forbids temporary tables too.
            connection.execute("BEGIN")
            connection.execute(_TALLIES)
            for batch in batches(tallies):
                connection.executemany(_ADD, self._keyed(batch))
            yield connection

    def without_list(self) -> "Matcher":
        bare = copy(self)
        bare._catalog = None
        return bare

    def called(self, search: str) -> Products:
        """Those with all of these words in their names."""
        return self._with_labels(self._catalog.called(search) if self._catalog else [])

    def with_code(self, typed: str) -> Products:
        """The one with this code, under all of its codes."""
        product = self.products([typed]).get(typed)
        return self._with_labels(product.keys if product else keys_of(typed) or [typed])

    def _keyed(self, tallies: list[Tally]) -> Iterator[tuple[object, ...]]:
        """Most codes are GTINs that are their own keys, which SQLite looks up by itself."""
        others = {tally.code for tally in tallies if not self._is_its_own_key(tally.code)}
        listed = self.products(others)
        for tally in tallies:
            key, units = tally.code, None
            if product := listed.get(tally.code):
                key, units = product.key, self.units(product, tally.code)
            elif tally.code in others:
                key = self.key_of(tally.code)
            yield key, *tally, units

    def _is_its_own_key(self, code: str) -> bool:
        is_gtin = len(code) == _GTIN_DIGITS and code.isascii() and code.isdigit()
        return is_gtin and code[:3] not in self._layouts and not code.startswith(_SHORT)

    def _keys_of(self, code: str) -> list[str]:
        keys = [code] if gtin_in(code) else keys_of(code)
        layout = self._layouts.get(keys[0][:3]) if keys and gtin_in(keys[0]) else None
        return [*layout.item_numbers(keys[0]), *keys] if layout else keys

    def _with_labels(self, keys: Iterable[str]) -> Products:
        products = Products()
        for batch in batches(keys):
            prefixes = [
                key[: layout.places.rindex("I") + 1]
                for key in batch
                if (layout := self._layouts.get(key[:3]))
                and gtin_in(key)
                and key in layout.item_numbers(key)
            ]
            products.add(batch, prefixes)
        return products


def matcher_in(folder: Path, options: CatalogOptions, layouts: Iterable[str]) -> Matcher:
    return Matcher(Catalog(folder) if options.enabled else None, layouts)
