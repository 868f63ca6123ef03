"""What the cells of a column look like, for when its heading leaves a doubt."""

import re
from collections.abc import Callable, Sequence

from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.numbers import saved_number
from appliance.catalog.importer.formats.table import BLANKS, Cell

# Also one that is destroyed or mistyped: it must be refused, and not passed over as a title.
_BARCODE_LIKE = re.compile(r"""['="]*(?:[0-9][0-9 -]{5,20}(?:[.,]0+)?|[0-9.,]+[Ee]\+?[0-9]+)"?""")
_PRICE_LIKE = re.compile(r"[^\d\s]{0,4} ?[0-9][0-9.,' ]*(?<![.,])(?:[.,]-+)?\s?[^\d\s]{0,4}")
_WITH_DECIMALS = re.compile(r"[.,](?:[0-9]{1,2}\b|-)|[$£¥\u20a0-\u20bf]")
_ARTICLE_NUMBER = re.compile(r"\S*[0-9]\S*")
_LONG_NUMBER = re.compile(r"[0-9]{11,14}|[0-9.,]+E\+[0-9]+")


def content(rows: Sequence[Sequence[Cell]], width: int) -> list[list[str]]:
    """Each column's texts, empty ones apart."""
    return [[str(row[at]) for row in rows if at < len(row) and row[at]] for at in range(width)]


def any_filled(texts: list[str]) -> bool:
    return not BLANKS.issuperset(texts)


def mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def are_prices(texts: list[str]) -> bool:
    """Whole numbers alone could as well be the stock."""
    return mostly(is_price_like, texts) and any(map(_WITH_DECIMALS.search, texts))


def is_name_like(text: str) -> bool:
    is_price = is_price_like(text) and _WITH_DECIMALS.search(text)
    return not is_price and any(map(str.isalpha, text))


def is_barcode_like(cell: Cell) -> bool:
    return _BARCODE_LIKE.fullmatch(str(cell)) is not None


def is_barcode(text: str) -> bool:
    try:
        saved_number(text)
    except CatalogError:
        return False
    return True


def is_long(text: str) -> bool:
    """Mistyped or destroyed, but hardly anything other than a barcode."""
    return _LONG_NUMBER.fullmatch(text) is not None


def is_price_like(text: str) -> bool:
    return _PRICE_LIKE.fullmatch(text) is not None


def is_article_number(text: str) -> bool:
    return _ARTICLE_NUMBER.fullmatch(text) is not None
