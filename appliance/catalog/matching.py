"""Which product a stored scan is of, and which scans are of a product."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.numbers import gtins_of, keys_of, twin_of, typed_number
from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product, gtin_in
from appliance.catalog.store import Catalog
from appliance.history.queries.selection import Products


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

    def stocked(self) -> Iterator[Product]:
        """Those of which the list says how many there should be."""
        return self._catalog.stocked() if self._catalog else iter(())

    def called(self, search: str) -> Products:
        """Those with all of these words in their names."""
        return self._with_labels(self._catalog.called(search) if self._catalog else [])

    def with_code(self, typed: str) -> Products:
        """The one with this barcode, in any of its forms."""
        keys = keys_of(typed) or [typed]
        if product := self.products([typed]).get(typed):
            keys = [key for key in (product.key, twin_of(product.barcode)) if key]
        return self._with_labels(keys)

    def _keys_of(self, code: str) -> list[str]:
        keys = [code] if gtin_in(code) else keys_of(code)
        layout = self._layouts.get(keys[0][:3]) if keys and gtin_in(keys[0]) else None
        return [*layout.item_numbers(keys[0]), *keys] if layout else keys

    def _with_labels(self, keys: list[str]) -> Products:
        prefixes = [
            key[: layout.places.rindex("I") + 1]
            for key in keys
            if (layout := self._layouts.get(key[:3]))
            and gtin_in(key)
            and key in layout.item_numbers(key)
        ]
        return Products(keys, prefixes)


def matcher_in(folder: Path, options: CatalogOptions, layouts: Iterable[str]) -> Matcher:
    return Matcher(Catalog(folder) if options.enabled else None, layouts)
