"""The sales' SQLite file, and the reading of it by any thread or process."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from appliance.checkout.sales import export, takings
from appliance.checkout.sales.sale import Sale, Status
from appliance.checkout.sales.schema import LISTS, SALE_FIELDS, SCHEMA, STATUS
from appliance.core.batches import json_chunks
from appliance.core.errors import DamageError
from appliance.core.period import ALWAYS, Period
from appliance.core.scan import now, timestamp
from appliance.storage import database

__all__ = ["FILE_NAME", "SCHEMA", "Sales", "insert", "select"]

FILE_NAME = "sales.sqlite3"
# Sales read at a time by an export, which holds no lock in between.
_BATCH = 200
# A sale's total with no zeros at the end of its decimals, so that 3.2 finds 3.20.
_BARE_TOTAL = "iif(instr(total, '.'), rtrim(rtrim(total, '0'), '.'), total)"


class Sales:
    """The stored sales, for any thread or process.

    Every method may raise StorageError. With no file there are no sales.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def find(self, number: int) -> Sale | None:
        """By its id or its reference."""
        with self._reading() as connection:
            return _find(connection, number)

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        period: Period = ALWAYS,
        status: Status | None = None,
        total: Decimal | None = None,
    ) -> list[Sale]:
        conditions: dict[str, object] = {
            "id < ?": before,
            f"{_BARE_TOTAL} = ?": None if total is None else f"{total.normalize():f}",
            f"{STATUS} = ?": status,
        }
        given = {test: value for test, value in conditions.items() if value is not None}
        condition = f"{' AND '.join(given) or 'true'} ORDER BY id DESC LIMIT ?"
        return self._within(period, condition, *given.values(), limit)

    def oldest(self, period: Period = ALWAYS) -> Iterator[Sale]:
        after = 0
        while batch := self._within(period, "id > ? ORDER BY id LIMIT ?", after, _BATCH):
            yield from batch
            after = batch[-1].id

    def totals(self, period: Period = ALWAYS) -> Iterator[str]:
        """As a line of JSON, in chunks, since a period may have sold every product."""
        with self._takings(period) as sums:
            yield from json_chunks(sums)
        yield "\n"

    def totals_csv(self, period: Period = ALWAYS, *, spreadsheet: bool = False) -> Iterator[str]:
        with self._takings(period) as sums:
            yield from export.takings_csv(sums, spreadsheet=spreadsheet)

    def csv(self, period: Period = ALWAYS, *, spreadsheet: bool = False) -> Iterator[str]:
        return export.sales_csv(self.oldest(period), spreadsheet=spreadsheet)

    def mark(self, numbers: Iterable[int], status: Status) -> list[Sale]:
        """Append a mark to each that has another status. If one is no sale, none is marked."""
        with (
            database.reported("write to", self.path),
            closing(database.open_to_write(self.path, SCHEMA)) as file,
            file,
        ):
            file.execute("BEGIN IMMEDIATE")
            if None in (found := [_find(file, number) for number in numbers]):
                return []
            sales, time = {sale.id: sale.status for sale in found if sale}, timestamp(now())
            file.executemany(
                "INSERT INTO marks SELECT ?1, count(*) + 1, ?2, ?3 FROM marks WHERE sale = ?1",
                [(each, status, time) for each, present in sales.items() if present != status],
            )
            return [sale for each in sales for sale in select(file, "id = ?", each)]

    @contextmanager
    def _takings(self, period: Period) -> Iterator[dict[str, Any]]:
        with self._reading() as connection:
            try:
                sums = takings.totals(connection, period)
            except (ArithmeticError, ValueError) as error:
                raise DamageError(f"{self.path} has a garbled sale in this period") from error
            yield sums

    def _within(self, period: Period, condition: str, *parameters: object) -> list[Sale]:
        if period != ALWAYS:
            condition = f"time >= ? AND time < ? AND {condition}"
            parameters = period.start, period.end, *parameters
        with self._reading() as connection:
            return select(connection, condition, *parameters)

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        """All its queries see one state of the file."""
        with database.reading(self.path, schema=SCHEMA, missing_ok=True) as connection:
            connection.execute("BEGIN")
            yield connection


def select(connection: sqlite3.Connection, condition: str, *parameters: object) -> list[Sale]:
    heads = f"SELECT {', '.join(SALE_FIELDS)}, tax_added FROM sales WHERE {condition}"
    sales = []
    for *head, tax_added in connection.execute(heads, parameters).fetchall():
        fields = dict(zip(SALE_FIELDS, head, strict=True))
        fields |= {name: _list(connection, name, fields["id"]) for name in LISTS}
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


def _find(connection: sqlite3.Connection, number: int) -> Sale | None:
    condition = "reference = ?1 OR id = ?1 ORDER BY reference != ?1 LIMIT 1"
    return next(iter(select(connection, condition, str(number))), None)


def _list(connection: sqlite3.Connection, name: str, sale_id: int) -> list[dict[str, Any]]:
    columns = LISTS[name]
    query = f"SELECT {', '.join(columns)} FROM {name} WHERE sale = ? ORDER BY place"
    return [dict(zip(columns, row, strict=True)) for row in connection.execute(query, (sale_id,))]
