"""A count by product, beside the quantities that the product list expects.

The fields are public: see docs/stock.md. `stocktake` is None before anything has been counted.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from appliance.catalog.matching import Matcher
from appliance.core.csv_file import csv_chunks
from appliance.history.records import History

_COLUMNS = "code", "name", "count", "expected", "missing", "extra"
# A list with quantities expects none of a product that it lacks. A shelf holds no less than
# nothing, so no more can be missing than was expected.
_ENTRIES = """
    CREATE TEMP VIEW entries AS
    SELECT *, max(expected - max(count, 0), 0) AS missing, max(count - expected, 0) AS extra FROM (
        SELECT key, barcode, code, text, name, folded, last_id, tallies.quantity AS count,
            iif(name IS NULL, {of_unlisted}, products.quantity) AS expected
        FROM tallies LEFT JOIN products USING (key)
        UNION ALL
        SELECT key, barcode, NULL, NULL, name, folded, 0, 0, quantity FROM products
        WHERE quantity AND key NOT IN (SELECT key FROM tallies)
    ) WHERE count OR expected
"""
_COMPARES = "SELECT EXISTS (SELECT 1 FROM products WHERE quantity IS NOT NULL)"
_BY_NAME = "name IS NULL, folded, coalesce(barcode, text)"


def page(
    history: History,
    matcher: Matcher,
    stocktake: int | None,
    *,
    limit: int,
    offset: int = 0,
    differences: bool = False,
) -> dict[str, object]:
    """The last scanned first, and then the expected products that were not scanned."""
    wanted = "count != expected" if differences else "true"
    with _entries(history, matcher, stocktake) as connection:
        sums = f"count(*) FILTER (WHERE {wanted}), total(count), total(missing), total(extra)"
        total, items, missing, extra = map(
            int, connection.execute(f"SELECT {sums} FROM entries").fetchone()
        )
        (compares,) = connection.execute(_COMPARES).fetchone()
        choice = f"WHERE {wanted} ORDER BY last_id DESC, {_BY_NAME} LIMIT ? OFFSET ?"
        rows = _rows(connection, matcher, choice, limit, offset)
        return {
            "lines": [dict(zip(_COLUMNS, row, strict=True)) for row in rows],
            "total": total,
            "items": items,
            "missing": missing if compares else None,
            "extra": extra if compares else None,
        }


def stock_csv(
    history: History, matcher: Matcher, stocktake: int | None, *, spreadsheet: bool
) -> Iterator[str]:
    """In the order of the names."""
    with _entries(history, matcher, stocktake) as connection:
        rows = _rows(connection, matcher, f"ORDER BY {_BY_NAME}")
        yield from csv_chunks(_COLUMNS, rows, spreadsheet=spreadsheet, codes=["code"])


def correct(
    history: History, matcher: Matcher, stocktake: int | None, shown: str, count: int
) -> bool:
    """Set the count of the line with this `code`. False if there is no such line.

    The difference is booked, so an item that is scanned meanwhile still counts.
    """
    with _entries(history, matcher, stocktake) as connection:
        lines = connection.execute("SELECT key, barcode, code, text, count FROM entries")
        found = (line for line in lines if shown == (line[1] or matcher.printed(*line[2:4])))
        if (line := next(found, None)) is None:
            return False
    key, barcode, code, text, before = line
    with history.changing_stock() as writer:
        writer.correct(stocktake, key if barcode else code, barcode or text, count - before)
    return True


def as_expected(
    history: History, matcher: Matcher, stocktake: int | None
) -> Iterator[tuple[int, str]]:
    """The count and the key of each listed product whose line has another expected quantity."""
    with _entries(history, matcher, stocktake) as connection:
        yield from connection.execute(
            "SELECT max(count, 0), key FROM entries WHERE name NOT NULL"
            " AND max(count, 0) IS NOT expected"
        )


@contextmanager
def _entries(
    history: History, matcher: Matcher, stocktake: int | None
) -> Iterator[sqlite3.Connection]:
    with matcher.tallied(() if stocktake is None else history.stock(stocktake)) as connection:
        (compares,) = connection.execute(_COMPARES).fetchone()
        connection.execute(_ENTRIES.format(of_unlisted="0" if compares else "NULL"))
        yield connection


def _rows(
    connection: sqlite3.Connection, matcher: Matcher, choice: str, *parameters: int
) -> Iterator[tuple[object, ...]]:
    query = f"SELECT barcode, text, {', '.join(_COLUMNS)} FROM entries {choice}"
    for barcode, text, code, *rest in connection.execute(query, parameters):
        yield barcode or matcher.printed(code, text), *rest
