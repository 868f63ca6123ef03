"""Rows of cells, whichever kind of file they come from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Number:
    """A workbook's number, whose decimal mark is not in doubt.

    Attributes:
        decimals: How many the cell shows, if its format fixes that.
        sign: The currency that its format shows.
    """

    value: Decimal
    decimals: int | None = None
    sign: str = ""

    def __str__(self) -> str:
        return f"{self.value:f}"


@dataclass(frozen=True, slots=True)
class Unusable:
    """A workbook's cell with no value to trust. `cause` completes "the price ..."."""

    cause: str

    def __str__(self) -> str:
        return "#"


Cell = str | Number | Unusable
# The row's number as a spreadsheet shows it, and its cells. Texts are stripped.
Row = tuple[int, list[Cell]]
# What people and programs write in a cell that has no value.
BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "NULL"))


def at(cells: Sequence[Cell], column: int | None) -> Cell:
    return cells[column] if column is not None and column < len(cells) else ""


@dataclass(frozen=True)
class Table:
    """A CSV file, or one sheet of a workbook.

    Attributes:
        rows: Those that are not empty. It may raise Refusal.
        fraction: How much of the table has been read.
        is_too_long: A quick look for more rows than the limit. It may miss some.
        sheet: The name, if the workbook has several.
        separator: Of a CSV file.
    """

    rows: Iterator[Row]
    fraction: Callable[[], float]
    is_too_long: Callable[[], bool]
    sheet: str = ""
    separator: str = ""
