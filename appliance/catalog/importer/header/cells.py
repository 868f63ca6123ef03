"""What the cells of a column look like, for when its heading leaves a doubt."""

import re
from collections.abc import Callable

from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.numbers import saved_number
from appliance.catalog.product import gtin_in

# Also one that is destroyed or mistyped: it must be refused, and not passed over as a title.
BARCODE_LIKE = re.compile(r"""['="]*(?:[0-9][0-9 -]{5,20}(?:[.,]0+)?|[0-9.,]+[Ee]\+?[0-9]+)"?""")
# Mistyped or destroyed, but hardly anything other than a barcode.
LONG_NUMBER = re.compile(r"[0-9]{11,14}|[0-9.,]+E\+[0-9]+")
PRICE_LIKE = re.compile(r"[^\d\s]{0,4} ?[0-9][0-9.,' ]*(?<![.,])(?:[.,]-+)?\s?[^\d\s]{0,4}")
# One word with a digit, a joining sign or only capitals, or a few capitals and a number.
CODE_LIKE = re.compile(r"\S*[-_/.0-9]\S*|[A-Z]+|[A-Z]{1,3}(?: [A-Z]*[0-9]\S*)+")
_WITH_DECIMALS = re.compile(r"[.,](?:[0-9]{1,2}\b|-)|[$£¥\u20a0-\u20bf]")
_AMOUNT = re.compile(r"[0-9]+(?:[.,][0-9]{1,2}\b)?")


def mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def are_prices(texts: list[str]) -> bool:
    """Whole numbers alone could as well be the stock."""
    return mostly(PRICE_LIKE.fullmatch, texts) and any(map(_WITH_DECIMALS.search, texts))


def roughly(text: str) -> float:
    """An amount, to compare columns by. It is 0 if the text is none."""
    found = PRICE_LIKE.fullmatch(text) and _AMOUNT.search(text)
    return float(found[0].replace(",", ".")) if found else 0


def is_name_like(text: str) -> bool:
    return not are_prices([text]) and any(map(str.isalpha, text))


def is_gtin(text: str) -> bool:
    try:
        return gtin_in(saved_number(text).key) is not None
    except CatalogError:
        return False
