"""The totals of the history by product, with their names."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from appliance.catalog.product import gtin_in
from appliance.core.batches import batches
from appliance.core.csv_file import csv_chunks
from appliance.core.errors import StorageError
from appliance.history.records import History
from appliance.history.selection import Selection
from appliance.reports.names import Names

_COLUMNS = "code", "name", "count", "quantity"


class Totals:
    """The selected scans by product. The fields are public: see docs/history.md#totals."""

    def __init__(self, connection: sqlite3.Connection, names: Names) -> None:
        self._connection, self._names = connection, names

    def summary(self) -> dict[str, int]:
        query = "SELECT count(*), coalesce(sum(scans), 0) FROM tallies"
        products, scans = self._connection.execute(query).fetchone()
        return {"products": products, "matches": scans}

    def entries(self, limit: int = -1, offset: int = 0) -> Iterator[dict[str, object]]:
        """The most scanned first."""
        query = "SELECT code, key, text, scans, quantity FROM tallies ORDER BY scans DESC, code"
        for rows in batches(self._connection.execute(f"{query} LIMIT ? OFFSET ?", (limit, offset))):
            listed = self._names.products([code for code, *_ in rows])
            for code, key, text, scans, quantity in rows:
                product = listed.get(code)
                yield {
                    "code": product.barcode if product else self._names.matcher.printed(code, text),
                    "name": product.name if product else None,
                    "count": scans,
                    "gtin": gtin_in(key),
                    **({} if quantity is None else {"quantity": quantity}),
                }


@contextmanager
def totals_of(history: History, names: Names, selection: Selection) -> Iterator[Totals]:
    with ExitStack() as stack:
        try:
            tallied = stack.enter_context(names.matcher.tallied(history.tallies(selection)))
        except StorageError as error:  # If it is the history's, it comes again.
            unlisted = names.matcher.without_list()
            tallied = stack.enter_context(unlisted.tallied(history.tallies(selection)))
            names.note(error)
        yield Totals(tallied, names)


def all_totals(history: History, names: Names, selection: Selection) -> Iterator[dict[str, object]]:
    with totals_of(history, names, selection) as totals:
        yield from totals.entries()


def totals_csv(entries: Iterator[dict[str, object]], *, spreadsheet: bool) -> Iterator[str]:
    rows = (map(entry.get, _COLUMNS) for entry in entries)
    return csv_chunks(_COLUMNS, rows, spreadsheet=spreadsheet, codes=["code"])
