"""A count by product, beside the quantities that the product list expects."""

from collections.abc import Iterator
from dataclasses import dataclass

from appliance.catalog.matching import Matcher
from appliance.catalog.product import folded
from appliance.core.text.csv_cells import inert, pinned
from appliance.history.queries import export
from appliance.history.records import History

_COLUMNS = "code", "name", "count"
_COMPARISON = "expected", "missing", "extra"


@dataclass
class Entry:
    """One product in a count. `expected` is None where the list does not say."""

    code: str
    name: str | None
    count: int = 0
    expected: int | None = None

    @property
    def missing(self) -> int | None:
        return None if self.expected is None else max(self.expected - self.count, 0)

    @property
    def extra(self) -> int | None:
        return None if self.expected is None else max(self.count - self.expected, 0)

    def as_dict(self) -> dict[str, object]:
        """The fields are public: see docs/stock.md."""
        return {field: getattr(self, field) for field in (*_COLUMNS, *_COMPARISON)}


@dataclass(frozen=True)
class Report:
    """The last scanned first, and then the expected products that were not scanned.

    Attributes:
        compares: The list has quantities. It then expects none of a product that it lacks.
    """

    entries: list[Entry]
    compares: bool

    def csv_chunks(self, *, spreadsheet: bool = False) -> Iterator[str]:
        """In the order of the names."""
        header = (*_COLUMNS, *_COMPARISON) if self.compares else _COLUMNS
        cell = pinned if spreadsheet else inert
        rows = (
            (cell(entry.code), inert(entry.name), *(getattr(entry, f) for f in header[2:]))
            for entry in sorted(self.entries, key=_by_name)
        )
        return export.table(header, rows, spreadsheet=spreadsheet)


def report(history: History, matcher: Matcher, stocktake: int | None) -> Report:
    """None stands for a station that has not counted anything yet. Raises StorageError."""
    lines = [] if stocktake is None else history.stock(stocktake)
    listed, stocked = matcher.products([line.code for line in lines]), list(matcher.stocked())
    entries: dict[str, Entry] = {}
    for code, text, quantity in lines:
        if product := listed.get(code):
            key, new = product.key, Entry(product.barcode, product.name, 0, product.quantity)
        else:
            expected = 0 if stocked else None
            key, new = matcher.key_of(code), Entry(matcher.printed(code, text), None, 0, expected)
        entries.setdefault(key, new).count += quantity
    unseen = (Entry(p.barcode, p.name, 0, p.quantity) for p in stocked if p.key not in entries)
    every = *entries.values(), *sorted(unseen, key=_by_name)
    return Report([entry for entry in every if entry.count or entry.expected], bool(stocked))


def _by_name(entry: Entry) -> tuple[bool, str, str]:
    return entry.name is None, folded(entry.name or ""), entry.code
