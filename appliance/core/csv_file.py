"""Streams any table as CSV, with cells that no spreadsheet runs. See docs/history.md#csv."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from appliance.core.printable import printable

# Without it Excel reads the file in the local code page.
_BYTE_ORDER_MARK = "\ufeff"
# Characters gathered before a chunk is handed on: one write a row would be slow.
_CHUNK = 32_768

# Where a formula could start: at the front of the cell, or after a semicolon, at which a
# spreadsheet in much of Europe splits the line. An apostrophe there is marked as well, so that
# a program can undo the marking exactly.
_FORMULA_START = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[=+\-@]|')""")
# What a spreadsheet might turn into a number or a date, and is safe inside a string constant
# (which Excel limits to 255 characters).
_CONVERTIBLE = re.compile(r"[0-9A-Za-z .,/:%$()][0-9A-Za-z .,/:%$()+\-]{0,254}")
# The apostrophe that keeps a formula from running, and the form that keeps a text from converting.
_GUARD = re.compile(r"""(?:^|(?<=;))'(?=[\s"]*[=+\-@]|')""")
_PINNED = re.compile(r'="([^"]*)"')


class Verbatim(str):
    """A cell that its maker has protected, and that is written as it is."""


def csv_chunks(
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    *,
    spreadsheet: bool,
    codes: Collection[str] = (),
    quoted: bool = True,
) -> Iterator[str]:
    """The first chunk has the first rows too, so a table that cannot be read yields nothing.

    `spreadsheet` keeps the columns named in `codes` from becoming numbers. Unless `quoted`, a
    text has quotes only where it needs them.
    """
    guards = [pinned if spreadsheet and column in codes else inert for column in header]
    buffer = io.StringIO()
    buffer.write(f"{_BYTE_ORDER_MARK if spreadsheet else ''}{','.join(header)}\r\n")
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC if quoted else csv.QUOTE_MINIMAL)
    for row in rows:
        cells = zip(guards, row, strict=True)
        writer.writerow([guard(cell) if type(cell) is str else cell for guard, cell in cells])
        if buffer.tell() >= _CHUNK:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def inert(text: str | None) -> str:
    if not text or text.isalnum():
        return text or ""
    return _FORMULA_START.sub("'", printable(text))


def pinned(text: str | None) -> str:
    """Excel ignores CSV quotes: it shows 4006381333931 as 4.00638E+12 and drops leading zeros."""
    return f'="{text}"' if text and _CONVERTIBLE.fullmatch(text) else inert(text)


def unmarked(cell: str) -> str:
    """The text from which an export would have made this cell."""
    if "'" not in cell and "=" not in cell:
        return cell
    return found[1] if (found := _PINNED.fullmatch(cell)) else _GUARD.sub("", cell)
