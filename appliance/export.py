"""Scans as CSV. No cell is ever a formula of the barcode's making; docs/history.md says how."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import fields

from appliance.printable import printable
from appliance.scan import GS1_FIELDS, Scan

# Characters gathered before a chunk is handed on: one write a row would be slow.
_CHUNK = 32_768
# Without it Excel reads the file in the local code page.
_BYTE_ORDER_MARK = "\ufeff"
# Where a formula could start: at the front of the cell, or after a semicolon, at which a
# spreadsheet in much of Europe splits the line. An apostrophe there is marked as well, so that
# a program can undo the marking exactly.
_FORMULA_START = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[=+\-@]|')""")
# What a spreadsheet might turn into a number or a date, and is safe inside a string constant
# (which Excel limits to 255 characters).
_CONVERTIBLE = re.compile(r"[0-9A-Za-z .,/:%$()][0-9A-Za-z .,/:%$()+\-]{0,254}")


def csv_chunks(scans: Iterable[Scan], *, spreadsheet: bool = False) -> Iterator[str]:
    """A header and one row a scan.

    `spreadsheet` keeps codes from becoming numbers, and adds the batch and the expiry. The plain
    form is for programs, which may count on its columns.
    """
    buffer = io.StringIO()
    if spreadsheet:
        buffer.write(_BYTE_ORDER_MARK)
    names = (field.name for field in fields(Scan))
    csv.writer(buffer).writerow(name for name in names if spreadsheet or name not in GS1_FIELDS)
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    cell = _pinned if spreadsheet else _inert
    for scan in scans:
        place = (scan.id, scan.time, _inert(scan.station), scan.frame)
        code = (cell(scan.text), scan.symbology, cell(scan.gtin), cell(scan.addon))
        gs1 = (cell(scan.batch), _inert(scan.expiry)) if spreadsheet else ()
        writer.writerow((*place, *code, scan.confidence, *gs1))
        if buffer.tell() >= _CHUNK:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def _inert(text: str | None) -> str:
    if not text or text.isalnum():
        return text or ""
    return _FORMULA_START.sub("'", printable(text))


def _pinned(text: str | None) -> str:
    """Excel ignores CSV quotes: it shows 4006381333931 as 4.00638E+12 and drops leading zeros."""
    return f'="{text}"' if text and _CONVERTIBLE.fullmatch(text) else _inert(text)
