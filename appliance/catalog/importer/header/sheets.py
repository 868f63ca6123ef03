"""Picks the product lists out of a file's tables, by their first rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from appliance.catalog.errors import Refusal, quoted
from appliance.catalog.importer import limits
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.formats.table import Row, Table
from appliance.catalog.importer.header.columns import SAMPLE_ROWS, likeness


def lists_among(tables: list[Table], findings: Findings) -> list[tuple[Table, list[Row]]]:
    """At least one, each with a sample of its rows. Those rows are still to be read."""
    sampled = list(map(_sampled, tables))
    scores = [likeness(sample) for _, sample in sampled]
    best = max(scores)
    lists: list[tuple[Table, list[Row]]] = []
    for (table, sample), score in zip(sampled, scores, strict=True):
        if (score.barcodes and (score.roles or not best.roles)) or (score == best and not lists):
            if table.is_too_long():
                raise limits.too_many_rows()
            lists.append((table, sample))
        elif sample:
            findings.note(f"the sheet {quoted(table.sheet)} is no product list, and was left out")
    if len(lists) > 1:
        findings.note(f"these sheets were read: {', '.join(quoted(t.sheet) for t, _ in lists)}")
    return lists


def _sampled(table: Table) -> tuple[Table, list[Row]]:
    sample: list[Row] = []
    rest = table.rows
    try:
        sample.extend(islice(rest, SAMPLE_ROWS))
    except Refusal as refused:
        if not likeness(sample).barcodes:
            raise
        rest = _raising(refused)  # In its turn, after the problems of the rows before it.
    return replace(table, rows=chain(sample, rest)), sample


def _raising(refused: Refusal) -> Iterator[Row]:
    yield from ()
    raise refused
