"""Scans as CSV. No cell is ever a formula of the barcode's making; docs/history.md says how."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import fields

from appliance.core.csv_cells import BYTE_ORDER_MARK, inert, pinned
from appliance.core.scan import GS1_FIELDS, Scan

# Characters gathered before a chunk is handed on: one write a row would be slow.
_CHUNK = 32_768


def csv_chunks(scans: Iterable[Scan], *, spreadsheet: bool = False) -> Iterator[str]:
    """A header and one row a scan.

    `spreadsheet` keeps codes from becoming numbers, and adds the batch and the expiry. The plain
    form is for programs, which may count on its columns.
    """
    buffer = io.StringIO()
    if spreadsheet:
        buffer.write(BYTE_ORDER_MARK)
    names = (field.name for field in fields(Scan))
    csv.writer(buffer).writerow(name for name in names if spreadsheet or name not in GS1_FIELDS)
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    cell = pinned if spreadsheet else inert
    for scan in scans:
        place = (scan.id, scan.time, inert(scan.station), scan.frame)
        code = (cell(scan.text), scan.symbology, cell(scan.gtin), cell(scan.addon))
        gs1 = (cell(scan.batch), inert(scan.expiry)) if spreadsheet else ()
        writer.writerow((*place, *code, scan.confidence, *gs1))
        if buffer.tell() >= _CHUNK:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()
