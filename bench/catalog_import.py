"""What does an import of 100,000 products cost, and what does a running station notice of it?

    python -m bench.catalog_import [--products 100000]

Each import is the page's worker, in a new process. Its peer does the least that could be called an
import: csv or openpyxl into SQLite, with no check. Then the real daemon scans the simulated counter
while every price is changed, and another process looks products up as the kiosk does.
"""

import csv
import json
import multiprocessing
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import openpyxl

from appliance.catalog.importer.limits import MOST_ROWS
from appliance.catalog.store import Catalog
from appliance.core.disk import MEGABYTE
from appliance.daemon.stop import Stop
from bench._station import conclude, fetch, free_port, parser_for, run_daemon, scratch
from decoder._station import check_digit
from hw.sim.counter import SimulatedCounter

_PEER = """
import csv, sqlite3, sys
if sys.argv[1].endswith("xlsx"):
    import openpyxl
    rows = openpyxl.load_workbook(sys.argv[1], read_only=True).active.values
else:
    rows = csv.reader(open(sys.argv[1], encoding="utf-8", newline=""), delimiter=";")
with sqlite3.connect(sys.argv[1] + ".sqlite3") as connection:
    connection.execute("CREATE TABLE products (barcode PRIMARY KEY, name, price)")
    connection.executemany("INSERT INTO products VALUES (?, ?, ?)", rows)
"""
# A child's peak of memory starts at its parent's size, so a small process goes between.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(status, time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_HEADER = "EAN", "Name", "Price"
# Seconds: the station's rate of frames is a mean over two.
_SETTLING, _QUIET, _POLL = 3.0, 5.0, 0.02
_MOST_SECONDS, _MOST_MB, _LEAST_SHARE, _SLOWEST_LOOKUP = 10, 100, 0.95, 0.1


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _barcode(index: int) -> str:
    """In no order, as in a list that is sorted by name."""
    body = f"952{(index * 7_919_993 + 1) % 10**9:09}"
    return body + check_digit(body)


def _write(path: Path, count: int, cents: int = 99) -> Path:
    rows = ((_barcode(i), f"Müsli Nr. {i}, 500 g", f"{i % 50}.{cents}") for i in range(count))
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        sheet = book.worksheets[0]
        sheet.append(_HEADER)
        for barcode, name, price in rows:
            sheet.append((int(barcode), name, float(price)))
        book.save(path)
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, delimiter=";")
            writer.writerow(_HEADER)
            writer.writerows((*row[:2], row[2].replace(".", ",")) for row in rows)
    return path


def _cost(arguments: Sequence[object], status: int = 0) -> Cost:
    command = [sys.executable, "-c", _METER, sys.executable, *map(str, arguments)]
    ended, seconds, kibibytes = map(float, subprocess.check_output(command).split())
    if ended != status:
        sys.exit(f"{arguments[-1]} ended with status {ended:.0f}")
    return Cost(seconds, kibibytes * 1024 / MEGABYTE)


def _import(file: Path, folder: Path, status: int = 0) -> Cost:
    return _cost(["-m", "appliance", "catalog", "import", f"--data-dir={folder}", file], status)


def _watch(folder: Path, port: int, file: Path) -> list[tuple[list[float], list[float]]]:
    """The rates of frames and the times of look-ups: with no import, and during one."""
    catalog, gtin = Catalog(folder), f"0{_barcode(0)}"
    while _state(port) != "scanning":
        time.sleep(_POLL)
    time.sleep(_SETTLING)
    phases = []
    for work in lambda: time.sleep(_QUIET), lambda: _import(file, folder):
        rates, lookups = [], []
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(work)
            while not job.done():
                began = time.perf_counter()
                assert catalog.find(gtin)
                lookups.append(time.perf_counter() - began)
                rates.append(json.load(fetch(port, "/api/status"))["fps"])
                time.sleep(_POLL)
            job.result()
        phases.append((rates, lookups))
    return phases


def _state(port: int) -> str:
    with suppress(OSError):
        return str(json.load(fetch(port, "/api/status"))["state"])
    return "starting"


def _beside_a_station(folder: Path, file: Path) -> dict[str, bool]:
    port = free_port()
    with multiprocessing.get_context("spawn").Pool(1) as pool, Stop() as stop:

        def end(_: object) -> None:
            stop.requested = True

        watch = pool.apply_async(_watch, (folder, port, file), callback=end, error_callback=end)
        run_daemon(folder, SimulatedCounter(), stop, port)
        phases = watch.get(timeout=1)
    print("\n| Station | Frames a second | Median look-up | Slowest look-up |\n|---|--:|--:|--:|")
    for name, (rates, lookups) in zip(("Alone", "During an import"), phases, strict=True):
        usual, slowest = 1000 * median(lookups), 1000 * max(lookups)
        print(f"| {name} | {mean(rates):.1f} | {usual:.1f} ms | {slowest:.0f} ms |")
    (quiet, _), (busy, lookups) = phases
    return {
        f"{_LEAST_SHARE:.0%} of the frames kept": mean(busy) >= _LEAST_SHARE * mean(quiet),
        f"no look-up over {_SLOWEST_LOOKUP} s": max(lookups) <= _SLOWEST_LOOKUP,
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--products", type=int, default=100_000)
    args = parser.parse_args()
    targets = {}
    with scratch(args.folder) as folder:
        print("| File | Import | Peer | Ratio | Peak memory | Peer's |\n|---|--:|--:|--:|--:|--:|")
        for kind in "csv", "xlsx":
            file = _write(folder / f"list.{kind}", args.products)
            ours, peer = _import(file, folder / kind), _cost(["-c", _PEER, file])
            print(
                f"| {kind} | {ours.seconds:.1f} s | {peer.seconds:.1f} s"
                f" | {ours.seconds / peer.seconds:.1f} | {ours.megabytes:.0f} MB"
                f" | {peer.megabytes:.0f} MB |"
            )
            targets[f"{kind}: all stored"] = Catalog(folder / kind).count() == args.products
            targets[f"{kind}: under {_MOST_SECONDS} s"] = ours.seconds < _MOST_SECONDS
            targets[f"{kind}: under {_MOST_MB} MB"] = ours.megabytes < _MOST_MB
        too_long = _write(folder / "long.csv", MOST_ROWS + 1000)
        print(f"\nToo many rows are refused in {_import(too_long, folder, 1).seconds:.1f} s")
        changed = _write(folder / "changed.csv", args.products, cents=49)
        targets |= _beside_a_station(folder / "csv", changed)
    conclude(targets)


if __name__ == "__main__":
    main()
