"""The products that the kiosk offers on its screen, because they bear no barcode."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from appliance.catalog.fields.layouts import Layout
from appliance.catalog.product import Product, folded, gtin_in
from appliance.catalog.store import Catalog
from appliance.core.errors import StorageError

# The page draws them all at once.
MOST_OFFERS = 1000


class OfferWatch:
    """Tells whether any product has a button.

    It reads the list only when that has changed: to open it is to write to the SD card.
    """

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._read_at: list[int] | None = None
        self.has_offers = False
        self.look()

    def look(self) -> None:
        path = self._catalog.path
        with suppress(OSError, StorageError):
            files = path, path.with_name(f"{path.name}-wal")
            changed = [file.stat().st_mtime_ns for file in files if file.exists()]
            if changed != self._read_at:
                self.has_offers, self._read_at = bool(self._catalog.buttons(limit=1)), changed


def as_sold(product: Product, layouts: Mapping[str, Layout]) -> Product:
    """If a scale's labels hold its weight, its price is that of a weight, whatever its `unit`."""
    own = (layouts.get(key[:3]) for key in filter(gtin_in, product.keys))
    return replace(product, unit="weight") if any(it and it.is_weight for it in own) else product


def offers(catalog: Catalog, layouts: Mapping[str, Layout]) -> list[dict[str, object]]:
    """By name. Raises StorageError."""
    listed = (as_sold(product, layouts) for product in catalog.buttons(limit=MOST_OFFERS))
    return [offer_of(product) for product in listed if product.price is not None]


def offer_of(product: Product) -> dict[str, object]:
    """All that a shopper may learn of a product. `folded` is its name for a search."""
    return {
        "key": product.key,
        "name": product.name,
        "folded": folded(product.name),
        "price": f"{product.price:f}",
        "by_weight": product.unit == "weight",
    }
