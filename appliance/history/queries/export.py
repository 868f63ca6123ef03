"""Scans as CSV. No cell is ever a formula of the barcode's making; docs/history.md says how."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from appliance.core.period import local_text
from appliance.core.scan import Scan
from appliance.core.text.csv_cells import BYTE_ORDER_MARK, inert, pinned

# Programs may count on these.
_PLAIN = "id", "time", "station", "frame", "text", "symbology", "gtin", "addon", "confidence"
_FOR_PEOPLE = *_PLAIN, "batch", "expiry", "name", "local_time", "quantity", "refused"
# Characters gathered before a chunk is handed on: one write a row would be slow.
_CHUNK = 32_768


def csv_chunks(scans: Iterable[Scan], *, quantities: bool = False) -> Iterator[str]:
    """The form for programs."""
    if not quantities:
        return table(_PLAIN, (_cells(scan, spreadsheet=False) for scan in scans))
    rows = ((*_cells(scan, spreadsheet=False), scan.quantity) for scan in scans)
    return table((*_PLAIN, "quantity"), rows)


def spreadsheet_chunks(named_scans: Iterable[tuple[Scan, str | None]]) -> Iterator[str]:
    """The form for people, in which codes do not become numbers."""
    rows = (
        (
            *_cells(scan, spreadsheet=True),
            *(pinned(scan.batch), inert(scan.expiry), inert(name), inert(local_text(scan.time))),
            *(scan.quantity, inert(scan.refused)),
        )
        for scan, name in named_scans
    )
    return table(_FOR_PEOPLE, rows, spreadsheet=True)


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, spreadsheet: bool = False
) -> Iterator[str]:
    """Any rows, whose texts the caller has made inert."""
    buffer = io.StringIO()
    if spreadsheet:
        buffer.write(BYTE_ORDER_MARK)
    csv.writer(buffer).writerow(header)
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow(row)
        if buffer.tell() >= _CHUNK:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def _cells(scan: Scan, *, spreadsheet: bool) -> tuple[object, ...]:
    cell = pinned if spreadsheet else inert
    place = scan.id, scan.time, inert(scan.station), scan.frame
    code = cell(scan.text), scan.symbology, cell(scan.gtin), cell(scan.addon)
    return *place, *code, scan.confidence
