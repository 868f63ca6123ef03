"""One product, as the owner types it."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.layouts import Layout
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.numbers import typed_number
from appliance.catalog.fields.optional import optional_value
from appliance.catalog.fields.prices import AmbiguousPriceError, PriceReader
from appliance.catalog.product import Product

__all__ = ["LONGEST_NAME", "CatalogError", "name_from", "product_from"]

# Characters, as in GS1's own product description.
LONGEST_NAME = 200
# Control characters, halves of surrogate pairs, and the marks that turn the rest of a line round.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\u202a-\u202e\u2066-\u2069]")
_ERROR_VALUE = re.compile(r"#(?:N/A|NV|N/B|N/D|[A-ZÀ-Ü¡¿]{3,8}(?:/0)?[!?])|Err:[0-9]{3}")


def product_from(
    barcode: str,
    name: str,
    price: str,
    currency: Currency,
    layouts: Mapping[str, Layout] | None = None,
    /,
    **optional: str,
) -> Product:
    """An empty field means that there is none. Raises CatalogError, with the field at fault."""
    key, printed = typed_number(barcode, layouts)
    if not (tidy := name_from(name)):
        raise CatalogError("the name is missing", "name")
    prices = PriceReader(currency)
    options: dict[str, Any] = {
        field: optional_value(field, text, prices) for field, text in optional.items()
    }
    return Product(key, printed, tidy, _price_from(price.strip(), currency), **options)


def name_from(text: str) -> str:
    """On one line, with single spaces. It may be empty."""
    if not text.isprintable():
        text = _UNPRINTABLE.sub(" ", text)
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    if len(name) > LONGEST_NAME:
        raise CatalogError(
            f"the name {quoted(name)} has {len(name)} characters, and the limit is {LONGEST_NAME}",
            "name",
        )
    if _ERROR_VALUE.fullmatch(name):
        raise CatalogError(f"the name {quoted(name)} is a spreadsheet's error", "name")
    return name


def _price_from(text: str, currency: Currency) -> Decimal | None:
    if not text:
        return None
    try:
        return PriceReader(currency).read(text, settled=True)
    except AmbiguousPriceError as error:
        raise CatalogError(f"{error}. Write it with no mark for thousands", "price") from error
