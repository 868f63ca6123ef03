"""Finds the header among a table's first rows, and the columns that are to be read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from appliance.catalog.errors import Refusal, quoted, refusal
from appliance.catalog.importer.formats.table import Cell, Row
from appliance.catalog.importer.header import cell_kinds
from appliance.catalog.importer.header.headings import (
    Rank,
    Role,
    is_in_cents,
    is_plain_price,
    meaning_of,
)

# The rows that are looked at, empty ones apart. The header is among the first half of them.
SAMPLE_ROWS = 100
_NEEDED = {Role.BARCODE, Role.NAME}
_ADVICE = 'the first row should name the columns "barcode", "name" and "price"'


@dataclass(frozen=True)
class Columns:
    """Which column holds each field of a product, counted from 0.

    Attributes:
        start: The number of the first row that may hold a product.
        headings: Empty if there is no header.
        empty_prices: Other columns that could be the price, but begin empty. They must stay so.
    """

    start: int
    headings: Sequence[str]
    barcodes: Sequence[int]
    name: int | None
    price: int | None
    currency: int | None = None
    empty_prices: Sequence[int] = ()


class Likeness(NamedTuple):
    """A score for choosing among tables.

    Greater the more a table looks like a product list. `roles` is 0 with no header.
    """

    roles: int
    barcodes: int
    width: int


def likeness(sample: Sequence[Row]) -> Likeness:
    header = _header_in(sample)
    barcodes = sum(
        len(cells) > 1 and any(map(cell_kinds.is_barcode_like, cells)) for _, cells in sample
    )
    width = len(sample[0][1]) if sample else 0
    return Likeness(_roles_in(header[1]) if header else 0, barcodes, width)


def columns_of(sample: Sequence[Row]) -> Columns:
    if not sample:
        raise refusal("the file is empty")
    header = _header_in(sample)
    if header is None:
        return _by_content(sample)
    columns = _Header(header, sample).columns()
    for row, cells in sample:
        if row < header[0] and _is_product(cells, columns):  # Sorted along with its header.
            raise refusal(f"a product stands above the header, which is in row {header[0]}", row)
    return columns


def rivalry(role: Role, first: str, second: str) -> str:
    """The cause for refusing two columns with these headings."""
    listed = f"{quoted(first)} and {quoted(second)}"
    return f"the columns {listed} could each be the {role.value}: keep only one of them"


def _is_product(cells: Sequence[Cell], columns: Columns) -> bool:
    texts = dict(enumerate(map(str, cells)))
    is_priced = columns.price is None or cell_kinds.is_price_like(texts.get(columns.price, ""))
    return is_priced and any(cell_kinds.is_barcode(texts.get(at, "")) for at in columns.barcodes)


def _header_in(sample: Sequence[Row]) -> Row | None:
    """The row that names the most roles. It takes two, for a title may well name one."""
    header = max(sample[: SAMPLE_ROWS // 2], key=lambda row: _roles_in(row[1]), default=None)
    return header if header and _roles_in(header[1]) >= 2 else None


def _roles_in(cells: Sequence[Cell]) -> int:
    if any(cell_kinds.is_long(str(cell)) for cell in cells):
        return 0
    return len({meaning[0] for cell in cells if cell and (meaning := meaning_of(str(cell)))})


class _Header:
    """Chooses among named columns. Their content decides what their names leave open."""

    def __init__(self, header: Row, sample: Sequence[Row]) -> None:
        self._row, self._headings = header[0], [str(cell) for cell in header[1]]
        below = [cells for row, cells in sample if row > self._row]
        self._content = cell_kinds.content(below, len(self._headings))
        self._meanings = [meaning_of(heading) or (None, Rank.OTHER) for heading in self._headings]

    def columns(self) -> Columns:
        barcodes, price = self._barcodes(), self._price()
        worded = self._best(Role.NAME, partial(cell_kinds.mostly, cell_kinds.is_name_like))
        names = worded or self._best(Role.NAME)
        name = min(
            (place for place in names if place not in barcodes),
            key=lambda place: cell_kinds.mostly(cell_kinds.is_article_number, self._content[place]),
            default=None,
        )
        if name is None and price is None:
            raise refusal(f"no column holds names or prices: {_ADVICE}", self._row)
        currency = next(iter(self._best(Role.CURRENCY)), None)
        empty = [] if price is None else self._empty_rivals(price)
        return Columns(self._row + 1, self._headings, barcodes, name, price, currency, empty)

    def _best(self, role: Role, fits: Callable[[list[str]], bool] = lambda _: True) -> list[int]:
        ranks = {
            place: rank
            for place, (meant, rank) in enumerate(self._meanings)
            if meant is role and rank > Rank.OTHER and fits(self._content[place])
        }
        return [place for place, rank in ranks.items() if rank == max(ranks.values())]

    def _barcodes(self) -> list[int]:
        places = (
            self._best(Role.BARCODE)
            or self._holding(cell_kinds.is_barcode)
            or self._holding(cell_kinds.is_long)
        )
        if not places:
            raise refusal(f"no column holds barcodes: {_ADVICE}", self._row)
        if len(places) > 1 and self._meanings[places[0]] != (Role.BARCODE, Rank.PLAIN):
            raise self._which(Role.BARCODE, places)
        return places

    def _holding(self, test: Callable[[str], bool]) -> list[int]:
        """The columns of barcodes that go by a name such as "Code"."""
        return [
            place
            for place, (role, _) in enumerate(self._meanings)
            if role is not Role.BARCODE and cell_kinds.mostly(test, self._content[place])
        ]

    def _price(self) -> int | None:
        filled = list(filter(self._is_filled, self._prices()))
        places = self._best(Role.PRICE, cell_kinds.any_filled if filled else lambda _: True)
        if len(places) > 1:
            raise self._which(Role.PRICE, places)
        for place in places:
            if len(filled) > 1 and not is_plain_price(self._headings[place]):
                raise self._which(Role.PRICE, filled)
            if self._meanings[place][1] > Rank.VAGUE or cell_kinds.are_prices(self._content[place]):
                return place
        # The owner would otherwise believe that these prices had been taken.
        for heading, texts in zip(self._headings, self._content, strict=True):
            if is_in_cents(heading):
                raise refusal(
                    f"the column {quoted(heading)} is in cents: write 129 as 1.29, and rename it"
                    ' "price"',
                    self._row,
                )
            if cell_kinds.are_prices(texts):
                raise refusal(
                    f"no column is named as the selling price. If {quoted(heading)} is that,"
                    ' rename it "price". If it is not, delete it',
                    self._row,
                )
        return None

    def _prices(self) -> list[int]:
        """The columns that could be the selling price, by their names."""
        return [
            place
            for place, (role, rank) in enumerate(self._meanings)
            if role is Role.PRICE and rank > Rank.VAGUE
        ]

    def _empty_rivals(self, price: int) -> list[int]:
        """The columns that this one has beaten only because they are empty."""
        rank = self._meanings[price][1]
        rivals = (place for place in self._prices() if self._meanings[place][1] >= rank)
        return [place for place in rivals if place != price]

    def _is_filled(self, place: int) -> bool:
        return cell_kinds.any_filled(self._content[place])

    def _which(self, role: Role, places: list[int]) -> Refusal:
        return refusal(rivalry(role, *(self._headings[place] for place in places[:2])), self._row)


def _by_content(sample: Sequence[Row]) -> Columns:
    """With no header, each column must leave no doubt about what it is."""
    start = next(
        (row for row, cells in sample if any(map(cell_kinds.is_barcode_like, cells))), None
    )
    if start is None:
        raise refusal(f"no barcodes were found: {_ADVICE}")
    above = [(row, cells) for row, cells in sample if row < start and sum(map(bool, cells)) > 1]
    rows = [cells for row, cells in sample if row >= start]
    content = cell_kinds.content(rows, max(map(len, rows)))
    roles = [(_role_of(texts), place) for place, texts in enumerate(content) if texts]
    places = dict(roles)
    is_clear = len(places) == len(roles) and places.keys() - {Role.PRICE} == _NEEDED
    if above or not is_clear:
        row = above[-1][0] if above else start
        raise refusal(f"it is not clear what each column holds: {_ADVICE}", row)
    return Columns(start, (), [places[Role.BARCODE]], places[Role.NAME], places.get(Role.PRICE))


def _role_of(texts: list[str]) -> Role | None:
    if cell_kinds.mostly(cell_kinds.is_barcode_like, texts):
        return Role.BARCODE
    if cell_kinds.mostly(cell_kinds.is_name_like, texts):
        return Role.NAME
    return Role.PRICE if cell_kinds.are_prices(texts) else None
