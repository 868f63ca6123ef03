"""The product list as CSV, which an import reads back exactly."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from appliance.catalog.fields.numbers import looks_rounded
from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from appliance.core.csv_cells import BYTE_ORDER_MARK, inert, pinned

_ROWS_A_CHUNK = 1000


def csv_chunks(catalog: Catalog, *, spreadsheet: bool = False) -> Iterator[str]:
    """A header and one row a product, all as of one moment.

    `spreadsheet` also keeps barcodes from becoming numbers. A list that cannot be opened raises
    before the first chunk.
    """
    rows = (_row(product, spreadsheet) for product in catalog.products())
    header = f"{BYTE_ORDER_MARK if spreadsheet else ''}barcode,name,price\r\n"
    yield header + _chunk(rows)
    while chunk := _chunk(rows):
        yield chunk


def _chunk(rows: Iterator[tuple[str, str, str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(islice(rows, _ROWS_A_CHUNK))
    return buffer.getvalue()


def _row(product: Product, spreadsheet: bool) -> tuple[str, str, str]:
    barcode = f"0{product.barcode}" if looks_rounded(product.barcode) else product.barcode
    price = "" if product.price is None else str(product.price)
    if not spreadsheet:
        return barcode, inert(product.name), price
    # A name such as 1/2 or 007 would become a date or a number.
    name = pinned(product.name) if product.name[:1].isdigit() else inert(product.name)
    return pinned(barcode), name, price
