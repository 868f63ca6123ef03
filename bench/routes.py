"""What does each route cost at 250,000 products, 100,000 sales and 1,000,000 scans?

    python -m bench.routes [--scale 1] [--only PATTERN]

The real daemon scans the simulated counter in another process: as a kiosk, and then for the
routes of stock as a counter. The routes are read from its app, so none is left out. Each is asked
for the most that it gives. A slow one is then asked six times at once. "MB" is the growth of the
daemon's peak memory, and "Turn" the scan loop's longest, which is 33 ms when it only waits for a
frame.
"""

import ctypes
import gc
import json
import multiprocessing
import re
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from flask import Flask

from appliance.catalog.importer.job import RUNNING
from appliance.core.disk import MEGABYTE
from appliance.daemon.scan_loop import ScanLoop
from appliance.daemon.stop import Stop
from bench._big_shop import ean, fill, name
from bench._station import conclude, free_port, parser_for, resident_mb, run_daemon, scratch
from hw.sim.counter import SimulatedCounter
from web.app import create_app

_PRODUCTS, _SALES, _SCANS = 250_000, 100_000, 1_000_000
# The targets: megabytes for a request, and three frames for a turn of the scan loop.
_MOST_MB, _LONGEST_TURN_MS = 40, 100
_AT_ONCE = 6
# Seconds: from which a request is slow, for which an endless one is read, and for any answer.
_SLOW, _WATCHED, _TIMEOUT = 0.3, 2.0, 600
# Seconds for the turn that is under way to end, or the collection in it.
_TURN_ENDS = 0.1
_ENDLESS = "text/event-stream", "multipart/"
_MODES: dict[str, dict[str, dict[str, object]]] = {
    "kiosk": {"kiosk": {"mode": "basket"}, "catalog": {"currency": "EUR"}},
    "stock": {"stock": {"enabled": True}},
}
_DAY, _ALL_NAMES = "from=yesterday&to=yesterday", "names=true&q=e"
_NEW = ean(999_999_999)


class _Question(NamedTuple):
    """`target` is a whole path, or what follows the route's."""

    target: str = ""
    body: str | None = None


