"""The product list as CSV, which an import reads back exactly."""

from collections.abc import Iterator, Sequence

from appliance.catalog.fields.numbers import BETWEEN_CODES, is_misread, looks_rounded
from appliance.catalog.product import EXPORTED, Code, Product, gtin_in
from appliance.catalog.store import Catalog
from appliance.core import csv_file
from appliance.core.csv_file import Verbatim, inert, pinned


def csv_chunks(catalog: Catalog, *, spreadsheet: bool = False) -> Iterator[str]:
    """All as of one moment. `spreadsheet` also keeps barcodes from becoming numbers."""
    rows = (_row(product, spreadsheet) for product in catalog.products())
    return csv_file.csv_chunks(EXPORTED, rows, spreadsheet=spreadsheet, quoted=False)


def _row(product: Product, spreadsheet: bool) -> list[object]:
    price, tax, deposit, min_age, *_ = product.stored()
    if product.tax and product.tax < 1:  # Or an import would take it for a fraction.
        tax = f"{tax}%"
    # A name such as 1/2 or 007 would become a date or a number.
    name = (pinned if spreadsheet and product.name[:1].isdigit() else inert)(product.name)
    cases = [code for code in product.codes if code.quantity > 1]
    return [
        _barcodes([Code(product.key, product.barcode)], spreadsheet),
        Verbatim(name),
        *(price, tax, deposit, min_age, product.unit),
        "yes" if product.button else "no",
        product.quantity,
        _barcodes(cases, spreadsheet),
        BETWEEN_CODES.join(str(case.quantity) for case in cases),
        _barcodes([code for code in product.codes if code.quantity == 1], spreadsheet),
    ]


def _barcodes(codes: Sequence[Code], spreadsheet: bool) -> Verbatim:
    texts = [_exact(code) for code in codes]
    if len(texts) != 1:
        return Verbatim(inert(BETWEEN_CODES.join(texts)))
    if texts[0].startswith('="'):
        return Verbatim(texts[0])
    return Verbatim((pinned if spreadsheet else inert)(texts[0]))


def _exact(code: Code) -> str:
    """So that an import takes it for nothing else."""
    if gtin_in(code.key):
        return f"0{code.barcode}" if looks_rounded(code.barcode) else code.barcode
    is_plain = code.key != code.barcode or not is_misread(code.barcode)
    return code.barcode if is_plain else '="{}"'.format(code.barcode.replace('"', '""'))
