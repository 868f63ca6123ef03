"""The label of a listed product, which the station reads back as that product."""

from collections.abc import Iterable, Mapping

from appliance.catalog.fields.layouts import Layout
from appliance.catalog.product import Product

_FROM_THE_SCALE = "The scale prints its barcode."


def sheet_for(
    products: Iterable[Product], currency: str, layouts: Mapping[str, Layout], weight_unit: str
) -> str:
    """Raises CatalogError for a code that cannot be drawn."""
    from appliance.catalog.printing.sheet import Label, sheet  # It loads numpy.
    from decoder import Symbology

    def label(product: Product) -> Label:
        layout = layouts.get(product.key[:3]) if product.gtin else None
        price = "" if product.price is None else f"{product.price} {currency}".strip()
        if price and (product.unit == "weight" or (layout and layout.is_weight)):
            price += f"/{weight_unit}"
        # Its number has zeros for a pack's price or weight, and no till would take that.
        if layout:
            return Label(product.barcode, product.name, price, instead_of_bars=_FROM_THE_SCALE)
        # An EAN-13 names one GTIN, where eight digits may name two.
        if product.gtin and product.gtin.startswith("0"):
            return Label(product.gtin[1:], product.name, price, Symbology.EAN_13)
        return Label(product.barcode, product.name, price)

    return sheet(map(label, products))
