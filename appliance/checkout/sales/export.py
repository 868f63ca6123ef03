"""Sales as CSV, with a row for each line, and their takings. The columns are in docs/sales.md."""

from collections.abc import Iterable, Iterator
from typing import Any

from appliance.checkout.sales.sale import Sale
from appliance.core.csv_file import csv_chunks
from appliance.core.period import local_text

# A new column goes last. Each column of amounts sums to the takings' figure.
_COLUMNS = (
    *("id", "reference", "time", "station", "currency", "total"),
    *("barcode", "gtin", "name", "quantity", "weight", "weight_unit", "price", "amount"),
    *("status", "tax_rate", "net", "tax", "deposit_for", "local_time", "added_tax"),
)
_CODES = "reference", "barcode", "gtin", "deposit_for"
_SUMMED = "total", "quantity", "weight", "amount", "net", "tax", "added_tax"
_OF_TAKINGS = (
    *("kind", "currency", "sales", "rate", "code", "name", "quantity", "weight", "weight_unit"),
    *("net", "tax", "amount"),
)


def takings_csv(takings: dict[str, Any], *, spreadsheet: bool) -> Iterator[str]:
    rows = (
        map((row | {"kind": kind, "currency": sums["currency"]}).get, _OF_TAKINGS)
        for sums in (takings, *takings["other_currencies"])
        for kind, row in _sums(sums)
    )
    return csv_chunks(_OF_TAKINGS, rows, spreadsheet=spreadsheet, codes=["code"], quoted=False)


def _sums(sums: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for kind, tally in ("total", sums), ("unmarked", sums["unmarked"]), ("void", sums["void"]):
        yield kind, {"sales": tally["sales"], "amount": tally["total"]}
    yield from (("tax", rate | {"amount": rate["gross"]}) for rate in sums["taxes"])
    yield from (("product", product) for product in sums["products"])
    yield "added_tax", {"amount": sums["added_tax"]}


def sales_csv(sales: Iterable[Sale], *, spreadsheet: bool) -> Iterator[str]:
    rows = (row for sale in sales for row in _rows(sale))
    return csv_chunks(_COLUMNS, rows, spreadsheet=spreadsheet, codes=_CODES, quoted=False)


def _rows(sale: Sale) -> Iterator[Iterable[object]]:
    """The total stands on the first line, and a rate's sums on the first line with that rate."""
    head = vars(sale) | {"status": sale.status, "local_time": local_text(sale.time)}
    taxes = {tax["rate"]: tax for tax in sale.taxes} or {None: {"net": sale.total}}
    void = dict.fromkeys(_SUMMED if sale.status == "void" else ())
    for line in sale.lines:
        tax = taxes.pop(line["tax_rate"], {})
        added = {"added_tax": tax.get("tax") if sale.tax_added else None}
        yield map((head | line | tax | added | void).get, _COLUMNS)
        head["total"] = None
