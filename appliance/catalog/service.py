"""The product list as the owner's page uses it."""

import threading
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from appliance.catalog import exporting
from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError, ConflictError, MissingError, ProductError, quoted
from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.numbers import gtins_of
from appliance.catalog.importer import importing
from appliance.catalog.importer.progress import RUNNING, Import, Order
from appliance.catalog.importer.upload import Importer
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Listing, Product, Waiting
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
        self._layouts = parse_layouts(layouts)
        self._catalog = Catalog(folder)
        self._importer = Importer(folder, self.currency)
        self._edit_lock = threading.Lock()

    def close(self) -> None:
        self._importer.close()

    def count(self) -> int:
        return self._catalog.count()

    def page(self, limit: int, *, after: str = "", search: str = "") -> list[Listing]:
        return [_listing(found) for found in self._catalog.page(limit, after=after, search=search)]

    def names(self, gtins: Collection[str]) -> dict[str, str]:
        numbers = {gtin: self._listed_as(gtin) for gtin in gtins}
        known = self._catalog.names(number for each in numbers.values() for number in each)
        return {
            gtin: name
            for gtin, each in numbers.items()
            if (name := next(filter(None, map(known.get, each)), None))
        }

    def called(self, search: str) -> list[str]:
        return self._catalog.called(search)

    def get(self, number: str) -> Listing:
        return _listing(self._find(number))

    def add(self, fields: Mapping[str, str]) -> Listing:
        product = self._checked(fields)
        with self._editing() as edit:
            self._require_free(product)
            edit.put(product)
        return _listing(product)

    def change(self, number: str, fields: Mapping[str, str]) -> Listing:
        with self._editing() as edit:
            old = self._find(number)
            new = self._checked({"barcode": old.gtin, "name": old.name, **fields})
            # Eight digits can mean two numbers, and must go on meaning the same one.
            if fields.get("barcode", old.barcode) == old.barcode:
                new = replace(new, gtin=old.gtin, barcode=old.barcode)
            if "price" not in fields:
                new = replace(new, price=old.price)
            if new.gtin != old.gtin:
                self._require_free(new)
                edit.delete(old.gtin)
            edit.put(new)
        return _listing(new)

    def delete(self, number: str) -> None:
        with self._editing() as edit:
            edit.delete(self._find(number).gtin)

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]:
        return exporting.csv_chunks(self._catalog, spreadsheet=spreadsheet)

    def unknown(self, limit: int) -> list[Waiting]:
        return [Waiting(**asdict(entry)) for entry in self._catalog.unknown()[:limit]]

    def unknown_count(self) -> int:
        return self._catalog.unknown_count()

    def dismiss(self, number: str) -> None:
        with self._editing() as edit:
            if not any(map(edit.forget_unknown, gtins_of(number))):
                raise MissingError(f"{quoted(number)} is not among the unknown products")

    def start_import(self, chunks: Iterable[bytes], order: Order) -> Import:
        return self._importer.start(chunks, order)

    def last_import(self) -> Import:
        return self._importer.state

    def _listed_as(self, gtin: str) -> list[str]:
        """A label with a price or a weight is listed with zeros in their place."""
        layout = self._layouts.get(gtin[:3])
        return [*layout.item_numbers(gtin), gtin] if layout else [gtin]

    def _find(self, number: str) -> Product:
        for gtin in gtins_of(number):
            if product := self._holder(gtin):
                return product
        raise MissingError(f"no product has the barcode {quoted(number)}")

    def _holder(self, gtin: str) -> Product | None:
        """Unlike a scan, an edit must not reach another product that has the same eight digits."""
        product = self._catalog.find(gtin)
        return product if product and product.gtin == gtin else None

    def _checked(self, fields: Mapping[str, str]) -> Product:
        barcode, name, price = (fields.get(key, "") for key in ("barcode", "name", "price"))
        try:
            return product_from(barcode, name, price, self._money)
        except CatalogError as error:
            raise ProductError(str(error), error.field) from error

    def _require_free(self, product: Product) -> None:
        if holder := self._holder(product.gtin):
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


def _listing(product: Product) -> Listing:
    price = None if product.price is None else f"{product.price:f}"
    return Listing(gtin=product.gtin, barcode=product.barcode, name=product.name, price=price)
