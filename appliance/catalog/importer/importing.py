"""Takes a shop's file into the product list: all of it, or nothing."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from appliance.catalog.errors import CatalogError, Problem, Refusal, quoted, refusal
from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.prices import MARKS
from appliance.catalog.importer import limits
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.formats.opening import tables_in
from appliance.catalog.importer.formats.table import Row, Table
from appliance.catalog.importer.header.columns import columns_of
from appliance.catalog.importer.header.sheets import lists_among
from appliance.catalog.importer.limits import LARGEST_FILE
from appliance.catalog.importer.merging import merge
from appliance.catalog.importer.rows import RowReader
from appliance.catalog.importer.staging import Place, Staging
from appliance.catalog.store import Catalog

__all__ = ["LARGEST_FILE", "Problem", "Progress", "Refusal", "Summary", "import_file"]

# A few reports a second on a Pi.
_ROWS_A_REPORT = 2000


@dataclass(frozen=True)
class Progress:
    """How far an import has come.

    `stage` is "reading" or "storing". `fraction` of the file is read, if that is known.
    """

    stage: str
    rows: int
    fraction: float | None


@dataclass(frozen=True)
class Summary:
    """The result of an import.

    Counts of products. `notes` say what else the owner should know, such as rows left out.
    """

    added: int
    changed: int
    unchanged: int
    removed: int
    notes: tuple[str, ...] = ()


def import_file(
    path: Path,
    catalog: Catalog,
    currency: Currency,
    *,
    replace: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Callable[[Progress], None] = lambda _: None,
) -> Summary:
    """Add and change products. `replace` also removes those that are not in the file.

    Raises:
        Refusal: The file is at fault.
        StationError: The station is: its disk, its list, or a missing extra.
    """
    if decimal and decimal not in MARKS:
        raise refusal(f'the decimal mark must be "." or ",", not {quoted(decimal)}')
    findings = Findings()
    with closing(Staging()) as staging:
        try:
            reader = RowReader(staging, findings, currency, decimal or None)
            rows = _read(path, encoding, reader, findings, progress)
        except sqlite3.Error as error:
            raise CatalogError(f"cannot keep the rows in a temporary file: {error}") from error
        findings.refuse_if_any()
        if not staging.count:
            raise refusal("the file holds no products")
        progress(Progress("storing", rows, 1.0))
        added, changed, removed = merge(catalog, staging, findings, replace=replace)
        return Summary(added, changed, staging.count - added - changed, removed, findings.notes())


def _read(
    path: Path,
    encoding: str | None,
    reader: RowReader,
    findings: Findings,
    progress: Callable[[Progress], None],
) -> int:
    """Gives the number of rows."""
    tables, notes = tables_in(path, encoding)
    for note in notes:
        findings.note(note)
    lists, count = lists_among(tables, findings), 0
    for done, (table, sample) in enumerate(lists):
        for row, cells in _rows_of(table, sample, reader, findings):
            reader.read(row, cells)
            count += 1
            if count > limits.MOST_ROWS:
                raise limits.too_many_rows()
            if count % _ROWS_A_REPORT == 0:
                fraction = round((done + table.fraction()) / len(lists), 3)
                progress(Progress("reading", count, fraction))
    reader.finish()
    return count


def _rows_of(
    table: Table, sample: list[Row], reader: RowReader, findings: Findings
) -> Iterator[Row]:
    """Those below the header. A fault that ends the table joins the problems found before it."""
    try:
        columns = columns_of(sample)
        reader.begin(table, columns, sample)
        if columns.price is None:
            where = f"the sheet {quoted(table.sheet)}" if table.sheet else "the file"
            findings.note(f"{where} has no column of prices, so it changed none")
        yield from (row for row in table.rows if row[0] >= columns.start)
    except Refusal as refused:
        if refused.more:
            raise
        for row, cause in refused.problems:
            findings.problem(Place(table.sheet, row or 0), cause)
