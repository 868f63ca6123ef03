"""Turns the rows of a file into products, and gathers what is wrong with them."""

import re
from collections import Counter
from decimal import Decimal
from functools import lru_cache
from typing import Any

from appliance.catalog.entry import further_code, name_from, require_few
from appliance.catalog.errors import CatalogError, Refusal, quoted, refusal
from appliance.catalog.fields.layouts import Layout
from appliance.catalog.fields.numbers import (
    PLACEHOLDER,
    CheckDigitError,
    SavedCode,
    codes_in,
    saved_number,
)
from appliance.catalog.fields.optional import saved_value
from appliance.catalog.fields.prices import AmbiguousPriceError, PriceReader
from appliance.catalog.importer.alignment import Alignment
from appliance.catalog.importer.cells import bare_price
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.importer.headings import signs_in
from appliance.catalog.importer.job import Order
from appliance.catalog.importer.proposing import is_export, reading_of
from appliance.catalog.importer.sheets import Sheet
from appliance.catalog.importer.staging import Line, Staging
from appliance.catalog.importer.table import BLANKS, DASHES, Number, at
from appliance.catalog.product import OPTIONAL, Code, stored
from appliance.core.csv_file import unmarked

_LONG_NUMBER = re.compile(r"[0-9]{6}|[0-9][Ee]\+[0-9]")
_WHOLE_BARCODE = re.compile(r"[0-9]{12,14}")
_CASE = re.compile(r"[1-8][0-9]{13}")
_OWN_CODE = re.compile(r"\S*[-_0-9]\S*")
# By the station's unit of weight, the other one. Its price would be out by a factor of 2.2.
_OTHER_WEIGHT = {"kg": re.compile("(?i)lb|pound"), "lb": re.compile("(?i)kg|kilo")}
# What a variant has of its parent, unless it has its own.
_SHARED = "tax", "deposit", "min_age", "unit"
# Cells that are remembered as read. A long list has the same few again and again.
_REMEMBERED = 16_384


