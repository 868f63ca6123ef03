"""What the cells of a column look like."""

import re
from collections.abc import Callable, Sequence

from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.numbers import saved_number
from appliance.catalog.importer.headings import meaning_of
from appliance.catalog.product import gtin_in

# Also one that is destroyed or mistyped: it must be refused, and not passed over as a title.
BARCODE_LIKE = re.compile(r"""['="]*(?:[0-9][0-9 -]{5,20}(?:[.,]0+)?|[0-9.,]+[Ee]\+?[0-9]+)"?""")
# Mistyped or destroyed, but hardly anything other than a barcode.
LONG_NUMBER = re.compile(r"[0-9]{11,14}|[0-9.,]+E\+[0-9]+")
# One word with a digit, a joining sign or only capitals, or a few capitals and a number.
CODE_LIKE = re.compile(r"\S*[-_/.0-9]\S*|[A-Z]+|[A-Z]{1,3}(?: [A-Z]*[0-9]\S*)+")
# Cents or a currency's sign. A whole number could as well be a count.
LIKE_MONEY = re.compile(r"[.,](?:[0-9]{1,2}\b|-)|[$£¥\u20a0-\u20bf]")
_AMOUNT = re.compile(r"\D{0,20}?([0-9]{1,7}(?:[.,' ][0-9]{3})*(?:[.,€][0-9]+)?)\D{0,30}")
_AFTER_AN_AMOUNT = re.compile(r"[\s(/]+(?=[^\W\d_]\D*$)")
# Words beside a price that leave it what the shopper pays.
_HARMLESS = frozenset(("gross", "tax", "each"))


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def amount_in(text: str) -> float:
    """Roughly, to judge a column by. It is 0 if the text cannot be an amount of money."""
    if not ((found := _AMOUNT.fullmatch(text)) and meaning_of(text) <= _HARMLESS | {"net"}):
        return 0
    whole, *rest = re.split(r"[.,€](?=[0-9]+$)", found[1])
    return float(f"{re.sub('[^0-9]', '', whole)}.{''.join(rest)}0")


def bare_price(text: str) -> str:
    """Without words such as "incl. VAT". Any others stay, and make it a bad price."""
    for gap in _AFTER_AN_AMOUNT.finditer(text):
        words = text[gap.end() :]
        first, meaning = meaning_of(words.split()[0]), meaning_of(words)
        if first and meaning <= _HARMLESS and ("gross" in meaning or "tax" not in meaning):
            return text[: gap.start()]
    return text


def is_name_like(text: str) -> bool:
    return any(map(str.isalpha, text)) and not (amount_in(text) and LIKE_MONEY.search(text))


def is_gtin(text: str) -> bool:
    try:
        return gtin_in(saved_number(text).key) is not None
    except CatalogError:
        return False
