"""Sales as CSV, a row for each line. Text is made harmless as in the history's."""

import csv
import io
from collections.abc import Iterable, Iterator

from appliance.checkout.sales.sale import LINE_FIELDS, SALE_FIELDS, Sale
from appliance.core.csv_cells import BYTE_ORDER_MARK, inert, pinned

_COLUMNS = *SALE_FIELDS, *LINE_FIELDS
_CODES, _TEXTS = ("reference", "barcode", "gtin"), ("station", "name")


def csv_chunks(sales: Iterable[Sale], *, spreadsheet: bool = False) -> Iterator[str]:
    """`spreadsheet` also keeps codes from becoming numbers."""
    yield f"{BYTE_ORDER_MARK if spreadsheet else ''}{','.join(_COLUMNS)}\r\n"
    for sale in sales:
        buffer = io.StringIO()
        for line in sale.lines:
            row = vars(sale) | line
            row |= {column: inert(row[column]) for column in _TEXTS}
            if spreadsheet:
                row |= {column: pinned(row[column]) for column in _CODES}
            csv.writer(buffer).writerow(row[column] for column in _COLUMNS)
        yield buffer.getvalue()
