"""The totals of the history by product, with their names."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from appliance.catalog.product import gtin_in
from appliance.core.text.csv_cells import inert, pinned
from appliance.history.queries import export
from appliance.history.queries.selection import Selection
from appliance.history.queries.totals import Total
from appliance.history.records import History
from appliance.reports.names import Names, batches


class NamedTotal(NamedTuple):
    """The selected scans of one product."""

    code: str
    name: str | None
    gtin: str | None
    total: Total

    def as_dict(self) -> dict[str, object]:
        """The fields are public: see docs/history.md#totals."""
        counted = {} if self.total.quantity is None else {"quantity": self.total.quantity}
        fields = {"code": self.code, "name": self.name, "count": self.total.scans}
        return {**fields, "gtin": self.gtin, **counted}


def named_totals(
    history: History, names: Names, selection: Selection, limit: int = -1, offset: int = 0
) -> Iterator[NamedTotal]:
    """The most scanned first."""
    matcher = names.matcher
    for batch in batches(history.totals(selection, matcher.key_of, limit, offset)):
        listed = names.products({total.code for total in batch})
        for total in batch:
            if product := listed.get(total.code):
                yield NamedTotal(product.barcode, product.name, product.gtin, total)
            else:
                gtin = gtin_in(matcher.key_of(total.code))
                yield NamedTotal(matcher.printed(total.code, total.text), None, gtin, total)


def csv_chunks(
    totals: Iterable[NamedTotal], *, quantities: bool, spreadsheet: bool
) -> Iterator[str]:
    header = ("code", "name", "count", "quantity")[: 4 if quantities else 3]
    cell = pinned if spreadsheet else inert
    rows = (
        (cell(code), inert(name), total.scans, total.quantity)[: len(header)]
        for code, name, _, total in totals
    )
    return export.table(header, rows, spreadsheet=spreadsheet)
