"""Sales as CSV, a row for each line. Text is made harmless as in the history's."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from appliance.checkout.sales.sale import Sale
from appliance.checkout.sales.schema import LINE_FIELDS, SALE_FIELDS
from appliance.core.text.csv_cells import BYTE_ORDER_MARK, inert, pinned

_Row = dict[str, Any]

_COLUMNS = *SALE_FIELDS, *LINE_FIELDS
_FOR_PEOPLE = "local_time", "status", "tax_rate", "net", "tax", "deposit_for"
_CODES, _TEXTS = ("reference", "barcode", "gtin", "deposit_for"), ("station", "name")
_SUMMED = "total", "quantity", "weight", "amount", "net", "tax"


def csv_chunks(sales: Iterable[Sale], more_columns: Sequence[str]) -> Iterator[str]:
    """For programs."""
    return _chunks("", (*_COLUMNS, *more_columns), (_rows(sale, inert) for sale in sales))


def spreadsheet_chunks(sales: Iterable[Sale]) -> Iterator[str]:
    """For people: codes do not become numbers, and every column can be summed."""
    rows = map(_rows_for_people, sales)
    return _chunks(BYTE_ORDER_MARK, (*_COLUMNS, *_FOR_PEOPLE), rows)


def _chunks(start: str, columns: Sequence[str], sales: Iterable[Iterable[_Row]]) -> Iterator[str]:
    yield f"{start}{','.join(columns)}\r\n"
    for rows in sales:
        buffer = io.StringIO()
        csv.writer(buffer).writerows([row.get(column) for column in columns] for row in rows)
        yield buffer.getvalue()


def _rows(sale: Sale, as_code: Callable[[str | None], str]) -> Iterator[_Row]:
    """A rate's net and tax stand once, on its first line."""
    taxes = {tax["rate"]: tax for tax in sale.taxes} or {None: {"net": sale.total}}
    for line in sale.lines:
        row = vars(sale) | line | taxes.pop(line["tax_rate"], {}) | {"status": sale.status}
        row |= {column: inert(row[column]) for column in _TEXTS}
        yield row | {column: as_code(row[column]) for column in _CODES}


def _rows_for_people(sale: Sale) -> Iterator[_Row]:
    wall_clock = inert(sale.local_time[: len("2026-03-31T14:00:00")].replace("T", " "))
    for place, row in enumerate(_rows(sale, pinned)):
        blank = _SUMMED if sale.status == "void" else ("total",) if place else ()
        yield row | dict.fromkeys(blank) | {"local_time": wall_clock}
