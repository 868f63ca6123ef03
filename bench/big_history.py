"""What does a long history cost? Compares 1,000 stored scans with 1,000,000.

    python -m bench.big_history [--scans 1000000]

Pages, searches and the export go through the real server. The file is in the system's cache. Nine
scans in ten are of 20,000 listed products, and the tenth has a code of its own. One in a hundred
has a time that is out of order.
"""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from datetime import timedelta
from functools import partial
from pathlib import Path
from statistics import median

from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product
from appliance.catalog.service import CatalogService
from appliance.catalog.store import Catalog, Edit
from appliance.core.scan import now, timestamp
from appliance.history import schema
from appliance.history.maintenance import PRUNE_BATCH
from appliance.history.records import History, Recorder
from appliance.history.store import Store
from appliance.status.monitor import Monitor
from appliance.storage import database
from bench._station import conclude, fetch, parser_for, resident_mb, scratch
from decoder import Barcode, Symbology
from decoder._station import check_digit
from web.contracts.shop import Shop
from web.options import WebOptions
from web.server.page_server import PageServer

_FEW = 1000
_PRODUCTS, _ONE_CODE_128_IN, _SECONDS_APART = 20_000, 10, 30
_ONE_WRONG_TIME_IN = 100
_CORNERS = (0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)
_CODE = Barcode(
    text="9521234500018",
    symbology=Symbology.EAN_13,
    gtin="09521234500018",
    addon=None,
    confidence=1.0,
    corners=_CORNERS,
)
_YESTERDAY = "from=yesterday&to=yesterday"
_QUICK = {
    "A day's page": f"?names=true&{_YESTERDAY}",
    "A day's totals": f"/totals?{_YESTERDAY}",
    "A day's chart": f"/chart?{_YESTERDAY}",
    "Search, a number that is not there": "?names=true&q=4006381333931",
    "Search, text that is not there": "?names=true&q=parcel",
}
_SEARCHES = {
    "Search, many matches": "?names=true&q=952",
    "Search, one rare product": "?names=true&q=952000001234",
}
# These have no target. They read every scan.
_SLOW = {"The chart of all time": "/chart?", "The totals of all time": "/totals?"}
_REPEATS, _SLOW_REPEATS = 200, 5
# The targets: a ratio that noise stays under, no wait, one that still feels direct, and megabytes.
_SAME, _QUICK_MS, _INTERACTIVE_MS, _CONSTANT_MB = 1.5, 50, 300, 10


def _ean(item: int) -> str:
    return f"952{item:09}{check_digit(f'952{item:09}')}"


def _rows(count: int) -> Iterator[tuple[object, ...]]:
    chance, end = random.Random(0), now()
    for number in range(count):
        ago = chance.randrange(count) if number % _ONE_WRONG_TIME_IN == 0 else count - number
        moment = timestamp(end - timedelta(seconds=_SECONDS_APART * ago))
        if number % _ONE_CODE_128_IN:
            text = _ean(chance.randrange(_PRODUCTS))
            yield moment, number, text, "EAN-13", f"0{text}"
        else:
            yield moment, number, f"LOT-{chance.getrandbits(48):X}", "Code 128", None


