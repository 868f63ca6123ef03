"""Takes a shop's file into the product list, in one transaction."""

import sqlite3
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from appliance.catalog.errors import CatalogError, Refusal, refusal
from appliance.catalog.fields.layouts import parse_layouts
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.prices import PriceReader
from appliance.catalog.importer import limits
from appliance.catalog.importer.findings import MOST_PROBLEMS, Findings, Place
from appliance.catalog.importer.job import Import, Order
from appliance.catalog.importer.merging import merge
from appliance.catalog.importer.opening import tables_in
from appliance.catalog.importer.rows import RowReader
from appliance.catalog.importer.sheets import Sheet, lists_among
from appliance.catalog.importer.staging import Staging
from appliance.catalog.store import Catalog

__all__ = ["Refusal", "import_file"]

# A few reports a second on a Pi.
_ROWS_A_REPORT = 2000


def import_file(
    path: Path,
    catalog: Catalog,
    currency: Currency,
    order: Order = Order(),  # noqa: B008
    layouts: Iterable[str] = (),
    progress: Callable[[Import], None] = lambda _: None,
) -> Import:
    """Add and change products. `layouts` are those of the shop's scale.

    Raises Refusal if the file is at fault, and another StationError if the station is.
    """
    findings = Findings(skipping=order.skip_bad_rows)
    is_lost = order.replace and catalog.is_damaged()
    with closing(Staging(findings)) as staging:
        try:
            earlier = {} if is_lost else catalog.choices()
            tables = tables_in(path, order.encoding, findings, earlier)
            prices, scale = PriceReader(currency, order.decimal or None), parse_layouts(layouts)
            reader = RowReader(staging, findings, prices, scale, order)
            # SQLite's temporary files lie on the station's one disk.
            with catalog.room().watching(staging.db):
                rows = _read(
                    lists_among(tables, findings, order, earlier), reader, findings, progress
                )
                del tables
                count = staging.settle(
                    (lambda _: ()) if is_lost else catalog.codes, replace=order.replace
                )
            problems = findings.problems()
            if problems and not (count and order.skip_bad_rows):
                raise Refusal(problems[:MOST_PROBLEMS], more=len(problems) > MOST_PROBLEMS)
            if not count:
                raise refusal(
                    "the file holds no products", option="barcode_column" if rows else None
                )
        except Refusal as refused:
            refused.columns, refused.remembered = findings.columns, findings.remembered
            raise
        except sqlite3.Error as error:
            raise CatalogError(f"cannot keep the rows in a temporary file: {error}") from error
        progress(Import(state="storing", rows=rows, fraction=1.0))
        if is_lost and not order.dry_run:
            findings.notes += [f"the damaged list has been moved to {catalog.set_aside()}"]
        db = staging.db
        with catalog.copied(db, empty=is_lost) if order.dry_run else catalog.joined(db):
            counts, preview = merge(db, findings, order)
    return Import(
        state="done",
        rows=rows,
        fraction=1.0,
        counts=counts,
        notes=findings.notes + findings.remarks(),
        problems=[problem.as_dict() for problem in problems],
        columns=findings.columns,
        remembered=findings.remembered,
        preview=preview,
    )


def _read(
    sheets: list[Sheet], reader: RowReader, findings: Findings, progress: Callable[[Import], None]
) -> int:
    """Gives the number of rows."""
    count, total = 0, sum(sheet.length for sheet in sheets)
    for sheet in sheets:
        try:
            reader.begin(sheet)
            for row, cells in sheet.table.rows():
                if row < sheet.columns.start:
                    continue
                reader.read(Place(sheet.table.sheet, row), cells)
                if (count := count + 1) > limits.MOST_ROWS:
                    raise limits.too_many_rows()
                if count % _ROWS_A_REPORT == 0:
                    progress(Import(state="reading", rows=count, fraction=round(count / total, 3)))
        except Refusal as refused:  # The rest cannot be read, and so cannot be skipped.
            if refused.more:
                raise
            raise findings.refusal(sheet.table.sheet, refused) from refused
    reader.finish()
    return count
