"""The product list as the owner's page uses it."""

import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from appliance.catalog import exporting
from appliance.catalog.entry import codes_from, product_from
from appliance.catalog.errors import CatalogError, ConflictError, MissingError, quoted
from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.numbers import keys_of
from appliance.catalog.importer import limits
from appliance.catalog.importer.job import RUNNING, Import, Order
from appliance.catalog.importer.upload import Importer
from appliance.catalog.matching import Matcher
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import (
    FIELDS,
    OPTIONAL,
    Product,
    Unknown,
    gtin_in,
    is_variable,
    stored,
)
from appliance.catalog.store import Catalog, Edit
from appliance.core.errors import LockedError

# Seconds for which an edit waits for an earlier one, or for an import by command. The page has few
# threads.
_EDIT_TIMEOUT = 2.0
_TAKEN = "is already in the list, as"
_BUSY = "the product list is busy: try again in a moment"


class CatalogService(Catalog):
    """The product list, as the page reads and edits it.

    It has no file, thread or process until it is used. `layouts` are those of in-store labels.
    Any thread may call its methods, which raise StorageError or CatalogError. A `number` is a
    barcode in any of its forms. `fields` are those of a product, as typed, with its `codes` as
    pairs of a barcode and a quantity.
    """

    def __init__(
        self,
        options: CatalogOptions,
        folder: Path,
        layouts: Sequence[str] = (),
        weight_unit: str = "kg",
    ) -> None:
        super().__init__(folder)
        self.currency, self.weight_unit = options.currency, weight_unit
        self.default_tax = stored(options.default_rate)
        self.largest_file = limits.LARGEST_FILE
        self._money = options.money
        self._layouts = parse_layouts(layouts)
        self.matcher = Matcher(self, layouts)
        self._importer = Importer(folder, self.currency, layouts)
        self._edit_lock = threading.Lock()

    def close(self) -> None:
        self._importer.close()

    def get(self, number: str) -> Product:
        for key in keys_of(number):
            if product := self._holder(key):
                return product
        raise MissingError(f"no product has the barcode {quoted(number)}")

    def add(self, fields: Mapping[str, Any]) -> Product:
        product = self._checked(fields)
        # Of the two numbers that eight digits can mean, the caller may name one.
        if fields.get("gtin") in keys_of(product.barcode):
            product = replace(product, key=fields["gtin"])
        with self._editing() as edit:
            self._require_free(product)
            edit.put(product)
        return product

    def change(self, number: str, fields: Mapping[str, Any], seen: str = "") -> Product:
        """A field that is not given stays. `seen` is the version that it must still have."""
        with self._editing() as edit:
            old = self._as_seen(number, seen)
            is_moved = fields.get("barcode", old.barcode) != old.barcode
            moved = {} if is_moved else {"barcode": old.key}
            new = self._checked({"name": old.name, **fields, **moved}, old)
            # Eight digits can mean two numbers, and must go on meaning the same one.
            kept = [field for field in (*FIELDS, "codes") if field not in fields] + list(moved)
            new = replace(new, **{field: getattr(old, field) for field in kept})
            self._require_free(new, old)
            edit.delete(old.key)
            edit.put(new)
        return new

    def delete(self, number: str, seen: str = "") -> None:
        with self._editing() as edit:
            edit.delete(self._as_seen(number, seen).key)

    def expect(self, quantities: Iterable[tuple[int, str]]) -> int:
        """Give the products with these keys these quantities, all or none. Gives how many."""
        with self._editing(is_big=True) as edit:
            return edit.set_quantities(quantities)

    def labels(self, numbers: Sequence[str]) -> str:
        from appliance.catalog.labels import sheet_for  # It loads numpy.

        products = {number: self.get(number) for number in set(numbers)}
        wanted = [products[number] for number in numbers]
        return sheet_for(wanted, self.currency, self._layouts, self.weight_unit)

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]:
        return exporting.csv_chunks(self, spreadsheet=spreadsheet)

    def unknown(self, limit: int = -1) -> list[Unknown]:
        return [
            replace(entry, unit="weight") if self._is_weighed(entry.key) else entry
            for entry in super().unknown(limit)
        ]

    def dismiss(self, number: str) -> None:
        with self._editing() as edit:
            if not any(map(edit.forget_unknown, keys_of(number))):
                raise MissingError(f"{quoted(number)} is not among the unknown products")

    def start_import(self, chunks: Iterable[bytes], order: Order) -> Import:
        """Returns once the file has come. No chunk is asked for unless it can be taken."""
        return self._importer.start(chunks, replace(order, weight_unit=self.weight_unit))

    def last_import(self) -> Import:
        return self._importer.state

    def undo_import(self) -> tuple[int, int]:
        if not self.undoable():
            raise MissingError("there is no import to undo")
        with self._editing(is_big=True) as edit:
            counts = edit.undo_import()
        self._importer.state = Import()
        return counts

    def _as_seen(self, number: str, seen: str) -> Product:
        product = self.get(number)
        if seen and seen != product.version:
            raise ConflictError("this product has been changed elsewhere meanwhile", "version")
        return product

    def _holder(self, key: str) -> Product | None:
        """Unlike a scan, an edit must not reach another product that has the same eight digits."""
        product = self.find(key)
        return product if product and key in _listed_keys(product) else None

    def _is_weighed(self, key: str) -> bool:
        if gtin_in(key) and (layout := self._layouts.get(key[:3])):
            return layout.is_weight
        return is_variable(key)

    def _checked(self, fields: Mapping[str, Any], old: Product | None = None) -> Product:
        barcode, name, price = (fields.get(key, "") for key in ("barcode", "name", "price"))
        optional = {field: fields[field] for field in OPTIONAL if field in fields}
        own = bool(fields.get("own_number") or (old and old.has_own_number))
        codes = codes_from(fields.get("codes", ()), self._layouts, own)
        rules = self._money, self._layouts, own
        return replace(product_from(barcode, name, price, *rules, **optional), codes=codes)

    def _require_free(self, product: Product, old: Product | None = None) -> None:
        keys = _listed_keys(product)
        if len(set(keys)) < len(keys):
            raise CatalogError("this product has the same barcode twice", "codes")
        if (holder := self._holder(product.key)) and holder != old:
            raise ConflictError(f"this barcode {_TAKEN} {quoted(holder.name)}", "barcode")
        for code in product.codes:
            if (holder := self._holder(code.key)) and holder != old:
                raise ConflictError(f"{code.barcode} {_TAKEN} {quoted(holder.name)}", "codes")

    @contextmanager
    def _editing(self, *, is_big: bool = False) -> Iterator[Edit]:
        """One transaction. What is looked up within it stays true, for nobody else can write."""
        if self._importer.state.state in RUNNING:
            raise ConflictError("an import is running: try again when it has finished")
        if not self._edit_lock.acquire(timeout=_EDIT_TIMEOUT):
            raise ConflictError(_BUSY)
        try:
            with self.transaction(_EDIT_TIMEOUT, is_big=is_big) as connection:
                yield Edit(connection)
        except LockedError as error:
            raise ConflictError(_BUSY) from error
        finally:
            self._edit_lock.release()


def _listed_keys(product: Product) -> list[str]:
    return [product.key, *(code.key for code in product.codes)]
