"""The label of a listed product, which the station reads back as that product."""

from collections.abc import Iterable

from appliance.catalog.product import Product


def sheet_for(products: Iterable[Product], currency: str) -> str:
    """Raises CatalogError for a code that cannot be drawn."""
    from appliance.catalog.printing.sheet import Label, sheet  # It loads numpy.
    from decoder import Symbology

    def label(product: Product) -> Label:
        price = "" if product.price is None else f"{product.price} {currency}".strip()
        if price and product.unit == "weight":
            price += ", by weight"
        # An EAN-13 names one GTIN, where eight digits may name two.
        if product.gtin and product.gtin.startswith("0"):
            return Label(product.gtin[1:], product.name, price, Symbology.EAN_13)
        return Label(product.key, product.name, price)

    return sheet(map(label, products))
