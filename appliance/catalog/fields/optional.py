"""The optional fields of a product, from the text that a person or a spreadsheet wrote."""

import re
from collections.abc import Callable
from decimal import Decimal

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.prices import PriceReader
from appliance.catalog.product import Unit, folded

Value = Decimal | int | str | None

# Some US rates have three decimals, such as New York's 8.875.
_RATE = re.compile(r"([0-9]{1,2}(?:[.,][0-9]{1,4})?)(?:(?<=[.,][0-9]{4})0+)? ?%?")
# Of a price, that a tax can be. No rate is as low as this, so below it 0.19 means 19%.
HIGHEST_SHARE = 0.3
_AGE = re.compile(r"(?:ab |\+)?([0-9]{1,2})(?:[.,]0+|\+| [^\W\d]+)?")
# 1.000 is left out: it may be one or a thousand.
_COUNT = re.compile(r"(-?[0-9]{1,9})(?:[.,]00?)?")
_EACH = """each ea piece pc pcs unit units item pack bottle can box bag jar stuck stk st flasche
    fl dose glas packung pck unite u bouteille boite unidad ud uds pieza botella stuk stuks fles
    blik pak"""
_WEIGHT = "weight kg kilo kilogram kilogramm kilogramme kilogramo lb pound gewicht poids peso"
_UNITS: dict[str, Unit] = dict.fromkeys(["", *_EACH.split()], "each")
_UNITS |= dict.fromkeys(["by weight", *_WEIGHT.split()], "weight")
# With the words in which the spreadsheets of the kiosk's languages save a truth value.
_YES = "yes y true 1 x ja j wahr waar oui o vrai si s verdadero"
_NO = "no n false 0 nein falsch nee onwaar non faux falso"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)


def is_yes(text: str) -> bool:
    return _ANSWERS.get(folded(text), False)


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
    if field != "tax" or not isinstance(value, Decimal) or not 0 < value < 1 or "%" in text:
        return value
    if value < HIGHEST_SHARE:
        return (100 * value).normalize() + 0
    raise CatalogError(f"the tax {quoted(text)} needs its per cent sign", field)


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
    "unit": (lambda text: _UNITS[folded(text).rstrip(".")], '"each" or "weight"'),
    "by_weight": (lambda text: "weight" if _ANSWERS[folded(text)] else "each", '"yes" or "no"'),
    "button": (lambda text: _ANSWERS[folded(text)], '"yes" or "no"'),
    "quantity": (
        lambda text: int(_number(_COUNT, "".join(text.split()))) if text else None,
        "a whole number",
    ),
}