class _Station:
    def __init__(self, folder: Path, count: int, parts: ExitStack) -> None:
        with (
            closing(database.open_to_write(folder / schema.FILE_NAME, schema.SCHEMA)) as connection,
            connection,
        ):
            connection.execute("BEGIN")
            connection.executemany(
                "INSERT INTO scans (time, station, frame, text, symbology, gtin, confidence)"
                " VALUES (?, 'till-1', ?, ?, ?, ?, 0.956)",
                _rows(count),
            )
        self.count, self.megabytes = count, (folder / schema.FILE_NAME).stat().st_size / 1e6
        self._store = parts.enter_context(closing(Store(folder, "till-1")))
        self._pruner = parts.enter_context(closing(Recorder(folder, "till-1")))
        with Catalog(folder).transaction() as connection:
            for code in map(_ean, range(_PRODUCTS)):
                Edit(connection).put(Product(f"0{code}", code, f"Item {code[-6:-1]}", None))
        shop = Shop(products=parts.enter_context(closing(CatalogService(CatalogOptions(), folder))))
        monitor = Monitor("till-1", "none")
        server = PageServer(WebOptions(port=0), monitor, History(folder), shop=shop)
        self._port = parts.enter_context(closing(server)).port

    def scan(self) -> None:
        self._store.add(_CODE, 0)

    def prune(self) -> None:
        self._pruner.delete_oldest(PRUNE_BATCH, through=self.count)

    def page(self, query: str = "") -> None:
        with fetch(self._port, f"/api/scans{query}") as response:
            response.read()

    def export(self) -> tuple[float, float]:
        """The seconds that it takes, and the megabytes by which the process grows meanwhile."""
        began, before = time.perf_counter(), resident_mb()
        most, lines = before, 0
        with fetch(self._port, "/api/scans.csv") as response:
            while chunk := response.read(65_536):
                most, lines = max(most, resident_mb()), lines + chunk.count(b"\n")
        if lines <= self.count:
            raise SystemExit(f"the export ended after {lines} lines")
        return time.perf_counter() - began, most - before


def _compare(
    name: str,
    stations: list[_Station],
    action: Callable[[_Station], None],
    repeats: int,
    clock: Callable[[], float] = time.perf_counter,
) -> list[float]:
    """By turns, so that a change in the machine's load falls on both."""

    def milliseconds(station: _Station) -> float:
        began = clock()
        action(station)
        return 1000 * (clock() - began)

    rounds = [[milliseconds(station) for station in stations] for _ in range(repeats)]
    few, many = (median(times) for times in zip(*rounds, strict=True))
    print(f"| {name}, ms | {few:.2f} | {many:.2f} |")
    return [few, many]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--scans", type=int, default=1_000_000)
    args = parser.parse_args()
    with scratch(args.folder) as folder, ExitStack() as parts:
        few = _Station(folder / "few", _FEW, parts)
        many = _Station(folder / "many", args.scans, parts)
        both = [few, many]
        print(f"| Stored scans | {few.count:,} | {many.count:,} |\n|---|--:|--:|")
        print(f"| File, MB | {few.megabytes:.1f} | {many.megabytes:.1f} |")
        page = _compare("The first page", both, _Station.page, _REPEATS)
        quick, searches, _ = (
            max(
                _compare(
                    f"{name}, CPU",
                    both,
                    partial(_Station.page, query=query),
                    _SLOW_REPEATS,
                    time.process_time,
                )[1]
                for name, query in queries.items()
            )
            for queries in (_QUICK, _SEARCHES, _SLOW)
        )
        seconds, growth = zip(few.export(), many.export(), strict=True)
        print(f"| Export, s | {seconds[0]:.2f} | {seconds[1]:.2f} |")
        print(f"| Export, growth in resident MB | {growth[0]:.1f} | {growth[1]:.1f} |")
        scan = _compare("Storing a scan", both, _Station.scan, _REPEATS)
        _compare("A step of pruning", both, _Station.prune, _FEW // PRUNE_BATCH)
    conclude(
        {
            f"a scan costs at most {_SAME} times as much": scan[1] <= _SAME * scan[0],
            f"the first page costs at most {_SAME} times as much": page[1] <= _SAME * page[0],
            f"a day, and a search that finds nothing, within {_QUICK_MS} ms": quick <= _QUICK_MS,
            f"any search within {_INTERACTIVE_MS} ms": searches <= _INTERACTIVE_MS,
            f"export within {_CONSTANT_MB} MB": growth[1] <= _CONSTANT_MB,
        }
    )


if __name__ == "__main__":
    main()
