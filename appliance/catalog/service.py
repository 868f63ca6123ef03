"""The product list as the owner's page uses it."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from appliance.catalog import exporting
from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError, ConflictError, MissingError, ProductError, quoted
from appliance.catalog.fields.numbers import keys_of
from appliance.catalog.importer import importing
from appliance.catalog.importer.progress import RUNNING, Import, Order
from appliance.catalog.importer.upload import Importer
from appliance.catalog.matching import Matcher
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import FIELDS, OPTIONAL, Product, Unknown
from appliance.catalog.store import Catalog, Edit
from appliance.core.errors import LockedError

# Seconds for which an edit waits for an earlier one, or for an import by command. The page has few
# threads.
_EDIT_TIMEOUT = 2.0
_BUSY = "the product list is busy: try again in a moment"


class CatalogService:
    """The product list, as the page reads and edits it.

    It has no file, thread or process until it is used. `layouts` are those of in-store labels.
    """

    def __init__(self, options: CatalogOptions, folder: Path, layouts: Iterable[str] = ()) -> None:
        self.currency = options.currency
        self.largest_file = importing.LARGEST_FILE
        self._money = options.money
        self._catalog = Catalog(folder)
        self.matcher = Matcher(self._catalog, layouts)
        self._importer = Importer(folder, self.currency)
        self._edit_lock = threading.Lock()

    def close(self) -> None:
        self._importer.close()

    def count(self) -> int:
        return self._catalog.count()

    def page(self, limit: int, *, after: str = "", search: str = "") -> list[Product]:
        return self._catalog.page(limit, after=after, search=search)

    def get(self, number: str) -> Product:
        return self._find(number)

    def add(self, fields: Mapping[str, str]) -> Product:
        product = self._checked(fields)
        with self._editing() as edit:
            self._require_free(product)
            edit.put(product)
        return product

    def change(self, number: str, fields: Mapping[str, str]) -> Product:
        with self._editing() as edit:
            old = self._find(number)
            is_moved = fields.get("barcode", old.barcode) != old.barcode
            moved = {} if is_moved else {"barcode": old.key}
            new = self._checked({"name": old.name, **fields, **moved})
            # Eight digits can mean two numbers, and must go on meaning the same one.
            kept = [field for field in FIELDS if field not in fields] + list(moved)
            new = replace(new, **{field: getattr(old, field) for field in kept})
            if new.key != old.key:
                self._require_free(new)
                edit.delete(old.key)
            edit.put(new)
        return new

    def delete(self, number: str) -> None:
        with self._editing() as edit:
            edit.delete(self._find(number).key)

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]:
        return exporting.csv_chunks(self._catalog, spreadsheet=spreadsheet)

    def unknown(self, limit: int) -> list[Unknown]:
        return self._catalog.unknown()[:limit]

    def unknown_count(self) -> int:
        return self._catalog.unknown_count()

    def dismiss(self, number: str) -> None:
        with self._editing() as edit:
            if not any(map(edit.forget_unknown, keys_of(number))):
                raise MissingError(f"{quoted(number)} is not among the unknown products")

    def start_import(self, chunks: Iterable[bytes], order: Order) -> Import:
        return self._importer.start(chunks, order)

    def last_import(self) -> Import:
        return self._importer.state

    def _find(self, number: str) -> Product:
        for key in keys_of(number):
            if product := self._holder(key):
                return product
        raise MissingError(f"no product has the barcode {quoted(number)}")

    def _holder(self, key: str) -> Product | None:
        """Unlike a scan, an edit must not reach another product that has the same eight digits."""
        product = self._catalog.find(key)
        return product if product and product.key == key else None

    def _checked(self, fields: Mapping[str, str]) -> Product:
        barcode, name, price = (fields.get(key, "") for key in ("barcode", "name", "price"))
        optional = {field: fields[field] for field in OPTIONAL if field in fields}
        try:
            return product_from(barcode, name, price, self._money, **optional)
        except CatalogError as error:
            raise ProductError(str(error), error.field) from error

    def _require_free(self, product: Product) -> None:
        if holder := self._holder(product.key):
            raise ConflictError(
                f"this barcode is already in the list, as {quoted(holder.name)}", "barcode"
            )

    @contextmanager
    def _editing(self) -> Iterator[Edit]:
        """One transaction. What is looked up within it stays true, for nobody else can write."""
        if self._importer.state.state in RUNNING:
            raise ConflictError("an import is running: try again when it has finished")
        if not self._edit_lock.acquire(timeout=_EDIT_TIMEOUT):
            raise ConflictError(_BUSY)
        try:
            with self._catalog.transaction(_EDIT_TIMEOUT) as connection:
                yield Edit(connection)
        except LockedError as error:
            raise ConflictError(_BUSY) from error
        finally:
            self._edit_lock.release()
