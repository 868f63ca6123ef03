"""Notices a row of CSV whose cells have slipped to the right, past a separator with no quotes."""

import re
from statistics import mode

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.importer.sheets import Sheet

_BEFORE_A_COMMA = re.compile(r"[^\d]{0,4}[0-9]+(?:\.[0-9]{3})*")
_AFTER_A_COMMA = re.compile(r"(?:[0-9]{1,3}|[0-9]{3}\.[0-9]+|-+)\s?[^\d\s]{0,4}")


class Alignment:
    """A check that the cells of each CSV row lie under their headings.

    Separators at the end of every row are harmless, so the usual row counts as well.
    """

    def __init__(self, sheet: Sheet) -> None:
        columns = sheet.columns
        rows = [cells for number, cells in sheet.sample if number >= columns.start]
        self._separator, self._price = sheet.table.separator, columns.place("price")
        self._last_read = max(place for field in columns.used for place in columns.places(field))
        self._named = {place for place, heading in enumerate(columns.headings) if heading}
        self._width = len(columns.all if columns.chosen else columns.headings)
        self._width = self._width or self._last_read + 1
        self._usual = max(self._width, mode(map(len, rows)) if rows else 0)
        # The lengths of rows that are known to hold their price in one cell.
        self._sound = {len(cells) for cells in rows if not self._may_be_split(cells)}

    def check(self, cells: list[str]) -> None:
        if self._price is not None and self._may_be_split(cells):
            longer = len(cells) > self._width and len(cells) not in self._sound
            if longer or self._price + 1 not in self._named:
                price = f"{cells[self._price]},{cells[self._price + 1]}"
                raise CatalogError(
                    f"the price {quoted(price)} is split in two at its comma: put it in quotes,"
                    " or save the file with semicolons"
                )
        if len(cells) <= self._width:
            return
        # A column that is not read could take up what has slipped, and end the row with nothing.
        could_hide = len(cells) > self._usual and self._width > self._last_read + 1
        if could_hide or any(cells[self._width :]):
            raise CatalogError(
                f"there are {len(cells)} cells for {self._width} columns: a text with"
                f" {quoted(self._separator)} in it needs quotes"
            )

    def _may_be_split(self, cells: list[str]) -> bool:
        if self._separator != "," or self._price is None or self._price + 1 >= len(cells):
            return False
        whole, rest = cells[self._price : self._price + 2]
        return bool(_BEFORE_A_COMMA.fullmatch(whole) and _AFTER_A_COMMA.fullmatch(rest))
