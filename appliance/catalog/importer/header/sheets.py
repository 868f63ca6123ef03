"""Picks the product lists out of a file's tables, and their columns, by their first rows."""

from copy import copy
from dataclasses import replace
from itertools import chain, islice

from appliance.catalog.errors import Refusal, quoted
from appliance.catalog.importer import limits
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.formats.table import Row, Table, at
from appliance.catalog.importer.header.cells import is_gtin, is_name_like, mostly
from appliance.catalog.importer.header.columns import SAMPLE_ROWS, Columns, likeness
from appliance.catalog.product import OPTIONAL

Choice = dict[str, str]


def lists_among(
    tables: list[Table], findings: Findings, chosen: Choice, earlier: dict[str, Choice]
) -> list[tuple[Table, list[Row], Columns]]:
    """At least one, each with a sample of its rows. Those rows are still to be read."""
    samples = [list(islice(table.rows, SAMPLE_ROWS)) for table in tables]
    best = max(map(likeness, samples))
    lists: list[tuple[Table, list[Row], Columns]] = []
    for table, sample in zip(tables, samples, strict=True):
        roles, barcodes, _ = score = likeness(sample)
        if not roles and lists and _continues(lists[-1][2], sample):
            columns = copy(lists[-1][2])
            columns.start = 0
        elif roles > 2 or (barcodes and (roles or not best[0])) or (score == best and not lists):
            columns = _columns(table.sheet, sample, findings, chosen, earlier)
        else:
            left_out = f"the sheet {quoted(table.sheet)} is no product list, and was left out"
            findings.notes += [left_out] if sample else []
            continue
        if table.is_too_long():
            raise limits.too_many_rows()
        lists.append((replace(table, rows=chain(sample, table.rows)), sample, columns))
    if len(lists) > 1:
        names = ", ".join(quoted(table.sheet) for table, _, _ in lists)
        findings.notes += [f"these sheets were read: {names}"]
    return lists


def _columns(
    sheet: str, sample: list[Row], findings: Findings, chosen: Choice, earlier: dict[str, Choice]
) -> Columns:
    columns = Columns(sample)
    if findings.columns:  # A later sheet may have other headings.
        chosen = {key: name for key, name in chosen.items() if columns.place_of(name) is not None}
    if (remembered := earlier.get(columns.header, {})).keys() - chosen.keys():
        findings.notes += ["the columns are those that were chosen for an earlier file like this"]
    try:
        columns.choose(remembered | chosen)
    except Refusal as refused:
        findings.columns = columns.as_dict()
        raise findings.refusal(sheet, refused) from refused
    findings.columns = findings.columns or columns.as_dict()
    for field in OPTIONAL:
        if not (columns.till or field in columns.optional) and columns.place_of(field):
            findings.notes += [f'the column "{field}" does not hold that field, and was left out']
    if columns.price is None:
        where = f"the sheet {quoted(sheet)}" if sheet else "the file"
        findings.notes += [f"{where} has no column of prices, so it changed none"]
    return columns


def _continues(before: Columns, sample: list[Row]) -> bool:
    """A sheet with no header goes on from the one before, if its cells lie in the same columns."""
    codes, names = (
        [str(at(row, n)) for _, row in sample] for n in (before.barcodes[0], before.name)
    )
    is_alike = mostly(is_gtin, codes) and (before.name is None or mostly(is_name_like, names))
    return is_alike and max(len(row) for _, row in sample) <= len(before.labels)
