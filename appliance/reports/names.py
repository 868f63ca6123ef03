"""Scans with the names that the product list has for them now, and their CSV."""

import json
import logging
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from appliance.catalog.matching import Matcher
from appliance.catalog.product import Product
from appliance.core.batches import batches
from appliance.core.csv_file import csv_chunks
from appliance.core.errors import StorageError
from appliance.core.gs1 import counts_pieces
from appliance.core.period import Period, local_text
from appliance.core.scan import Scan
from appliance.history.selection import Products, Selection

log = logging.getLogger(__name__)
# Public: see docs/history.md#csv. A new column goes last.
_COLUMNS = (
    *("id", "time", "station", "frame", "text", "symbology", "gtin", "addon", "confidence"),
    *("quantity", "batch", "expiry", "name", "local_time", "refused", "undoes"),
    *("count", "scans", "units"),
)
_CODES = "text", "gtin", "addon", "batch"


class NamedScan(NamedTuple):
    """A stored scan, with the name of its product if that is listed.

    `units` is the scan's quantity, with a case as so many of its product.
    """

    scan: Scan
    name: str | None
    units: int | None

    @property
    def id(self) -> int:
        return self.scan.id

    def as_dict(self) -> dict[str, object]:
        return self.scan.as_dict() | ({"name": self.name} if self.name else {})

    def as_json(self) -> str:
        return json.dumps(self.as_dict())


class Names:
    """The product list as the history uses it. A list that cannot be read names nothing."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher = matcher
        self._last_cause = ""

    def selection(
        self, period: Period, search: str, product: str, *, by_name: bool = True
    ) -> Selection:
        """`product` is the barcode of the only one that is wanted, or empty."""
        named, only = Products(), Matcher().with_code(product) if product else None
        try:
            if product:
                only = self.matcher.with_code(product)
            if by_name and search.strip():
                named = self.matcher.called(search)
        except StorageError as error:
            self.note(error)
        return Selection(period=period, search=search, named=named, only=only)

    def of_scans(self, scans: Iterable[Scan]) -> Iterator[NamedScan]:
        for batch in batches(scans):
            listed = self.products({scan.gtin or scan.text for scan in batch})
            for scan in batch:
                product = listed.get(scan.gtin or scan.text)
                yield NamedScan(scan, product.name if product else None, self._units(scan, product))

    def products(self, codes: Collection[str]) -> dict[str, Product]:
        try:
            return self.matcher.products(codes)
        except StorageError as error:
            self.note(error)
            return {}

    def _units(self, scan: Scan, product: Product | None) -> int | None:
        if not (product and scan.quantity) or counts_pieces(scan.text, scan.gtin):
            return scan.quantity
        return scan.quantity * self.matcher.units(product, scan.gtin or scan.text)

    def note(self, error: StorageError) -> None:
        """Once, and not for each scan and each viewer."""
        if str(error) != self._last_cause:
            self._last_cause = str(error)
            log.warning("the history is shown without names: %s", error)


def scans_csv(scans: Iterable[NamedScan], *, spreadsheet: bool) -> Iterator[str]:
    return csv_chunks(_COLUMNS, map(_row, scans), spreadsheet=spreadsheet, codes=_CODES)


def _row(named: NamedScan) -> Iterable[object]:
    scan = named.scan
    derived = {
        "name": named.name,
        "local_time": local_text(scan.time),
        "scans": int(scan.undoes is None),
        "units": named.units,
    }
    return map((scan.as_dict() | derived).get, _COLUMNS)
