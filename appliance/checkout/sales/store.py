"""The sales' SQLite file, and the reading of it by any thread or process."""

import sqlite3
from collections.abc import Iterator
from pathlib import Path

from appliance.checkout.sales import export
from appliance.checkout.sales.sale import FIRST_REFERENCE, LINE_FIELDS, SALE_FIELDS, Sale
from appliance.storage import database

FILE_NAME = "sales.sqlite3"
_VERSION_1 = (
    # Amounts and weights are decimals in text: a REAL would not be exact.
    """CREATE TABLE sales (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        reference TEXT NOT NULL UNIQUE,
        time TEXT NOT NULL,
        station TEXT NOT NULL,
        currency TEXT NOT NULL,
        total TEXT NOT NULL
    )""",
    """CREATE TABLE lines (
        sale INTEGER NOT NULL REFERENCES sales,
        place INTEGER NOT NULL,
        barcode TEXT NOT NULL,
        gtin TEXT NOT NULL,
        name TEXT NOT NULL,
        quantity INTEGER NOT NULL,
        weight TEXT,
        weight_unit TEXT,
        price TEXT NOT NULL,
        amount TEXT NOT NULL,
        PRIMARY KEY (sale, place)
    ) WITHOUT ROWID""",
    # The open basket: one row, which holds a State as JSON.
    "CREATE TABLE kiosk (id INTEGER PRIMARY KEY CHECK (id = 1), state TEXT NOT NULL)",
)
SCHEMA = database.Schema("sales file", int.from_bytes(b"SSAL"), (_VERSION_1,))
# Sales read at a time by an export, which holds no lock in between.
_BATCH = 200
_LARGEST_ID = 2**63 - 1


class Sales:
    """The stored sales, for reading by any thread or process.

    Every method may raise StorageError. With no file there are no sales.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def find(self, number: int) -> Sale | None:
        """By its id or its reference."""
        column = "id" if number < FIRST_REFERENCE else "reference"
        return next(iter(self._select(f"{column} = ?", str(number))), None)

    def newest(self, limit: int, *, before: int | None = None) -> list[Sale]:
        before = _LARGEST_ID if before is None else before
        return self._select("id < ? ORDER BY id DESC LIMIT ?", before, limit)

    def oldest(self) -> Iterator[Sale]:
        after = 0
        while batch := self._select("id > ? ORDER BY id LIMIT ?", after, _BATCH):
            yield from batch
            after = batch[-1].id

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]:
        return export.csv_chunks(self.oldest(), spreadsheet=spreadsheet)

    def _select(self, condition: str, *parameters: object) -> list[Sale]:
        if not database.exists(self.path):
            return []
        with database.reading(self.path) as connection:
            if not database.version_of(connection, self.path, SCHEMA):
                return []
            return select(connection, condition, *parameters)


def select(connection: sqlite3.Connection, condition: str, *parameters: object) -> list[Sale]:
    heads = f"SELECT {', '.join(SALE_FIELDS)} FROM sales WHERE {condition}"
    rows = f"SELECT {', '.join(LINE_FIELDS)} FROM lines WHERE sale = ? ORDER BY place"
    sales = []
    for head in connection.execute(heads, parameters).fetchall():
        found = connection.execute(rows, head[:1])
        lines = [dict(zip(LINE_FIELDS, row, strict=True)) for row in found]
        sales.append(Sale(**dict(zip(SALE_FIELDS, head, strict=True)), lines=lines))
    return sales


def insert(connection: sqlite3.Connection, sale: Sale) -> int:
    """Within the caller's transaction. Gives the sale's id, whatever `sale.id` was."""
    head = [getattr(sale, field) for field in SALE_FIELDS[1:]]
    sale_id = connection.execute("INSERT INTO sales VALUES (NULL, ?, ?, ?, ?, ?)", head).lastrowid
    assert sale_id is not None
    for place, line in enumerate(sale.lines, 1):
        row = sale_id, place, *(line[field] for field in LINE_FIELDS)
        connection.execute(f"INSERT INTO lines VALUES ({', '.join('?' * len(row))})", row)
    return sale_id
