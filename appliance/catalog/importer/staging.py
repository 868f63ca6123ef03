"""Holds a file's products until all of them are known to be good, on disk and not in memory."""

import sqlite3
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from appliance.catalog.errors import quoted
from appliance.catalog.fields.numbers import twin_of
from appliance.catalog.product import folded


class Place(NamedTuple):
    """Where in an imported file something stands.

    `sheet` is empty unless the file has several. `row` is 0 for the whole of it.
    """

    sheet: str
    row: int

    def __str__(self) -> str:
        return f"row {self.row} of {quoted(self.sheet)}" if self.sheet else f"row {self.row}"


class Line(NamedTuple):
    """A product as a file gives it. With no name, or no column of prices, the listed one stays."""

    gtin: str
    barcode: str
    name: str
    price: Decimal | None
    has_price_column: bool
    place: Place


class Staging:
    """The temporary table of a file's products, until all are known to be good.

    Every method may raise sqlite3.Error.
    """

    def __init__(self) -> None:
        # SQLite unlinks this temporary file as it opens it, so not even a kill leaves it behind.
        self._connection = sqlite3.connect("")
        self._connection.execute("PRAGMA journal_mode = OFF")
        self._connection.execute(
            "CREATE TABLE lines (gtin TEXT PRIMARY KEY, barcode, name, price, priced, sheet, row)"
            " WITHOUT ROWID"
        )
        self.count = 0

    def add(self, line: Line) -> Line | None:
        """Gives the earlier line for the same product, if any. This one only fills its gaps."""
        price = None if line.price is None else str(line.price)
        row = line.gtin, line.barcode, line.name, price, line.has_price_column, *line.place
        execute = self._connection.execute
        if execute("INSERT OR IGNORE INTO lines VALUES (?, ?, ?, ?, ?, ?, ?)", row).rowcount:
            self.count += 1
            return None
        first = _line(execute("SELECT * FROM lines WHERE gtin = ?", (line.gtin,)).fetchone())
        execute(
            "UPDATE lines SET barcode = iif(length(?2) < length(barcode), ?2, barcode),"
            " name = iif(name = '', ?3, name), price = coalesce(price, ?4), priced = priced OR ?5,"
            " sheet = iif(price IS NULL, ?6, sheet), row = iif(price IS NULL, ?7, row)"
            " WHERE gtin = ?1",
            row,
        )
        return first

    def stored(self) -> Iterator[tuple[Any, ...]]:
        """Each line as SQLite holds it, and then its twin GTIN and its folded name."""
        for row in self._connection.execute("SELECT * FROM lines"):
            yield *row, twin_of(row[1]), folded(row[2])

    def nameless(self) -> Iterator[tuple[str, str, int]]:
        query = "SELECT barcode, sheet, row FROM lines WHERE name = '' ORDER BY sheet, row"
        return self._connection.execute(query)

    def close(self) -> None:
        self._connection.close()


def _line(stored: tuple[Any, ...]) -> Line:
    gtin, barcode, name, price, priced, sheet, row = stored
    amount = None if price is None else Decimal(price)
    return Line(gtin, barcode, name, amount, bool(priced), Place(sheet, row))
