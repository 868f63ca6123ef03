"""Picks the product lists out of a file's tables, and settles their columns."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from itertools import compress, islice
from typing import NamedTuple

from appliance.catalog.errors import Refusal, quoted, refusal
from appliance.catalog.importer import limits
from appliance.catalog.importer.cells import amount_in, is_gtin, is_name_like, mostly
from appliance.catalog.importer.columns import SAMPLE_ROWS, Columns, likeness
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.job import OWN_NUMBERS, Choice, Order
from appliance.catalog.importer.proposing import propose
from appliance.catalog.importer.table import Row, Table, at

# Different values of a column that are enough to judge it by.
_VALUES_JUDGED = 20


class Sheet(NamedTuple):
    """A table that is a product list, with its number of rows."""

    table: Table
    sample: list[Row]
    length: int
    columns: Columns
    own_numbers: bool


def lists_among(
    tables: list[Table], findings: Findings, order: Order, earlier: Mapping[str, list[Choice]]
) -> list[Sheet]:
    """At least one. Raises Refusal, also with the questions that the owner must answer."""
    heads = [list(islice(table.rows(), SAMPLE_ROWS)) for table in tables]
    best = max(map(likeness, heads))
    lists: list[Sheet] = []
    for table, head in zip(tables, heads, strict=True):
        roles, barcodes, _ = score = likeness(head)
        try:
            if not roles and lists and _continues(lists[-1].columns, head):
                columns = copy(lists[-1].columns)
                columns.start = 0
                lists.append(Sheet(table, *_survey(table), columns, lists[-1].own_numbers))
            elif (
                roles > 2 or (barcodes and (roles or not best[0])) or (score == best and not lists)
            ):
                lists.append(_sheet(table, findings, order, earlier))
            elif head:
                findings.notes += [
                    f"the sheet {quoted(table.sheet)} is no product list, and was left out"
                ]
        except Refusal as refused:
            raise findings.refusal(table.sheet, refused) from refused
    if len(lists) > 1:
        names = ", ".join(quoted(sheet.table.sheet) for sheet in lists)
        findings.notes += [f"these sheets were read: {names}"]
    return lists


def _survey(table: Table) -> tuple[list[Row], int]:
    """The first rows, each later one that shows something new of a column, and the count of all.

    So a column that is empty or uniform for a thousand rows is still judged by what follows.
    """
    sample: list[Row] = []
    seen: dict[int, set[str]] = defaultdict(lambda: {""})
    undecided: list[bool] = []
    known: list[set[str]] = []
    count = 0
    for count, (number, cells) in enumerate(table.rows(), 1):
        if count > limits.MOST_ROWS + SAMPLE_ROWS // 2:
            raise limits.too_many_rows()
        is_new = count <= SAMPLE_ROWS or len(cells) > len(seen)
        # `compress` picks the cells of the undecided columns, with no step of Python for each.
        if is_new or not all(map(set.__contains__, known, compress(cells, undecided))):
            sample.append((number, cells))
            for place, cell in enumerate(cells):
                seen[place].add(cell)
            undecided = [len(values) <= _VALUES_JUDGED for values in seen.values()]
            known = list(compress(seen.values(), undecided))
    return sample, count


def _sheet(
    table: Table, findings: Findings, order: Order, earlier: Mapping[str, list[Choice]]
) -> Sheet:
    sample, length = _survey(table)
    columns, is_first = Columns(sample), findings.columns is None
    before = earlier.get(columns.header, [])
    own = (OWN_NUMBERS in before) if order.own_numbers is None else order.own_numbers
    try:
        # A later sheet may have other headings.
        given = columns.choose(
            (field, name) for field, name in order.columns if is_first or columns.named(name)
        )
        recalled = columns.choose(each for each in before if each != OWN_NUMBERS)
        findings.remembered += recalled + [OWN_NUMBERS] * (own and order.own_numbers is None)
        propose(columns)
        if columns.questions:
            raise Refusal(columns.questions)
        _check(columns, sample)
    except Refusal:
        is_first = True  # The owner must see the columns that are asked about.
        raise
    finally:
        findings.columns = columns.as_dict() if is_first else findings.columns
    if columns.header and (before or given or own):
        findings.choices[columns.header] = given + recalled + [OWN_NUMBERS] * own
    where = f"the sheet {quoted(table.sheet)}" if table.sheet else "the file"
    if unused := columns.unused:
        findings.notes += [
            f"these columns of {where} were not used: {', '.join(map(quoted, unused))}"
        ]
    if not columns.used["price"]:
        findings.notes += [f"{where} has no column of prices, so it changed none"]
    return Sheet(table, sample, length, columns, own)


def _check(columns: Columns, sample: list[Row]) -> None:
    for column in columns.used["price"]:
        if "cents" in column.meaning:
            cause = f"the column {quoted(column.label)} is in cents: write 129 as 1.29"
            raise refusal(cause, columns.row)
    price, barcode = columns.place("price"), columns.place("barcode")
    for row, cells in sample:  # It may have been sorted along with its header.
        is_priced = price is None or amount_in(at(cells, price))
        if row < columns.row and is_priced and is_gtin(at(cells, barcode)):
            raise refusal(f"a product stands above the header, in row {columns.row}", row)


def _continues(before: Columns, sample: list[Row]) -> bool:
    """A sheet with no header goes on from the one before, if its cells lie in the same columns."""
    codes, names = ([at(row, before.place(f)) for _, row in sample] for f in ("barcode", "name"))
    is_alike = mostly(is_gtin, codes) and (not before.used["name"] or mostly(is_name_like, names))
    return is_alike and max(len(row) for _, row in sample) <= len(before.all)
