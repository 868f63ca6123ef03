"""The product list as CSV, which an import reads back exactly."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from appliance.catalog.fields.numbers import is_misread, looks_rounded
from appliance.catalog.product import OPTIONAL, Product
from appliance.catalog.store import Catalog
from appliance.core.text.csv_cells import BYTE_ORDER_MARK, inert, pinned

_ROWS_A_CHUNK = 1000


def csv_chunks(catalog: Catalog, *, spreadsheet: bool = False) -> Iterator[str]:
    """A header and one row a product, all as of one moment.

    `spreadsheet` also keeps barcodes from becoming numbers. A list that cannot be opened raises
    before the first chunk.
    """
    fields = catalog.fields_in_use()
    rows = (_row(product, fields, spreadsheet) for product in catalog.products())
    header = ",".join(["barcode", "name", "price", *fields])
    yield f"{BYTE_ORDER_MARK if spreadsheet else ''}{header}\r\n" + _chunk(rows)
    while chunk := _chunk(rows):
        yield chunk


def _chunk(rows: Iterator[list[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(islice(rows, _ROWS_A_CHUNK))
    return buffer.getvalue()


def _row(product: Product, fields: list[str], spreadsheet: bool) -> list[object]:
    price, *stored = product.stored()
    values = dict(zip(OPTIONAL, stored, strict=True))
    values |= {"unit": product.unit, "button": "yes" if product.button else "no"}
    if product.tax and product.tax < 1:  # Or an import would ask whether it is a fraction.
        values["tax"] = f"{product.tax:f}%"
    # A name such as 1/2 or 007 would become a date or a number.
    name = (
        pinned(product.name) if spreadsheet and product.name[:1].isdigit() else inert(product.name)
    )
    return [_barcode(product, spreadsheet), name, price, *map(values.get, fields)]


def _barcode(product: Product, spreadsheet: bool) -> str:
    code = product.barcode
    if product.gtin:
        code = f"0{code}" if looks_rounded(code) else code
    elif is_misread(code):
        return '="{}"'.format(code.replace('"', '""'))
    return pinned(code) if spreadsheet else inert(code)
