"""Finds the header among a table's first rows, and keeps which column is which field."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from appliance.catalog.errors import Problem, quoted, refusal
from appliance.catalog.importer import cells
from appliance.catalog.importer.headings import UNKNOWN, Meaning, meaning_of
from appliance.catalog.importer.job import NONE, Choice
from appliance.catalog.importer.table import BLANKS, Row, at
from appliance.catalog.importer.tills import till_for
from appliance.catalog.product import COLUMN_FIELDS, folded

# The rows that are looked at first, empty ones apart. The header is among the first half of them.
SAMPLE_ROWS = 100
# Values of a column that the preview shows, and their characters.
_SHOWN, _SHOWN_LENGTH = 3, 40
# A row with two of these in different cells is a header. A title may well have one.
_ROLES = {"barcode", "sku", "name", "description", "item", "price", "selling", "recommended"}
_ROLES |= {"tax", "deposit", "age", "unit", "stock", "quantity", "button", "code"}
_CALLED = {"price": "selling price", "tax": "tax rate", "unit": "unit that the price is for"}
_CALLED |= {"case_barcode": "barcode of a case", "case_quantity": "quantity in a case"}
_CALLED |= {"min_age": "least age", "quantity": "stock that a count should find"}


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `place` counts from 0, and `texts` are its cells in the sample's rows."""

    place: int
    label: str
    meaning: Meaning
    texts: list[str]

    @property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text not in BLANKS]

    def is_mostly(self, test: Callable[[str], object]) -> bool:
        return cells.mostly(test, self.filled)

    def says(self, needed: Iterable[str], allowed: Iterable[str] = ()) -> bool:
        """Whether its heading has one of the needed meanings, and else only allowed ones."""
        return not self.meaning.isdisjoint(needed) and self.meaning <= {*needed, *allowed}


class Columns:
    """A table's columns, and the fields that they have been given so far.

    Attributes:
        start: The number of the first row that may hold a product.
        headings: Empty if there is no header. `header` is the same as one text.
        used: A field with no columns is known not to be in the table.
        chosen: The fields that the owner has settled.
        questions: What the owner must still answer.
    """

    def __init__(self, sample: Sequence[Row]) -> None:
        self.row, self.headings = _header_in(sample)
        self.start = self.row + bool(self.headings)
        self.header = "\t".join(map(folded, self.headings)).rstrip()
        rows = [row for number, row in sample if number >= self.start]
        self.all = [
            Column(
                place,
                _label(self.headings, place),
                meaning_of(at(self.headings, place)) if self.headings else frozenset([UNKNOWN]),
                [at(row, place) for row in rows],
            )
            for place in range(len(self.headings) or max(map(len, rows), default=0))
        ]
        self.till = till_for(self.headings)
        self.used: dict[str, list[Column]] = {}
        self.chosen: set[str] = set()
        self.questions: list[Problem] = []
        self._declined: list[Column] = []

    @property
    def free(self) -> list[Column]:
        """Those that may still be given a field."""
        taken = {*self._declined, *chain(*self.used.values())}
        return [column for column in self.all if column not in taken]

    @property
    def unused(self) -> list[str]:
        """The labels of the filled columns that are not read."""
        read = {column.place for column in chain(*self.used.values())}
        read.update(self.till.places_read() if self.till else ())
        return [column.label for column in self.all if column.filled and column.place not in read]

    def places(self, field: str) -> list[int]:
        return [column.place for column in self.used.get(field, ())]

    def place(self, field: str) -> int | None:
        return next(iter(self.places(field)), None)

    def named(self, name: str) -> Column | None:
        """By its heading, or else by its number."""
        wanted = folded(name).strip()
        by_label = (column for column in self.all if folded(column.label) == wanted)
        by_number = (column for column in self.all if wanted == str(column.place + 1))
        return next(chain(by_label, by_number), None)

    def choose(self, choices: Iterable[Choice]) -> list[Choice]:
        """Take the owner's choices, but none that goes against one before it. Gives those taken."""
        taken, settled = [], set(self.chosen)
        for field, name in choices:
            column = self.named(name)
            if column is None and folded(name).strip() != NONE:
                option = None if field == NONE else f"{field}_column"
                raise refusal(f"there is no column {quoted(name)}", self.row, option)
            if field in settled or (column and column not in self.free):
                continue
            taken.append((field, column.label if column else NONE))
            if field == NONE:
                self._declined += [column] if column else []
                continue
            self.used.setdefault(field, []).extend([column] if column else [])
            self.chosen.add(field)
            settled.update({field} - {"barcode"})  # A product may have several.
        return taken

    def ask(self, field: str, doubtful: Sequence[Column] = (), row: int | None = None) -> Problem:
        labels = [column.label for column in doubtful]
        names, called = " and ".join(map(quoted, labels[:4])), _CALLED.get(field, field)
        doubt = (
            f"the columns {names} could each be" if labels[1:] else f"the column {names} may not be"
        )
        cause = f"{doubt if labels else 'it is not clear which column is'} the {called}"
        answers = {label: f'"{label}"' for label in labels}
        answers |= {} if field == "barcode" else {NONE: "None of the columns"}
        self.questions.append(Problem(row or self.row, cause, f"{field}_column", answers))
        return self.questions[-1]

    def as_dict(self) -> dict[str, Any]:
        """The `columns` of /api/products/import."""
        return {
            "headings": [column.label for column in self.all],
            "used": {
                field: [column.label for column in self.used[field]]
                for field in COLUMN_FIELDS
                if self.used.get(field)
            },
            "layout": self.till and self.till.title,
            "samples": [
                [text[:_SHOWN_LENGTH] for text in dict.fromkeys(column.filled)][:_SHOWN]
                for column in self.all
            ],
        }


def likeness(sample: Sequence[Row]) -> tuple[int, int, int]:
    """How much a table looks like a list: its header's roles, its barcodes, and its width."""
    roles = max((_roles_in(row) for _, row in sample[: SAMPLE_ROWS // 2]), default=0)
    barcodes = sum(len(row) > 1 and _has_barcode(row) for _, row in sample)
    return roles, barcodes, len(sample[0][1]) if sample else 0


def _header_in(sample: Sequence[Row]) -> Row:
    """With no header, it gives the number of the first row of products, and no cells."""
    if not sample:
        raise refusal("the file is empty")
    best = max(sample[: SAMPLE_ROWS // 2], key=lambda row: _roles_in(row[1]))
    if _roles_in(best[1]):
        return best
    wide = [row for row in sample if sum(map(bool, row[1])) > 1] or list(sample)
    numbered = (n for n, row in wide if any(map(cells.amount_in, row)))
    start = next(chain((n for n, row in sample if _has_barcode(row)), numbered), wide[0][0] + 1)
    return next((row for row in reversed(wide) if row[0] < start and row[1][1:]), (start, []))


def _roles_in(row: Sequence[str]) -> int:
    if any(map(cells.LONG_NUMBER.fullmatch, row)):
        return 0
    known = (meaning for meaning in map(meaning_of, row) if UNKNOWN not in meaning)
    roles = len({meaning for meaning in known if meaning & _ROLES})
    return roles if roles > 1 else 0


def _has_barcode(row: Sequence[str]) -> bool:
    return any(map(cells.BARCODE_LIKE.fullmatch, row))


def _label(headings: Sequence[str], place: int) -> str:
    """Two headings that differ only in case or accents could not be told apart in a choice."""
    heading = at(headings, place)[:80]
    is_clear = heading and sum(folded(other[:80]) == folded(heading) for other in headings) == 1
    return heading if is_clear else f"column {place + 1}"
