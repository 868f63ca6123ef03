"""Finds the header among a table's first rows, and the columns that are to be read."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any

from appliance.catalog.errors import Refusal, quoted, refusal
from appliance.catalog.fields.optional import fits
from appliance.catalog.importer.formats.table import BLANKS, Cell, Row, at
from appliance.catalog.importer.header import cells
from appliance.catalog.importer.header.cells import are_prices, mostly, roughly
from appliance.catalog.importer.header.headings import (
    Rank,
    is_in_cents,
    is_plain_price,
    may_be_retail,
    meaning_of,
    says_selling,
)
from appliance.catalog.importer.header.tills import LAYOUTS, Till
from appliance.catalog.product import FIELDS, OPTIONAL, folded

# The rows that are looked at, empty ones apart. The header is among the first half of them.
SAMPLE_ROWS = 100
# A column that is up to this many times the price could be the same with the shop's margin.
_HIGHEST_MARKUP = 4


def likeness(sample: Sequence[Row]) -> tuple[int, int, int]:
    """How much a table looks like a list: its header's roles, its barcodes, and its width."""
    roles = max((_roles_in(row) for _, row in sample[: SAMPLE_ROWS // 2]), default=0)
    barcodes = sum(len(row) > 1 and _has_barcode(row) for _, row in sample)
    return roles, barcodes, len(sample[0][1]) if sample else 0


def which(role: str, headings: Sequence[str], places: Sequence[int], row: int) -> Refusal:
    """The question for the owner, with the columns that are in doubt, if there are any."""
    names = " and ".join(quoted(_label(headings, place)) for place in places[:4])
    doubt = f"the columns {names} could each be" if places[1:] else f"the column {names} may not be"
    cause = f"{doubt if places else 'it is not clear which column is'} the {role}"
    return refusal(cause.replace("the price", "the selling price"), row, f"{role}_column")


class Columns:
    """Which column holds each field of a product, counted from 0. `choose` fills them in.

    Attributes:
        start: The number of the first row that may hold a product.
        headings: Empty if there is no header. `header` is the same as one text.
        rivals: Other columns that could be the price. They must be empty, or agree with it.
    """

    def __init__(self, sample: Sequence[Row]) -> None:
        self._sample, (self._row, header) = sample, _header_in(sample)
        self.headings, self.start = [str(cell) for cell in header], self._row + bool(header)
        self.header = "\t".join(map(folded, self.headings)).rstrip()
        self._rows = [[str(cell) for cell in row] for n, row in sample if n >= self.start]
        width = len(header) or max(map(len, self._rows), default=0)
        self.labels = [_label(self.headings, place) for place in range(width)]
        columns = ([str(at(row, place)) for row in self._rows] for place in range(width))
        self._content = [[text for text in texts if text not in BLANKS] for texts in columns]
        self._meanings = [meaning_of(heading) for heading in self.headings]
        tills = (Till(title, self.headings) for title in LAYOUTS)
        self.till = next((till for till in tills if till.fits), None)
        self.chosen: dict[str, str] = {}
        self.barcodes: list[int] = []
        self.rivals: list[int] = []
        self.name: int | None = None
        self.price: int | None = None
        self.currency = next(iter(self._best("currency")), None)
        self.optional = self._optional()

    def choose(self, chosen: dict[str, str]) -> None:
        """What the owner has not chosen is found out, or asked for by a Refusal."""
        self.chosen = chosen
        self.barcodes = self._chosen("barcode", self._barcodes)
        self.name = next(iter(self._chosen("name", self._names)), None)
        prices = self._chosen("price", self._prices)
        self.price, self.rivals = next(iter(prices), None), prices[1:]
        if not self.barcodes or (self.name is self.price is None and not self.optional):
            raise self._which("name" if self.barcodes else "barcode")
        if is_in_cents(heading := str(at(self.headings, self.price))):
            raise refusal(f"the column {quoted(heading)} is in cents: write 129 as 1.29", self._row)
        for row, texts in self._sample:  # It may have been sorted along with its header.
            is_priced = self.price is None or roughly(str(at(texts, self.price)))
            if row < self._row and is_priced and cells.is_gtin(str(at(texts, self.barcodes[0]))):
                raise refusal(f"a product stands above the header, in row {self._row}", row)

    def as_dict(self) -> dict[str, Any]:
        """The `columns` of /api/products/import."""
        single = {"name": self.name, "price": self.price, **self.optional}
        used = {field: [self.labels[n]] for field, n in single.items() if n is not None}
        used = {"barcode": [self.labels[n] for n in self.barcodes], **used}
        return {"headings": self.labels, "used": used, "layout": self.till and self.till.title}

    def place_of(self, choice: str) -> list[int] | None:
        """By its heading or its number. "none" gives no place, and what is unknown gives None."""
        wanted = folded(choice).strip()
        found = [n for n, label in enumerate(self.labels) if folded(label) == wanted]
        found += [n for n in range(len(self.labels)) if wanted == str(n + 1)]
        return found[:1] if found or wanted == "none" else None

    def _chosen(self, role: str, find: Callable[[], list[int]]) -> list[int]:
        if not (choice := self.chosen.get(f"{role}_column")):
            return self.till.columns[role] if self.till and role != "barcode" else find()
        if (places := self.place_of(choice)) is None:
            raise refusal(f"there is no column {quoted(choice)}", self._row, f"{role}_column")
        return places

    def _best(self, role: str, test: Callable[[list[str]], object] = lambda _: True) -> list[int]:
        ranks = {n: rank for n, rank in self._ranks(role).items() if test(self._content[n])}
        return [place for place, rank in ranks.items() if rank == max(ranks.values())]

    def _ranks(self, role: str) -> dict[int, Rank]:
        return {n: rank for n, (meant, rank) in enumerate(self._meanings) if meant == role and rank}

    def _holding(self, test: Callable[[list[str]], object]) -> list[int]:
        """Among the columns that are not taken yet."""
        taken = {*self.barcodes, self.name, *self.optional.values()}
        filled = (n for n, texts in enumerate(self._content) if texts and n not in taken)
        return [place for place in filled if test(self._content[place])]

    def _barcodes(self) -> list[int]:
        named = self.till.columns.get("barcode", []) if self.till else self._best("barcode")
        if self.till and not any(self._content[place] for place in named):
            named = self._best("barcode", bool) or named  # A plug-in's column, or the owner's.
        if any(self._content[place] for place in named):
            if len(named) > 1 and self._meanings[named[0]][1] < Rank.PLAIN:
                raise self._which("barcode", named)
            return named
        if self.till:  # In a longer file, the barcodes may be yet to come.
            return named if named and len(self._sample) == SAMPLE_ROWS else self.till.columns["sku"]
        damaged = cells.LONG_NUMBER if self.headings else cells.BARCODE_LIKE
        holding = self._holding(partial(mostly, cells.is_gtin))
        holding = holding or self._holding(partial(mostly, damaged.fullmatch))
        roles = {n: role for n, (role, _) in enumerate(self._meanings)}
        places = [n for n in holding if roles.get(n) not in ("barcode", "price")]
        places = places or ([] if named else self._best("code", bool))
        if places[1:] or not (places or named):
            raise self._which("barcode", places)
        return places + named

    def _names(self) -> list[int]:
        worded = self._holding(partial(mostly, cells.is_name_like))
        if not self.headings and len(worded) != 1:
            raise self._which("name", worded)
        if not self.headings:
            return worded
        ranks = {n: rank for n, rank in self._ranks("name").items() if n not in self.barcodes}

        def merit(place: int) -> tuple[bool, bool, bool, Rank]:
            is_code = mostly(cells.CODE_LIKE.fullmatch, self._content[place])
            return place in worded, ranks[place] == Rank.PLAIN, not is_code, ranks[place]

        return sorted(ranks, key=merit, reverse=True)

    def _prices(self) -> list[int]:
        """The selling price, and then its rivals."""
        if not self.headings:
            others = self._holding(bool)
            if others[1:] or others != self._holding(are_prices):
                raise self._which("price")
            return others
        ranks, amounts = self._ranks("price"), self._holding(are_prices)
        priced = self._holding(lambda texts: any(map(roughly, texts)))
        named = [n for n in ranks if ranks[n] > Rank.LIST or (n in amounts and n in priced)]
        filled = [n for n in named if n in priced] or [n for n in named if self._content[n]]
        if (best := max(filled or named, key=ranks.__getitem__, default=None)) is None:
            if amounts or any(map(is_in_cents, self.headings)):
                raise self._which("price")  # The owner would believe that these had been taken.
            return []
        rivals = {n for n in ranks if ranks[n] >= ranks[best]}
        # Unless the heading says that the shop sells at it, it may be what the shop pays.
        if not says_selling(self.headings[best]):
            is_odd = not is_plain_price(self.headings[best])
            rivals |= {n for n in ranks if ranks[n] == Rank.LIST or (is_odd and n in named)}
            dearer = (n for n in amounts if self._is_dearer(n, best))
            rivals |= {n for n in dearer if may_be_retail(self.headings[n])}
        doubts = sorted({best, *rivals.intersection(priced)})
        if doubts[1:] or ranks[best] == Rank.BULK:
            raise self._which("price", doubts)
        return [best, *(n for n in rivals - {best} if not self._content[n])]

    def _is_dearer(self, place: int, price: int) -> bool:
        pairs = [(roughly(str(at(row, price))), roughly(str(at(row, place)))) for row in self._rows]
        dearer = [low < high <= _HIGHEST_MARKUP * low for low, high in pairs if low and high]
        return sum(dearer) > 0.9 * len(dearer)

    def _optional(self) -> dict[str, int]:
        """In another program's file, such a heading may mean something else: its cells must fit."""
        if self.till:
            return dict(zip(["unit"], self.till.columns.get("unit", ()), strict=False))
        fields = [folded(heading).replace(" ", "_") for heading in self.headings]
        found = {field: place for place, field in enumerate(fields) if field in OPTIONAL}
        is_ours = set(fields) <= {*FIELDS, ""}
        return {field: n for field, n in found.items() if fits(field, self._content[n], is_ours)}

    def _which(self, role: str, places: Sequence[int] = ()) -> Refusal:
        return which(role, self.headings, places, self._row)


def _header_in(sample: Sequence[Row]) -> Row:
    """With no header, it gives the number of the first row of products, and no cells."""
    if not sample:
        raise refusal("the file is empty")
    best = max(sample[: SAMPLE_ROWS // 2], key=lambda row: _roles_in(row[1]))
    if _roles_in(best[1]):
        return best
    wide = [row for row in sample if sum(map(bool, row[1])) > 1] or list(sample)
    numbered = (n for n, row in wide if any(roughly(str(cell)) for cell in row))
    start = next(chain((n for n, row in sample if _has_barcode(row)), numbered), wide[0][0] + 1)
    return next((row for row in reversed(wide) if row[0] < start and row[1][1:]), (start, []))


def _roles_in(row: Sequence[Cell]) -> int:
    """It takes two, for a title may well name one."""
    if any(cells.LONG_NUMBER.fullmatch(str(cell)) for cell in row):
        return 0
    roles = len({meaning_of(str(cell))[0] for cell in row if cell} - {"", "other"})
    return roles if roles > 1 else 0


def _has_barcode(row: Sequence[Cell]) -> bool:
    return any(cells.BARCODE_LIKE.fullmatch(str(cell)) for cell in row)


def _label(headings: Sequence[str], place: int) -> str:
    heading = str(at(headings, place))[:80]
    return heading if heading and headings.count(heading) < 2 else f"column {place + 1}"
