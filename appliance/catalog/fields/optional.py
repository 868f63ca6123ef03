"""The optional fields of a product, from the text that a person or a spreadsheet wrote."""

import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.prices import PriceReader
from appliance.catalog.product import Unit, folded

Value = Decimal | int | str | None

# Some US rates have three decimals, such as New York's 8.875.
_RATE = re.compile(r"([0-9]{1,2}(?:[.,][0-9]{1,4})?)(?:(?<=[.,][0-9]{4})0+)? ?%?")
# No country has more rates. A column with more values holds amounts of tax.
_MOST_RATES = 8
_AGE = re.compile(r"([0-9]{1,2})(?:[.,]0+|\+)?")
# 1.000 is left out: it may be one or a thousand.
_COUNT = re.compile(r"(-?[0-9]{1,9})(?:[.,]00?)?")
# Y and N answer the heading "Sold by weight".
_UNITS: dict[str, Unit] = {
    **dict.fromkeys(("", "each", "ea", "piece", "pc", "pcs", "stuck", "stk", "n"), "each"),
    **dict.fromkeys(("weight", "by weight", "kg", "kilogram", "lb", "pound", "y"), "weight"),
}
# With the words in which a German, French or Spanish spreadsheet saves a truth value.
_ANSWERS = {
    **dict.fromkeys(("", "no", "n", "false", "0", "nein", "falsch", "non", "faux", "falso"), False),
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "si"), True),
    "verdadero": True,
}


def optional_value(field: str, text: str, prices: PriceReader) -> Value:
    """An empty text gives the field's default. Raises CatalogError."""
    text = text.strip()
    if field == "deposit":
        return _deposit(text, prices)
    read, expected = _READERS[field]
    try:
        return read(text)
    except (KeyError, ValueError):
        raise CatalogError(f"the {field} {quoted(text)} is not {expected}", field) from None


def saved_value(field: str, text: str, prices: PriceReader) -> Value:
    """From a file, in which a spreadsheet may have saved 19% as 0.19."""
    value = optional_value(field, text, prices)
    if field == "tax" and isinstance(value, Decimal) and 0 < value < 1 and "%" not in text:
        raise CatalogError(
            f"the tax {quoted(text)} may mean {(100 * value).normalize():f}% or {value:f}%:"
            " write it with the per cent sign",
            field,
        )
    return value


def fits(field: str, texts: list[str], is_ours: bool) -> bool:
    """True if a column with the field's heading and these cells is that field.

    `is_ours` says that the file has no other headings than a product's fields. Elsewhere, "Tax" may
    say "yes" or be an amount, and a "Unit" that is always "kg" may be the size of a pack.
    """
    prices, values = PriceReader(Currency()), []
    for text in texts:
        with suppress(CatalogError):
            values.append(saved_value(field, text, prices))
    if is_ours and field in ("unit", "quantity"):
        return 2 * len(values) >= len(texts)
    if is_ours:  # One cell that does not fit is a slip, and a bad row.
        return bool(values) or len(texts) < 2
    if field == "unit" and len(set(values)) < 2 and "weight" not in folded("".join(texts)):
        return False
    return 0 < len(values) == len(texts) and (field != "tax" or len(set(values)) <= _MOST_RATES)


def rate_from(text: str) -> Decimal | None:
    """Raises ValueError."""
    return Decimal(_number(_RATE, text)).normalize() + 0 if text else None


def _deposit(text: str, prices: PriceReader) -> Decimal | None:
    try:
        return (prices.read(text, settled=True) or None) if text else None
    except CatalogError as error:
        raise CatalogError(str(error).replace("the price", "the deposit", 1), "deposit") from error


def _number(pattern: re.Pattern[str], text: str) -> str:
    if not (found := pattern.fullmatch(text)):
        raise ValueError(text)
    return found[1].replace(",", ".")


_READERS: dict[str, tuple[Callable[[str], Value], str]] = {
    "tax": (rate_from, "a rate in per cent, such as 7 or 8.875"),
    "min_age": (lambda text: int(_number(_AGE, text or "0")) or None, "an age in years"),
    "unit": (lambda text: _UNITS[folded(text)], '"each" or "weight"'),
    "button": (lambda text: _ANSWERS[folded(text)], '"yes" or "no"'),
    "quantity": (
        lambda text: int(_number(_COUNT, "".join(text.split()))) if text else None,
        "a whole number",
    ),
}