def _questions(products: int) -> dict[str, list[_Question]]:
    """In the order in which they are put. Any other route is asked once, with no parameters."""
    selections = "", f"?{_DAY}", f"?{_ALL_NAMES}"
    searches = "4006381333931", "parcel", ean(products // 2), "e"
    labels = "&".join(f"barcode={ean(item)}" for item in range(min(500, products)))
    targets = {
        "GET /api/scans": [
            *("", "?limit=1000&names=true&local=true", f"?names=true&{_DAY}"),
            *(f"?names=true&q={search}" for search in searches),
        ],
        **dict.fromkeys(("GET /api/scans/totals", "GET /api/scans/chart"), selections),
        "GET /api/scans.csv": ["", f"?format=spreadsheet&{_ALL_NAMES}"],
        "GET /static/<path:filename>": ["/static/status/history.js"],
        "GET /api/events": ["?after=0&names=true"],
        "GET /api/unread/<number>.png": ["/api/unread/1.png"],
        "GET /api/sales": ["?limit=100", "?status=void", "?from=2000-01-01"],
        "GET /api/sales/totals": ["", f"?{_DAY}"],
        "GET /api/sales.csv": ["?from=2000-01-01"],
        "GET /api/sales/<number>": ["/api/sales/1"],
        "GET /sales/<number>/receipt": ["/sales/1/receipt"],
        "GET /api/stock": ["", f"?limit=1000&differences=true&offset={products // 2}"],
        "GET /api/products": ["?limit=1000", "?q=parcel"],
        "GET /api/products/<path:barcode>": [f"/api/products/{ean(1)}"],
        "GET /api/products/unknown": ["?limit=1000"],
        "GET /products/labels": [f"?barcode={ean(1)}&copies=500"],
        "DELETE /api/products/unknown/<path:barcode>": [
            f"/api/products/unknown/{ean(3 * products - 1)}"
        ],
    }
    price_list = "".join(f'{ean(item)},"{name(item)}",0.49\n' for item in range(products))
    changes = {
        "POST /products/labels": ("", labels),
        "POST /kiosk/actions": ("", "verb=stay"),
        "POST /api/sales/<number>/marks": ("/api/sales/1/marks", '{"status": "void"}'),
        "POST /api/sales/marks": ("", json.dumps({"status": "paid", "sales": [*range(1, 1001)]})),
        "POST /api/stock/corrections": ("", json.dumps({"code": ean(products - 1), "count": 3})),
        "POST /api/stock/expected": ("", ""),
        "POST /api/stock/counts": ("", ""),
        "POST /api/products": ("", f'{{"barcode": "{_NEW}", "name": "Tea"}}'),
        "PATCH /api/products/<path:barcode>": (f"/api/products/{_NEW}", '{"price": "1.50"}'),
        "DELETE /api/products/<path:barcode>": (f"/api/products/{_NEW}", None),
        "POST /api/products/import": ("", f"barcode,name,price\n{price_list}"),
        "POST /api/products/import/undo": ("", ""),
    }
    asked = {route: [_Question(each) for each in every] for route, every in targets.items()}
    return asked | {route: [_Question(*change)] for route, change in changes.items()}


def _serve(folder: Path, port: int, mode: str, orders: Connection) -> None:
    """The daemon. It sends its routes, and answers each order with its longest turn since."""
    stop, turn, longest = Stop(), ScanLoop.turn, [0.0]

    def timed_turn(loop: ScanLoop) -> None:
        began = time.perf_counter()
        turn(loop)
        longest[0] = max(longest[0], time.perf_counter() - began)

    def telling_routes(site: Any) -> Flask:
        app = create_app(site)
        orders.send(
            {
                f"{method} {rule}": rule.endpoint
                for rule in app.url_map.iter_rules()
                for method in sorted((rule.methods or set()) - {"HEAD", "OPTIONS"})
            }
        )
        return app

    def obey() -> None:
        while orders.recv():
            time.sleep(_TURN_ENDS)
            so_far = longest[0]
            # Or a request would seem to need none of the memory that an earlier one has freed.
            gc.collect()
            ctypes.CDLL(None).malloc_trim(0)
            time.sleep(_TURN_ENDS)
            longest[0] = 0.0
            orders.send(so_far)
        stop.requested = True

    threading.Thread(target=obey, daemon=True).start()
    with (
        patch.object(ScanLoop, "turn", timed_turn),
        patch("web.server.page_server.create_app", telling_routes),
    ):
        run_daemon(folder, SimulatedCounter(), stop, port, sections=_MODES[mode])


class _Cost(NamedTuple):
    """Of some requests at once. `size` is that of the largest reply."""

    statuses: list[int]
    size: int
    seconds: float
    megabytes: float
    turn_ms: float


class _Daemon:
    def __init__(self, port: int, process: int, orders: Connection) -> None:
        self._port, self._process, self._orders = port, process, orders
        self.routes: dict[str, str] = orders.recv()
        while self._health() != 200:
            time.sleep(1)
        time.sleep(_WATCHED)  # For the first scan, and what it loads.

    def cost(self, method: str, path: str, body: str | None = None, at_once: int = 1) -> _Cost:
        self._longest_turn()
        Path(f"/proc/{self._process}/clear_refs").write_text("5")  # Resets the peak.
        before, began = resident_mb(self._process), time.perf_counter()
        with ThreadPoolExecutor(at_once) as pool:
            replies = list(pool.map(lambda _: self._ask(method, path, body), range(at_once)))
        while replies[0][0] == 202 and json.loads(self._ask("GET", path)[2])["state"] in RUNNING:
            time.sleep(0.2)
        seconds, status = time.perf_counter() - began, Path(f"/proc/{self._process}/status")
        peak = int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / MEGABYTE
        statuses, sizes, _ = zip(*replies, strict=True)
        return _Cost(sorted(statuses), max(sizes), seconds, peak - before, self._longest_turn())

    def _longest_turn(self) -> float:
        self._orders.send(True)
        return 1000 * float(self._orders.recv())

    def _health(self) -> int | None:
        with suppress(OSError):
            return self._ask("GET", "/healthz")[0]
        return None

    def _ask(self, method: str, path: str, body: str | None = None) -> tuple[int, int, bytes]:
        """The status, the size and the first bytes of the reply."""
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=_TIMEOUT)) as connection:
            form = {"Content-Type": "application/x-www-form-urlencoded"}
            connection.request(method, path, body, form if body else {})
            reply, until = connection.getresponse(), time.monotonic() + _WATCHED
            is_endless = reply.getheader("Content-Type", "").startswith(_ENDLESS)
            size = len(first := reply.read1() if is_endless else reply.read(MEGABYTE))
            while not (is_endless and time.monotonic() > until) and (chunk := reply.read1()):
                size += len(chunk)
            return reply.status, size, first


