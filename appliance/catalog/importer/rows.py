"""Turns the rows of a file into products, and gathers what is wrong with them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal

from appliance.catalog.entry import name_from
from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.numbers import saved_number
from appliance.catalog.fields.prices import AmbiguousPriceError, PriceReader
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.formats.alignment import Alignment
from appliance.catalog.importer.formats.table import BLANKS, Cell, Number, Row, Table, Unusable
from appliance.catalog.importer.header.columns import Columns, rivalry
from appliance.catalog.importer.header.headings import Role, signs_in
from appliance.catalog.importer.staging import Line, Place, Staging
from appliance.core.csv_cells import unmarked

_NO_BARCODE = BLANKS | {"n/a", "N/A"}
_LONG_NUMBER = re.compile(r"[0-9]{6}|[0-9][Ee]\+[0-9]")
_WHOLE_BARCODE = re.compile(r"[0-9]{12,14}")


class RowReader:
    """Turns the rows of one file, with all of its sheets, into products."""

    def __init__(
        self, staging: Staging, findings: Findings, currency: Currency, decimal: str | None
    ) -> None:
        self._staging, self._findings, self._currency = staging, findings, currency
        self._prices = PriceReader(currency, decimal)
        self._undecided: list[tuple[Line, str]] = []

    def begin(self, table: Table, columns: Columns, sample: Sequence[Row]) -> None:
        """The rows that follow are this table's."""
        self._sheet, self._columns = table.sheet, columns
        self._alignment = Alignment(columns, sample, table.separator) if table.separator else None
        if columns.headings and columns.price is not None:
            heading = columns.headings[columns.price]
            with self._noted(Place(table.sheet, columns.start - 1)):
                for sign in signs_in(heading):
                    self._prices.note_sign(sign, heading)

    def read(self, row: int, cells: list[Cell]) -> None:
        place = Place(self._sheet, row)
        try:
            self._read(place, cells)
        except CatalogError as error:
            self._findings.problem(place, str(error))

    def finish(self) -> None:
        """Now that the whole file has shown its decimal mark, read the prices such as 1.234."""
        for line, text in self._undecided:
            with self._noted(line.place):
                self._stage(line._replace(price=self._settled(text)))

    @contextmanager
    def _noted(self, place: Place) -> Iterator[None]:
        try:
            yield
        except CatalogError as error:
            self._findings.problem(place, str(error))

    def _read(self, place: Place, cells: list[Cell]) -> None:
        columns = self._columns
        barcodes = [cell for at in columns.barcodes if (cell := _at(cells, at)) not in _NO_BARCODE]
        name, price = _at(cells, columns.name), _at(cells, columns.price)
        if self._is_no_product(barcodes, name, cells):
            for slipped in filter(_WHOLE_BARCODE.fullmatch, (str(name), str(price))):
                raise CatalogError(f"the barcode {slipped} is in another column than the others")
            if barcodes or name or price:
                self._findings.remark("without a barcode, and left out", place)
            return
        if barcodes[0] in columns.headings and name in (*columns.headings, ""):
            return  # The header again, at the top of each printed page.
        if self._alignment:
            self._alignment.check(cells)
        if columns.empty_prices:
            _insist_on_one_price(cells, columns)
        numbers, text = _numbers_in(barcodes), self._name_in(name)
        if sign := _at(cells, columns.currency):
            self._prices.note_sign(str(sign), f"{price} {sign}")
        try:
            amount = self._price_in(price, place)
        except AmbiguousPriceError:
            self._undecided += [
                (Line(*number, text, None, True, place), str(price)) for number in numbers
            ]
            return
        for number in numbers:
            self._stage(Line(*number, text, amount, columns.price is not None, place))

    def _is_no_product(self, barcodes: list[Cell], name: Cell, cells: list[Cell]) -> bool:
        """Loose goods, the heading of a section, or a total."""
        if barcodes:
            first = barcodes[0]
            is_words = isinstance(first, str) and not _LONG_NUMBER.search(first)
            return is_words and not name and any(map(str.isalpha, str(first)))
        if len(cells) == 1 and _WHOLE_BARCODE.search(whole := str(cells[0])):
            raise CatalogError(f"{quoted(whole)} is not split into columns like the other rows")
        return True

    def _name_in(self, cell: Cell) -> str:
        if isinstance(cell, Unusable):
            raise CatalogError(f"the name {cell.cause}")
        return name_from(unmarked(str(cell)))

    def _price_in(self, cell: Cell, place: Place) -> Decimal | None:
        if isinstance(cell, Unusable):
            raise CatalogError(f"the price {cell.cause}")
        if not isinstance(cell, Number):
            return None if cell in BLANKS else self._prices.read(unmarked(cell))
        if cell.sign:
            self._prices.note_sign(cell.sign, f"{cell} {cell.sign}")
        as_shown = cell.decimals == self._currency.decimals
        price = self._prices.exact(cell.value, str(cell), rounding=as_shown)
        if price != cell.value:
            self._findings.remark("with a price that was rounded as the sheet shows it", place)
        return price

    def _settled(self, text: str) -> Decimal:
        try:
            return self._prices.read(unmarked(text), settled=True)
        except AmbiguousPriceError as error:
            cure = 'Name the decimal mark with --decimal "." or --decimal ","'
            raise CatalogError(f"{error}. {cure}") from error

    def _stage(self, line: Line) -> None:
        if line.has_price_column and line.price is None:
            self._findings.remark("without a price", line.place)
        if (first := self._staging.add(line)) is None:
            return
        if None not in (first.price, line.price) and first.price != line.price:
            raise CatalogError(
                f"two prices for one product: {line.barcode} costs {line.price} here, and"
                f" {first.barcode} costs {first.price} in {first.place}"
            )
        if first.name and line.name and first.name != line.name:
            self._findings.remark(
                "with a second name for a product, which was not used", line.place
            )


def _at(cells: list[Cell], place: int | None) -> Cell:
    return cells[place] if place is not None and place < len(cells) else ""


def _insist_on_one_price(cells: list[Cell], columns: Columns) -> None:
    for at in columns.empty_prices:
        if columns.price is not None and _at(cells, at) not in BLANKS:
            headings = columns.headings[columns.price], columns.headings[at]
            raise CatalogError(rivalry(Role.PRICE, *headings))


def _numbers_in(cells: list[Cell]) -> list[tuple[str, str]]:
    """Beside an item's own number, a GTIN-14 is that of a whole case, which has another price."""
    numbers = []
    for cell in cells:
        if isinstance(cell, Unusable):
            raise CatalogError(f"the barcode {cell.cause}")
        numbers.append(saved_number(str(cell)))
    return [number for number in numbers if number[0][0] == "0"] or numbers
