"""One product, as the owner types it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sized
from decimal import Decimal
from typing import Any

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.layouts import Layout
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.numbers import BETWEEN_CODES, product_number, typed_number
from appliance.catalog.fields.optional import optional_value
from appliance.catalog.fields.prices import AmbiguousPriceError, PriceReader
from appliance.catalog.product import Code, Product

# Characters, as in GS1's own product description.
LONGEST_NAME = 200
# Further codes of one product: enough for every flavour and size of case.
MOST_CODES = 50
# Of one case. A larger number is a pallet, or a slip.
_CASE_QUANTITY = re.compile(r"([1-9][0-9]{0,3})(?:[.,]00?)?")
# Control characters, halves of surrogate pairs, and the marks that turn the rest of a line round.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\u202a-\u202e\u2066-\u2069]")
_ERROR_VALUE = re.compile(r"#(?:N/A|NV|N/B|N/D|[A-ZÀ-Ü¡¿]{3,8}(?:/0)?[!?])|Err:[0-9]{3}")


def product_from(
    barcode: str,
    name: str,
    price: str,
    currency: Currency,
    layouts: Mapping[str, Layout] | None = None,
    own_number: bool = False,
    /,
    **optional: str,
) -> Product:
    """An empty field means that there is none. Raises CatalogError, with the field at fault."""
    key, printed = typed_number(product_number(barcode), layouts, own=own_number)
    if not (tidy := name_from(name)):
        raise CatalogError("the name is missing", "name")
    prices = PriceReader(currency)
    options: dict[str, Any] = {
        field: optional_value(field, text, prices) for field, text in optional.items()
    }
    return Product(key, printed, tidy, _price_from(price.strip(), currency), **options)


def codes_from(
    typed: Iterable[tuple[str, str]], layouts: Mapping[str, Layout], own_number: bool
) -> tuple[Code, ...]:
    """From each barcode and its quantity. Raises CatalogError."""
    try:
        codes = [
            further_code(*typed_number(product_number(text), layouts, own=own_number), quantity)
            for text, quantity in typed
        ]
        require_few(codes)
    except CatalogError as error:
        raise CatalogError(str(error), "codes") from error
    return tuple(sorted(codes, key=lambda code: (code.quantity, code.key)))


def require_few(codes: Sized) -> None:
    if len(codes) > MOST_CODES:
        raise CatalogError(f"a product may have {MOST_CODES} further codes")


def further_code(key: str, barcode: str, quantity: str) -> Code:
    if BETWEEN_CODES.strip() in barcode:
        raise CatalogError(f"the barcode {quoted(barcode)} has a bar, which parts two codes")
    if not (whole := _CASE_QUANTITY.fullmatch(quantity.strip())):
        raise CatalogError(
            f"the quantity {quoted(quantity)} of {barcode} is not a whole number from 1 to 9999"
        )
    return Code(key, barcode, int(whole[1]))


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