@contextmanager
def _daemon(folder: Path, mode: str) -> Iterator[_Daemon]:
    context, port = multiprocessing.get_context("spawn"), free_port()
    orders, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(folder, port, mode, theirs))
    process.start()
    theirs.close()
    try:
        yield _Daemon(port, process.pid or 0, orders)
    finally:
        with suppress(OSError):
            orders.send(False)
        process.join()


def _measure(daemon: _Daemon, route: str, question: _Question) -> tuple[_Cost, _Cost | None]:
    method, rule = route.split()
    path = question.target if question.target.startswith("/") else rule + question.target
    if "<" in path:
        sys.exit(f"{route} has no question yet: add one to this benchmark")
    one, crowd = daemon.cost(method, path, question.body), None
    if method == "GET" and one.seconds > _SLOW:
        crowd = daemon.cost(method, path, at_once=_AT_ONCE)
    together = " | | "
    if crowd:
        together = f"{crowd.statuses.count(200)} | {crowd.megabytes:.0f} | {crowd.turn_ms:.0f}"
    print(
        f"| `{method} {path}` | {one.statuses[0]} | {one.size / 1000:,.0f} | {one.seconds:.3f}"
        f" | {one.megabytes:.0f} | {one.turn_ms:.0f} | {together} |",
        flush=True,
    )
    return one, crowd


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--scale", type=float, default=1, help="a share of those sizes")
    parser.add_argument("--only", default="", help="the routes that match this expression")
    args = parser.parse_args()
    sizes = [round(size * args.scale) for size in (_PRODUCTS, _SALES, _SCANS)]
    questions, results = _questions(sizes[0]), []
    with scratch(args.folder) as folder:
        fill(folder, *sizes)
        print(", ".join(f"{p.name} {p.stat().st_size // MEGABYTE} MB" for p in folder.iterdir()))
        print("\n| Request | Status | kB | s | MB | Turn, ms | Served of six | MB | Turn, ms |")
        print(f"|---|{'--:|' * 8}")
        for mode in _MODES:
            with _daemon(folder, mode) as daemon:
                unlisted = [route for route in daemon.routes if route not in questions]
                for route in *unlisted, *filter(daemon.routes.get, questions):
                    is_stock = daemon.routes[route].startswith("stock.")
                    if is_stock == (mode == "stock") and re.search(args.only, route):
                        every = questions.get(route, [_Question()])
                        results += [_measure(daemon, route, question) for question in every]
    costs = [cost for pair in results for cost in pair if cost]
    conclude(
        {
            "no request fails in the station": all(one.statuses[0] < 500 for one, _ in results),
            f"no request adds more than {_MOST_MB} MB": all(
                cost.megabytes <= _MOST_MB * max(cost.statuses.count(200), 1) for cost in costs
            ),
            f"no turn of the scan loop takes more than {_LONGEST_TURN_MS} ms": all(
                cost.turn_ms <= _LONGEST_TURN_MS for cost in costs
            ),
        }
    )


if __name__ == "__main__":
    main()
