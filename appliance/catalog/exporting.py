"""The product list as CSV, which an import reads back exactly."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from appliance.catalog.numbers import looks_rounded
from appliance.catalog.product import Product
from appliance.catalog.store import Catalog
from appliance.export import _BYTE_ORDER_MARK, _inert, _pinned

_ROWS_A_CHUNK = 1000
# The apostrophe that keeps a formula from running, and the form that keeps a text from converting.
_GUARD = re.compile(r"""(?:^|(?<=;))'(?=[\s"]*[=+\-@]|')""")
_PINNED = re.compile(r'="([^"]*)"')


def csv_chunks(catalog: Catalog, *, spreadsheet: bool = False) -> Iterator[str]:
    """A header and one row a product, all as of one moment.

    `spreadsheet` also keeps barcodes from becoming numbers. A list that cannot be opened raises
    before the first chunk.
    """
    rows = (_row(product, spreadsheet) for product in catalog.products())
    header = f"{_BYTE_ORDER_MARK if spreadsheet else ''}barcode,name,price\r\n"
    yield header + _chunk(rows)
    while chunk := _chunk(rows):
        yield chunk


def unmarked(cell: str) -> str:
    """The text from which an export would have made this cell."""
    if "'" not in cell and "=" not in cell:
        return cell
    return pinned[1] if (pinned := _PINNED.fullmatch(cell)) else _GUARD.sub("", cell)


def _chunk(rows: Iterator[tuple[str, str, str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(islice(rows, _ROWS_A_CHUNK))
    return buffer.getvalue()


def _row(product: Product, spreadsheet: bool) -> tuple[str, str, str]:
    barcode = f"0{product.barcode}" if looks_rounded(product.barcode) else product.barcode
    price = "" if product.price is None else str(product.price)
    if not spreadsheet:
        return barcode, _inert(product.name), price
    # A name such as 1/2 or 007 would become a date or a number.
    name = _pinned(product.name) if product.name[:1].isdigit() else _inert(product.name)
    return _pinned(barcode), name, price
