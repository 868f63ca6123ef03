"""Streams any table as CSV, with every text made harmless. See docs/history.md#csv."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence

from appliance.core.text.csv_cells import inert, pinned

# Without it Excel reads the file in the local code page.
_BYTE_ORDER_MARK = "\ufeff"
# Characters gathered before a chunk is handed on: one write a row would be slow.
_CHUNK = 32_768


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
