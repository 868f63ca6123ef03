"""What the benchmarks of the whole station share."""

import argparse
import itertools
import multiprocessing
import os
import socket
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

from appliance.core.disk import MEGABYTE
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.loading import load_settings
from hw.sources.source import Source

_VISITED = "/", "/api/status", "/api/scans", "/api/scans?q=95", "/api/scans.csv", "/healthz"
_TIMEOUT = 30


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(),
        help="where the temporary history goes (default: here, as /tmp may be in memory)",
    )
    return parser


@contextmanager
def scratch(parent: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=".bench-", dir=parent) as folder:
        yield Path(folder).absolute()


def resident_mb(process: int | str = "self") -> float:
    pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / MEGABYTE


def conclude(targets: Mapping[str, bool]) -> None:
    """Say which targets were met, and end with status 1 unless all were."""
    print()
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED'}: {target}")
    sys.exit(not all(targets.values()))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def fetch(port: int, path: str) -> Any:
    direct = build_opener(ProxyHandler({}))
    return direct.open(f"http://127.0.0.1:{port}{path}", timeout=_TIMEOUT)


def run_daemon(
    folder: Path,
    source: Source,
    stop: Stop,
    port: int,
    *,
    sections: Mapping[str, Mapping[str, object]] | None = None,
    **history: object,
) -> None:
    """The real daemon on mock pins, in this process. Its log is left in the folder.

    Its complaints are shown at the end, but for those about the further `sections`.
    """
    overrides: dict[str, Mapping[str, object]] = {
        "station": {"data_dir": str(folder)},
        "signals": {"backend": "mock"},
        "history": history,
        "web": {"port": port},
    }
    with ExitStack() as redirections:
        for descriptor, name in (1, "out"), (2, "log"):
            former = os.dup(descriptor)
            redirections.callback(os.close, former)
            redirections.callback(os.dup2, former, descriptor)
            with (folder / name).open("wb") as file:
                os.dup2(file.fileno(), descriptor)
        run_station(load_settings(None, overrides, sections), source, stop)
    for line in (folder / "log").read_text().splitlines():
        if " INFO " not in line and not any(f" {name}" in line for name in sections or ()):
            print(line, file=sys.stderr)


@contextmanager
def viewer(port: int, stay: float, away: float) -> Iterator[Any]:
    """Another process, that keeps opening the page and leaving it. Gives its count of visits."""
    context = multiprocessing.get_context("spawn")
    visits = context.RawValue("i", 0)
    process = context.Process(target=_visit, args=(port, stay, away, visits), daemon=True)
    process.start()
    try:
        yield visits
    finally:
        process.kill()
        process.join()


def _visit(port: int, stay: float, away: float, visits: Any) -> None:
    for path in itertools.cycle(_VISITED):
        with suppress(OSError, HTTPException):  # The station may be starting or stopping.
            with fetch(port, path) as response:
                response.read()
            with fetch(port, "/api/events"), fetch(port, "/stream.mjpg") as picture:
                leaving = time.monotonic() + stay
                while time.monotonic() < leaving and picture.read1():
                    pass
            visits.value += 1
        time.sleep(max(away, 0.1))
