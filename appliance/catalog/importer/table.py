"""Rows of cells, whichever kind of file they come from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

# The row's number as a spreadsheet shows it, and its cells, which are stripped.
Row = tuple[int, list[str]]
# A dash clears a field. The others are what people and programs write for no value.
DASHES = frozenset(("-", "--", "\u2013", "\u2014"))
BLANKS = DASHES | {"", "NULL"}


class Number(str):
    """A workbook's number, whose point is not in doubt, and which may have been calculated."""


def at(cells: Sequence[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


@dataclass(frozen=True)
class Table:
    """A CSV file, or one sheet of a workbook.

    Attributes:
        rows: Gives those that are not empty, from the start. It may raise Refusal.
        sheet: The name, if the workbook has several.
        separator: Of a CSV file.
        signs: The currencies that the workbook's number formats show.
        is_calculated: False if it has formulas, and no spreadsheet has worked them out.
    """

    rows: Callable[[], Iterator[Row]]
    sheet: str = ""
    separator: str = ""
    signs: Sequence[str] = ()
    is_calculated: bool = True
