"""Turns the rows of a file into products, and gathers what is wrong with them."""

import re
from collections.abc import Sequence
from typing import Any

from appliance.catalog.entry import name_from
from appliance.catalog.errors import CatalogError, Refusal, quoted, refusal
from appliance.catalog.fields.layouts import Layout
from appliance.catalog.fields.numbers import PLACEHOLDERS, SavedCode, gtins_of, saved_number
from appliance.catalog.fields.optional import saved_value
from appliance.catalog.fields.prices import AmbiguousPriceError, PriceReader
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.importer.formats.alignment import Alignment
from appliance.catalog.importer.formats.table import BLANKS, Cell, Number, Row, Table, Unusable, at
from appliance.catalog.importer.header.columns import Columns, which
from appliance.catalog.importer.header.headings import signs_in
from appliance.catalog.importer.staging import Staging
from appliance.catalog.product import stored
from appliance.core.text.csv_cells import unmarked

_NO_BARCODE = BLANKS | PLACEHOLDERS
_NO_PRICE = BLANKS | {"variable", "Variable", "VARIABLE"}
_LONG_NUMBER = re.compile(r"[0-9]{6}|[0-9][Ee]\+[0-9]")
_WHOLE_BARCODE = re.compile(r"[0-9]{12,14}")
_CASE = re.compile(r"[1-9][0-9]{13}")
_OWN_CODE = re.compile(r"\S*[-_0-9]\S*")


class RowReader:
    """Turns the rows of one file, with all of its sheets, into products."""

    def __init__(
        self, staging: Staging, findings: Findings, prices: PriceReader, layouts: dict[str, Layout]
    ) -> None:
        self._staging, self.findings = staging, findings
        self._prices, self._layouts = prices, layouts
        self._undecided: list[tuple[Place, list[SavedCode], str, dict[str, Any]]] = []

    def begin(self, table: Table, columns: Columns, sample: Sequence[Row]) -> None:
        """The rows that follow are this table's."""
        self._columns = columns
        self._alignment = Alignment(columns, sample, table.separator) if table.separator else None
        heading = str(at(columns.headings, columns.price))
        try:
            for sign in signs_in(heading):
                self._prices.note_sign(sign, heading)
        except CatalogError as error:
            raise refusal(str(error), columns.start - 1) from error

    def read(self, place: Place, cells: list[Cell]) -> None:
        codes: list[SavedCode] = []
        try:
            self._read(place, cells, codes)
        except Refusal:
            raise
        except CatalogError as error:
            self.findings.problem(place, str(error))
            self._stage(place, codes, None)

    def finish(self) -> None:
        """Now that the whole file has shown its decimal mark, read the prices such as 1.234."""
        for place, codes, text, values in self._undecided:
            try:
                values["price"] = str(self._prices.read(text, settled=True))
            except CatalogError as error:
                is_open = isinstance(error, AmbiguousPriceError)
                self.findings.problem(place, str(error), "decimal" if is_open else None)
            self._stage(place, codes, values if "price" in values else None)

    def _read(self, place: Place, cells: list[Cell], codes: list[SavedCode]) -> None:
        """Fills `codes` as soon as they are known."""
        columns, till = self._columns, self._columns.till
        barcodes = [cell for n in columns.barcodes if (cell := at(cells, n)) not in _NO_BARCODE]
        name, price = at(cells, columns.name), at(cells, columns.price)
        if barcodes and barcodes[0] in columns.headings and name in (*columns.headings, ""):
            return  # The header again, at the top of each printed page.
        if till:
            name = till.name(cells, name)
            barcodes = barcodes or list(filter(_is_gtin, till.cells(cells, "sku")))
        if _is_no_product(barcodes, name, price, cells):
            if price or (not till and (barcodes or name)):
                self.findings.remark("without a barcode, and left out", place)
            return
        if self._alignment:
            self._alignment.check(cells)
        codes += [saved_number(_text(cell, "barcode"), self._layouts) for cell in barcodes]
        if codes[1:]:  # Beside an item's own number, a GTIN-14 is that of a whole case.
            codes[:] = [code for code in codes if not _CASE.fullmatch(code.key)] or codes
        values, price = self._values(name, cells), self._in_force(price, cells, place)
        try:
            if columns.price is not None:
                values["price"] = self._price_in(price, place)
        except AmbiguousPriceError:
            self._undecided.append((place, codes, unmarked(str(price)), values))
        else:
            self._stage(place, codes, values)

    def _in_force(self, price: Cell, cells: list[Cell], place: Place) -> Cell:
        columns = self._columns
        for rival in columns.rivals:
            if (other := at(cells, rival)) not in BLANKS and str(other) != str(price):
                raise which("price", columns.headings, [columns.price or 0, rival], place.row)
        if sign := at(cells, columns.currency):
            self._prices.note_sign(str(sign), f"{price} {sign}")
        if not (till := columns.till):
            return price
        if "price_column" in columns.chosen:  # No sale overrules the owner's choice.
            return till.price(cells, price) if columns.price in till.columns["price"] else price
        sale = till.sale_price(cells, lambda kind: self.findings.remark(kind, place))
        return sale or till.price(cells, price)

    def _stage(self, place: Place, codes: list[SavedCode], values: dict[str, Any] | None) -> None:
        for code in codes:
            self._staging.add(place, code, values)

    def _values(self, name: Cell, cells: list[Cell]) -> dict[str, Any]:
        """All but the price. An empty name leaves the listed one."""
        tidy = name_from(unmarked(_text(name, "name")))
        values: dict[str, Any] = {"name": tidy} if tidy else {}
        for field, column in self._columns.optional.items():
            cell = till.unit(cells) if (till := self._columns.till) else at(cells, column)
            text = "" if cell in BLANKS else unmarked(_text(cell, field))
            value = stored(saved_value(field, text, self._prices))
            values[field] = "" if value is None else value
        return values

    def _price_in(self, cell: Cell, place: Place) -> str:
        if not isinstance(cell, Number):
            return (
                "" if cell in _NO_PRICE else str(self._prices.read(unmarked(_text(cell, "price"))))
            )
        if cell.sign:
            self._prices.note_sign(cell.sign, f"{cell} {cell.sign}")
        as_shown = cell.decimals == self._prices.currency.decimals
        price = self._prices.exact(cell.value, str(cell), rounding=as_shown)
        if price != cell.value:
            self.findings.remark("with a price that was rounded as the sheet shows it", place)
        return str(price)


def _is_no_product(barcodes: list[Cell], name: Cell, price: Cell, cells: list[Cell]) -> bool:
    """Goods with no code, the heading of a section, or a total."""
    if barcodes:
        first = barcodes[0]
        if name or not isinstance(first, str) or _LONG_NUMBER.search(first):
            return False
        if not any(map(str.isalpha, first)) or (len(cells) > 1 and _OWN_CODE.fullmatch(first)):
            return False
    elif len(cells) == 1 and _WHOLE_BARCODE.search(whole := str(cells[0])):
        raise CatalogError(f"{quoted(whole)} is not split into columns like the other rows")
    for slipped in filter(_WHOLE_BARCODE.fullmatch, (str(name), str(price))):
        raise CatalogError(f"the barcode {slipped} is in another column than the others")
    return True


def _text(cell: Cell, field: str) -> str:
    if isinstance(cell, Unusable):
        raise CatalogError(f"the {field} {cell.cause}")
    return str(cell)


def _is_gtin(cell: Cell) -> bool:
    return bool(gtins_of(str(cell).strip("'=\"")))