class RowReader:
    """Turns the rows of one file, with all of its sheets, into products.

    Where the file replaces the list, an empty cell clears its field, as a dash always does.
    """

    def __init__(
        self,
        staging: Staging,
        findings: Findings,
        prices: PriceReader,
        layouts: dict[str, Layout],
        order: Order,
    ) -> None:
        self._staging, self._findings = staging, findings
        self._prices, self._layouts = prices, layouts
        self._clearing = BLANKS if order.replace else DASHES
        self._weight_unit = order.weight_unit
        self._undecided: list[tuple[Line, str]] = []
        self._value = lru_cache(_REMEMBERED)(self._read_value)

    def begin(self, sheet: Sheet) -> None:
        """The rows that follow are this sheet's."""
        self._sheet, columns = sheet, sheet.columns
        self._alignment = Alignment(sheet) if sheet.table.separator else None
        self._barcodes, self._name = columns.places("barcode"), columns.place("name")
        self._price, self._case = columns.places("price"), columns.place("case_barcode")
        self._optional = [
            (field, reading_of(field, columns.used[field][0]), columns.places(field))
            for field in OPTIONAL
            if columns.used[field]
        ]
        self._has_till_price = columns.till and not set(self._price).isdisjoint(
            columns.till.parts["price"]
        )
        self._shared = [place for field in _SHARED for place in columns.places(field)]
        self._currency = columns.place("currency")
        self._is_per_kg = any("kg" in column.meaning for column in columns.used["price"])
        # Words that stand in the place of several barcodes are none.
        words = Counter(text for each in columns.used["barcode"] for text in each.filled)
        repeated = (text for text in words if words[text] > 1 and not re.search("[0-9]", text))
        self._headings = {*columns.headings, ""}
        self._no_barcode = BLANKS | (set(repeated) - self._headings)
        try:
            for column in columns.used["price"]:
                for sign in signs_in(column.label):
                    self._prices.note_sign(sign, column.label)
            self._prices.note_formats(sheet.table.signs if self._price else ())
        except CatalogError as error:
            raise refusal(str(error), columns.row) from error

    def read(self, place: Place, cells: list[str]) -> None:
        line = Line(place)
        try:
            self._read(line, cells)
        except Refusal:
            raise
        except CatalogError as error:
            self._refuse(line, error)

    def finish(self) -> None:
        """Now that the whole file has shown its decimal mark, read the prices such as 1.234."""
        for line, text in self._undecided:
            try:
                line.values["price"] = str(self._prices.read(text, settled=True))
                self._staging.add(line)
            except CatalogError as error:
                self._refuse(line, error)

    def _refuse(self, line: Line, error: CatalogError) -> None:
        options = {AmbiguousPriceError: "decimal", CheckDigitError: "own_numbers"}
        self._findings.problem(line.place, str(error), options.get(type(error)))
        if line.code:
            self._staging.add(Line(line.place, line.code, {"is_bad": 1}))

    def _read(self, line: Line, cells: list[str]) -> None:
        till = self._sheet.columns.till
        barcodes = self._codes_among([at(cells, place) for place in self._barcodes])
        if barcodes and barcodes[0] in self._headings and at(cells, self._name) in self._headings:
            return  # The header again, at the top of each printed page.
        row = till.complete(cells, self._name, self._shared) if till else cells
        if till and till.says(row, "gone"):
            self._findings.remark("archived at the till, and left out", line.place)
            return
        barcodes = barcodes or (till.gtins_among_skus(row) if till else [])
        name, price = at(row, self._name), self._in_force(row, line.place)
        if _is_no_product(barcodes, name, price, cells):
            if price or (not till and (barcodes or name)):
                self._findings.remark("without a barcode, and left out", line.place)
            return
        if self._alignment:
            self._alignment.check(cells)
        self._read_codes(line, barcodes, row)
        if name not in BLANKS and (tidy := name_from(unmarked(name))):
            line.values["name"] = tidy
        self._read_optional(line.values, row)
        try:
            if self._price and (exact := self._price_in(price, row, line.place)) is not None:
                line.values["price"] = exact
        except AmbiguousPriceError:
            self._undecided.append((line, bare_price(unmarked(price))))
        else:
            self._staging.add(line)

    def _codes_among(self, cells: list[str]) -> list[str]:
        codes: list[str] = []
        for cell in cells:
            if cell.isdigit():
                codes.append(cell)
            elif cell not in self._no_barcode and not PLACEHOLDER.fullmatch(cell):
                codes += codes_in(cell)
        return codes

    def _saved(self, text: str) -> SavedCode:
        return saved_number(text, self._layouts, own=self._sheet.own_numbers)

    def _read_codes(self, line: Line, barcodes: list[str], cells: list[str]) -> None:
        line.code = self._saved(barcodes[0])
        if self._barcodes[1:] and any(at(cells, n) in self._clearing for n in self._barcodes[1:]):
            line.values["clears_others"] = 1
        if not barcodes[1:] and self._case is None:
            return
        codes = [line.code, *map(self._saved, barcodes[1:])]
        # Beside an item's own number, a GTIN-14 is that of a case, whose quantity is not known.
        singles = [code for code in codes if not _CASE.fullmatch(code.key)]
        if 0 < len(singles) < len(codes) and not is_export(self._sheet.columns):
            self._findings.remark("with a case's number among its barcodes, left out", line.place)
            codes = singles
        line.code = codes[0]
        further = [further_code(key, barcode, "1") for key, barcode, _ in codes[1:]]
        line.further = further + self._cases(line, cells)
        require_few(line.further)

    def _cases(self, line: Line, cells: list[str]) -> list[Code]:
        if self._case is None:
            return []
        if at(cells, self._case) in self._clearing:
            line.values["clears_cases"] = 1
        codes = [self._saved(text) for text in self._codes_among([at(cells, self._case)])]
        written = at(cells, self._sheet.columns.place("case_quantity"))
        quantities = written.split("|") if "|" in written else [written] * len(codes)
        if codes and len(quantities) != len(codes):
            raise CatalogError(f"there are {len(quantities)} quantities for {len(codes)} cases")
        pairs = zip(codes, quantities, strict=False)
        return [further_code(key, barcode, quantity) for (key, barcode, _), quantity in pairs]

    def _read_optional(self, values: dict[str, Any], cells: list[str]) -> None:
        till, chosen = self._sheet.columns.till, self._sheet.columns.chosen
        if self._is_per_kg:
            values["unit"] = "weight"
        for field, reading, places in self._optional:
            text = at(cells, places[0])
            if till and field == "tax":
                text = till.tax(cells, places)
            elif till and reading == "unit" and field not in chosen and text not in BLANKS:
                text = till.unit(text)
            if text not in BLANKS:
                values[field] = self._value(reading, text)
            elif text in self._clearing:
                values.setdefault(field, "")

    def _read_value(self, reading: str, cell: str) -> str | int:
        """As the table of lines holds it."""
        if reading == "price":
            return str(self._prices.read(bare_price(unmarked(cell))))
        value = stored(saved_value(reading, unmarked(cell), self._prices))
        if reading == "unit" and _OTHER_WEIGHT[self._weight_unit].match(cell):
            raise CatalogError(f"the unit {quoted(cell)} is not the station's, {self._weight_unit}")
        return "" if value is None else value

    def _in_force(self, cells: list[str], place: Place) -> str:
        price, columns = at(cells, self._price[0]) if self._price else "", self._sheet.columns
        if not (self._has_till_price and (till := columns.till)):
            return price
        if len(prices := {cells[n] for n in self._price} - BLANKS) > 1:
            raise Refusal([columns.ask("price", columns.used["price"], place.row)])
        if till.says(cells, "open"):
            return "-"
        # No sale overrules the owner's choice.
        if till.parts["sale"] and "price" not in columns.chosen:
            sale = till.sale_price(cells, lambda kind: self._findings.remark(kind, place))
            prices = {sale} if sale else prices
        return prices.pop() if prices else next(iter(till.cells(cells, "default")), price)

    def _price_in(self, cell: str, cells: list[str], place: Place) -> str | None:
        """Empty to clear the price, and None to leave it."""
        if not self._sheet.table.is_calculated and cell in ("", "0"):
            raise CatalogError(
                "the price may be a formula with no result: save the file from a spreadsheet"
            )
        if cell in BLANKS or cell.lower() == "variable":
            return None if cell in BLANKS and cell not in self._clearing else ""
        if sign := at(cells, self._currency):
            self._prices.note_sign(sign, f"{cell} {sign}")
        if not isinstance(cell, Number):
            return str(self._value("price", cell))
        price = self._prices.exact(Decimal(cell), cell, rounding=True)
        if price != Decimal(cell):
            self._findings.remark("with a price that was rounded", place)
        return str(price)


def _is_no_product(barcodes: list[str], name: str, price: str, cells: list[str]) -> bool:
    """Goods with no code, the heading of a section, or a total."""
    if barcodes:
        first = barcodes[0]
        if name or _LONG_NUMBER.search(first):
            return False
        if not any(map(str.isalpha, first)) or (len(cells) > 1 and _OWN_CODE.fullmatch(first)):
            return False
    elif len(cells) == 1 and _WHOLE_BARCODE.search(cells[0]):
        raise CatalogError(f"{quoted(cells[0])} is not split into columns like the other rows")
    for slipped in filter(_WHOLE_BARCODE.fullmatch, (name, price)):
        raise CatalogError(f"the barcode {slipped} is in another column than the others")
    return True
