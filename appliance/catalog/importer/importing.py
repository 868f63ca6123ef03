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
from appliance.catalog.importer.formats.opening import tables_in
from appliance.catalog.importer.header.sheets import lists_among
from appliance.catalog.importer.job import CHOICES, Import, Order
from appliance.catalog.importer.merging import merge
from appliance.catalog.importer.rows import RowReader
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
    chosen = {option: choice for option in CHOICES if (choice := getattr(order, option))}
    with closing(Staging(findings)) as staging:
        try:
            prices = PriceReader(currency, order.decimal or None)
            reader = RowReader(staging, findings, prices, parse_layouts(layouts))
            earlier = {} if is_lost else catalog.choices()
            rows, choices = _read(path, order.encoding, reader, chosen, earlier, progress)
            count = staging.settle(set if is_lost else catalog.keys)
            problems = findings.problems()
            if problems and not (count and order.skip_bad_rows):
                raise Refusal(problems[:MOST_PROBLEMS], more=len(problems) > MOST_PROBLEMS)
            if not count:
                raise refusal(
                    "the file holds no products", option="barcode_column" if rows else None
                )
        except Refusal as refused:
            refused.columns = findings.columns
            raise
        except sqlite3.Error as error:
            raise CatalogError(f"cannot keep the rows in a temporary file: {error}") from error
        progress(Import(state="storing", rows=rows, fraction=1.0))
        if is_lost and not order.dry_run:
            findings.notes += [f"the damaged list has been moved to {catalog.set_aside()}"]
        db = staging.db
        with catalog.copied(db, empty=is_lost) if order.dry_run else catalog.joined(db):
            counts, preview = merge(db, findings, order, choices)
    return Import(
        state="done",
        rows=rows,
        fraction=1.0,
        counts=counts,
        notes=findings.notes + findings.remarks(),
        problems=[problem.as_dict() for problem in problems],
        columns=findings.columns,
        preview=preview,
    )


def _read(
    path: Path,
    encoding: str,
    reader: RowReader,
    chosen: dict[str, str],
    earlier: dict[str, dict[str, str]],
    progress: Callable[[Import], None],
) -> tuple[int, dict[str, dict[str, str]]]:
    """Gives the number of rows, and by header the choices that are to be remembered."""
    findings, count = reader.findings, 0
    lists = lists_among(tables_in(path, encoding, findings.notes), findings, chosen, earlier)
    for done, (table, sample, columns) in enumerate(lists):
        try:
            reader.begin(table, columns, sample)
            for row, cells in (row for row in table.rows if row[0] >= columns.start):
                reader.read(Place(table.sheet, row), cells)
                if (count := count + 1) > limits.MOST_ROWS:
                    raise limits.too_many_rows()
                if count % _ROWS_A_REPORT == 0:
                    fraction = round((done + table.fraction()) / len(lists), 3)
                    progress(Import(state="reading", rows=count, fraction=fraction))
        except Refusal as refused:  # The rest cannot be read, and so cannot be skipped.
            if refused.more:
                raise
            raise findings.refusal(table.sheet, refused) from refused
    reader.finish()
    return count, {each.header: each.chosen for *_, each in lists if each.header and each.chosen}
