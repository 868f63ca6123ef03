"""The products that the kiosk offers on its screen, because they bear no barcode."""

from appliance.catalog.product import Product, folded
from appliance.catalog.store import Catalog

# The page draws them all at once.
MOST_OFFERS = 1000


def offers(catalog: Catalog) -> list[dict[str, object]]:
    """By name. Raises StorageError."""
    listed = catalog.buttons(limit=MOST_OFFERS)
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
