"""The sales' SQLite file, and the reading of it by any thread or process."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from appliance.checkout.sales import export, takings
from appliance.checkout.sales.sale import FIRST_REFERENCE, Sale, Status
from appliance.checkout.sales.schema import LISTS, SALE_FIELDS, SCHEMA, STATUS
from appliance.core.batches import json_chunks
from appliance.core.errors import DamageError
from appliance.core.period import ALWAYS, Period
from appliance.core.scan import now, timestamp
from appliance.storage import database

__all__ = ["FILE_NAME", "SCHEMA", "Sales", "insert", "query_of", "select"]

FILE_NAME = "sales.sqlite3"
# Sales read at a time by an export, which holds no lock in between.
_BATCH = 200
_LARGEST_ID = 2**63 - 1

# Takes a statement and its parameters, and gives the rows.
Query = Callable[..., list[Any]]


class Sales:
    """The stored sales, for any thread or process.

    Every method may raise StorageError. With no file there are no sales.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def find(self, number: int) -> Sale | None:
        """By its id or its reference."""
        column = "id" if number < FIRST_REFERENCE else "reference"
        with self._reading() as connection:
            return next(iter(select(query_of(connection), f"{column} = ?", str(number))), None)

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        period: Period = ALWAYS,
        status: Status | None = None,
    ) -> list[Sale]:
        before = _LARGEST_ID if before is None else before
        condition = f"id < ? AND (? IS NULL OR {STATUS} = ?) ORDER BY id DESC LIMIT ?"
        return self._within(period, condition, before, status, status, limit)

    def oldest(self, period: Period = ALWAYS) -> Iterator[Sale]:
        after = 0
        while batch := self._within(period, "id > ? ORDER BY id LIMIT ?", after, _BATCH):
            yield from batch
            after = batch[-1].id

    def totals(self, period: Period = ALWAYS) -> Iterator[str]:
        """As a line of JSON, in chunks, since a period may have sold every product."""
        with self._reading() as connection:
            try:
                sums = takings.totals(connection, period)
            except (ArithmeticError, ValueError) as error:
                raise DamageError(f"{self.path} has a garbled sale in this period") from error
            yield from json_chunks(sums)
        yield "\n"

    def csv(self, period: Period = ALWAYS, *, spreadsheet: bool = False) -> Iterator[str]:
        return export.sales_csv(self.oldest(period), spreadsheet=spreadsheet)

    def mark(self, number: int, status: Status) -> Sale | None:
        """Append a mark, unless the sale has that status already. None if there is no such sale."""
        if (sale := self.find(number)) is None or sale.status == status:
            return sale
        with (
            database.reported("write to", self.path),
            closing(database.open_to_write(self.path, SCHEMA)) as file,
        ):
            file.execute(
                "INSERT INTO marks SELECT ?1, count(*) + 1, ?2, ?3 FROM marks WHERE sale = ?1",
                (sale.id, status, timestamp(now())),
            )
        return self.find(number)

    def _within(self, period: Period, condition: str, *parameters: object) -> list[Sale]:
        if period != ALWAYS:
            condition = f"time >= ? AND time < ? AND {condition}"
            parameters = period.start, period.end, *parameters
        with self._reading() as connection:
            return select(query_of(connection), condition, *parameters)

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        """All its queries see one state of the file."""
        with database.reading(self.path, schema=SCHEMA, missing_ok=True) as connection:
            connection.execute("BEGIN")
            yield connection


def query_of(connection: sqlite3.Connection) -> Query:
    return lambda sql, *parameters: connection.execute(sql, parameters).fetchall()


def select(query: Query, condition: str, *parameters: object) -> list[Sale]:
    heads = f"SELECT {', '.join(SALE_FIELDS)}, tax_added FROM sales WHERE {condition}"
    sales = []
    for *head, tax_added in query(heads, *parameters):
        fields = dict(zip(SALE_FIELDS, head, strict=True))
        fields |= {name: _list(query, name, fields["id"]) for name in LISTS}
        sales.append(Sale(**fields, tax_added=bool(tax_added)))
    return sales


def insert(connection: sqlite3.Connection, sale: Sale) -> int:
    """Within the caller's transaction. Gives the sale's id, whatever `sale.id` was."""
    head = *(getattr(sale, field) for field in SALE_FIELDS[1:]), sale.tax_added
    added = connection.execute("INSERT INTO sales VALUES (NULL, ?, ?, ?, ?, ?, ?)", head)
    assert added.lastrowid is not None
    for name, columns in LISTS.items():
        for place, entry in enumerate(getattr(sale, name), 1):
            row = added.lastrowid, place, *(entry[column] for column in columns)
            connection.execute(f"INSERT INTO {name} VALUES ({', '.join('?' * len(row))})", row)
    return added.lastrowid


def _list(query: Query, name: str, sale_id: int) -> list[dict[str, Any]]:
    columns = LISTS[name]
    rows = query(f"SELECT {', '.join(columns)} FROM {name} WHERE sale = ? ORDER BY place", sale_id)
    return [dict(zip(columns, row, strict=True)) for row in rows]
