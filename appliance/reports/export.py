"""The history as CSV, with the names of its products."""

from collections.abc import Iterable, Iterator

from appliance.core.csv_file import csv_chunks
from appliance.core.period import local_text
from appliance.reports.names import NamedScan

# Public: see docs/history.md#csv. A new column goes last.
_COLUMNS = (
    *("id", "time", "station", "frame", "text", "symbology", "gtin", "addon", "confidence"),
    *("quantity", "batch", "expiry", "name", "local_time", "refused", "undoes"),
    *("count", "scans", "units"),
)
_CODES = "text", "gtin", "addon", "batch"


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
