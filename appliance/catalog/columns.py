"""Finds the header among a table's first rows, and the columns that are to be read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from appliance.catalog.errors import CatalogError, Refusal, quoted, refusal
from appliance.catalog.headings import Rank, Role, meaning_of
from appliance.catalog.numbers import saved_number
from appliance.catalog.table import Cell, Row

# The rows that are looked at, empty ones apart. The header is among the first half of them.
SAMPLE_ROWS = 100
# Also one that is destroyed or mistyped: it must be refused, and not passed over as a title.
_BARCODE_LIKE = re.compile(r"""['="]*(?:[0-9][0-9 -]{5,20}(?:[.,]0+)?|[0-9.,]+[Ee]\+?[0-9]+)"?""")
_PRICE_LIKE = re.compile(r"[^\d\s]{0,4} ?[0-9][0-9.,' ]*(?<![.,])(?:[.,]-+)?\s?[^\d\s]{0,4}")
_WITH_DECIMALS = re.compile(r"[.,](?:[0-9]{1,2}\b|-)|[$£¥\u20a0-\u20bf]")
_ADVICE = 'the first row should name the columns "barcode", "name" and "price"'


@dataclass(frozen=True)
class Columns:
    """Places in a row, from 0.

    Attributes:
        start: The number of the first row that may hold a product.
        headings: Empty if there is no header.
    """

    start: int
    headings: Sequence[str]
    barcodes: Sequence[int]
    name: int | None
    price: int | None
    currency: int | None = None


class Likeness(NamedTuple):
    """Greater the more a table looks like a product list. `roles` is 0 with no header."""

    roles: int
    barcodes: int
    width: int


def likeness(sample: Sequence[Row]) -> Likeness:
    header = _header_in(sample)
    barcodes = sum(len(cells) > 1 and any(map(_is_barcode_like, cells)) for _, cells in sample)
    width = len(sample[0][1]) if sample else 0
    return Likeness(_roles_in(header[1]) if header else 0, barcodes, width)


def columns_of(sample: Sequence[Row]) -> Columns:
    if not sample:
        raise refusal("the file is empty")
    header = _header_in(sample)
    return _by_header(header, sample) if header else _by_content(sample)


def _header_in(sample: Sequence[Row]) -> Row | None:
    """The row that names the most roles. It takes two, for a title may well name one."""
    header = max(sample[: SAMPLE_ROWS // 2], key=lambda row: _roles_in(row[1]), default=None)
    return header if header and _roles_in(header[1]) >= 2 else None


def _roles_in(cells: Sequence[Cell]) -> int:
    if any(map(_is_barcode_like, cells)):
        return 0
    return len({meaning[0] for cell in cells if cell and (meaning := meaning_of(str(cell)))})


def _by_header(header: Row, sample: Sequence[Row]) -> Columns:
    row, headings = header[0], [str(cell) for cell in header[1]]
    content = _content([cells for number, cells in sample if number > row], len(headings))
    meanings = [meaning_of(heading) for heading in headings]

    def best(role: Role, fits: Callable[[list[str]], bool] = lambda _: True) -> list[int]:
        ranks = {
            place: meaning[1]
            for place, meaning in enumerate(meanings)
            if meaning and meaning[0] is role and meaning[1] > Rank.OTHER and fits(content[place])
        }
        return [place for place, rank in ranks.items() if rank == max(ranks.values())]

    barcodes = best(Role.BARCODE) or [
        place
        for place, meaning in enumerate(meanings)
        if not (meaning and meaning[0] is Role.BARCODE) and _mostly(_is_barcode, content[place])
    ]
    if not barcodes:
        raise refusal(f"no column holds barcodes: {_ADVICE}", row)
    if len(barcodes) > 1 and any(meanings[at] != (Role.BARCODE, Rank.PLAIN) for at in barcodes):
        raise _which("barcode", barcodes, headings, row)
    names = best(Role.NAME, lambda texts: _mostly(_is_name_like, texts)) or best(Role.NAME)
    name = next((place for place in names if place not in barcodes), None)
    if len(prices := best(Role.PRICE)) > 1:
        raise _which("price", prices, headings, row)
    if not prices:
        _refuse_unnamed_prices(headings, content, row)
    price, currency = (next(iter(places), None) for places in (prices, best(Role.CURRENCY)))
    if name is None and price is None:
        raise refusal(f"no column holds names or prices: {_ADVICE}", row)
    return Columns(row + 1, headings, barcodes, name, price, currency)


def _which(role: str, places: list[int], headings: list[str], row: int) -> Refusal:
    listed = " and ".join(quoted(headings[place]) for place in places[:4])
    return refusal(f"the columns {listed} could each be the {role}: keep only one of them", row)


def _refuse_unnamed_prices(headings: list[str], content: list[list[str]], row: int) -> None:
    """The owner would otherwise believe that these prices had been taken."""
    for heading, texts in zip(headings, content, strict=True):
        if _are_prices(texts):
            raise refusal(
                f"no column is named as the selling price. If {quoted(heading)} is that, rename it"
                ' "price". If it is not, delete it',
                row,
            )


def _by_content(sample: Sequence[Row]) -> Columns:
    """With no header, each column must leave no doubt about what it is."""
    start = next((row for row, cells in sample if any(map(_is_barcode_like, cells))), None)
    if start is None:
        raise refusal(f"no barcodes were found: {_ADVICE}")
    above = [(row, cells) for row, cells in sample if row < start and sum(map(bool, cells)) > 1]
    rows = [cells for row, cells in sample if row >= start]
    content = _content(rows, max(map(len, rows)))
    barcodes, names, prices, others = kinds = [list[int]() for _ in range(4)]
    for place, texts in enumerate(content):
        if texts:
            tests = _mostly(_is_barcode_like, texts), _mostly(_is_name_like, texts)
            kinds[(*tests, _are_prices(texts), True).index(True)].append(place)
    if above or others or len(barcodes) != 1 or len(names) != 1 or len(prices) > 1:
        row = above[-1][0] if above else start
        raise refusal(f"it is not clear what each column holds: {_ADVICE}", row)
    return Columns(start, (), barcodes, names[0], next(iter(prices), None))


def _content(rows: Sequence[Sequence[Cell]], width: int) -> list[list[str]]:
    """Each column's texts, empty ones apart."""
    return [[str(row[at]) for row in rows if at < len(row) and row[at]] for at in range(width)]


def _mostly(test: Callable[[str], object], texts: list[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _are_prices(texts: list[str]) -> bool:
    """Whole numbers alone could as well be the stock."""
    return _mostly(_PRICE_LIKE.fullmatch, texts) and any(map(_WITH_DECIMALS.search, texts))


def _is_name_like(text: str) -> bool:
    is_price = _PRICE_LIKE.fullmatch(text) and _WITH_DECIMALS.search(text)
    return not is_price and any(map(str.isalpha, text))


def _is_barcode_like(cell: Cell) -> bool:
    return _BARCODE_LIKE.fullmatch(str(cell)) is not None


def _is_barcode(text: str) -> bool:
    try:
        saved_number(text)
    except CatalogError:
        return False
    return True
