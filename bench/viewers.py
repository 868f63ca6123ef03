"""What do fifty viewers cost the scan loop? Runs the daemon with and without them, on loopback.

    python -m bench.viewers

The daemon runs here, on the simulated counter and with a password, and the crowd in another
process. It is measured at the camera's pace, and then flat out, where any loss shows. The exit
status is 1 if the crowd costs over a tenth of the rate, or /healthz ever fails to answer.
"""

import json
import logging
import multiprocessing
import os
import selectors
import signal
import socket
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, redirect_stdout, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import mean

from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.loading import load_settings
from hw.sim.counter import FPS, FRAMES_PER_PRODUCT, SimulatedCounter
from hw.sources.source import Frame, Source

_HOST, _PASSWORD = "127.0.0.1", "only-for-the-benchmark"
_LEAST_SHARE = 0.9
# Seconds of a phase: a little over the 2 s across which the station averages its rate, so that
# the figure read at its end is of that phase alone. Quiet and crowded phases alternate.
_PHASE = 2.4
_ROUNDS_LIVE, _ROUNDS_FLAT_OUT = 2, 15
# Seconds until a refused client tries again, as the page does; and between a page's polls.
_RETRY, _POLL = 2.0, 1.0
# Seconds to wait for an answer, and for a decoder that may need compiling.
_TIMEOUT, _START_TIMEOUT = 5, 1800
# (path, behaviour, how many). They connect in this order, so the slots go to readers and
# stalled clients alike.
_CROWD = (
    ("/stream.mjpg", "stalls", 2),
    ("/stream.mjpg", "reads", 13),
    ("/stream.mjpg", "stalls", 5),
    ("/api/events", "stalls", 5),
    ("/api/events", "reads", 15),
    ("/stream.mjpg", "never finishes", 10),
)


class _Replay:
    """One product held in view, as fast as the station takes its frames, so that each is decoded.

    Products that came and went at this pace would send the crowd fifty times a shop's scans.
    """

    name, live = "replay", False

    def __init__(self) -> None:
        counter = SimulatedCounter(clock=lambda: 0.0, sleep=lambda seconds: None)
        counter.open()
        passing = [counter.read().luma for _ in range(FRAMES_PER_PRODUCT)]
        self._pictures = passing[len(passing) // 2 : 2 * len(passing) // 3]
        self._number = 0

    def open(self) -> None:
        self._number = 0

    def read(self) -> Frame:
        self._number += 1
        return Frame(self._pictures[self._number % len(self._pictures)], self._number / FPS)

    def close(self) -> None:
        """It holds nothing but memory."""


@dataclass
class _Result:
    """Rates in frames a second, and waits in seconds."""

    quiet: list[float] = field(default_factory=list)
    crowded: list[float] = field(default_factory=list)
    health_waits: list[float] = field(default_factory=list)
    refusal_waits: list[float] = field(default_factory=list)
    answers: Counter[int] = field(default_factory=Counter)
    unhealthy: int = 0


def _get(port: int, path: str) -> tuple[int, bytes]:
    with closing(HTTPConnection(_HOST, port, timeout=_TIMEOUT)) as connection:
        connection.request("GET", path, headers={"Authorization": f"Bearer {_PASSWORD}"})
        response = connection.getresponse()
        return response.status, response.read()


def _rate(port: int) -> float:
    return float(json.loads(_get(port, "/api/status")[1])["fps"])


class _Crowd:
    """Connected from construction until `close`."""

    def __init__(self, port: int, result: _Result) -> None:
        self._port, self._result = port, result
        self._sockets: list[socket.socket] = []
        self._readers = selectors.DefaultSelector()
        self._refused: list[tuple[float, str, str]] = []  # (when to try again, path, behaviour)
        for path, behaviour, count in _CROWD:
            for _ in range(count):
                self._join(path, behaviour)

    def _join(self, path: str, behaviour: str) -> None:
        began = time.perf_counter()
        client = socket.create_connection((_HOST, self._port), _TIMEOUT)
        self._sockets.append(client)
        client.sendall(f"GET {path} HTTP/1.1\r\nAuthorization: Bearer {_PASSWORD}\r\n".encode())
        if behaviour == "never finishes":
            return
        client.sendall(b"\r\n")
        status = int(client.recv(len("HTTP/1.1 200"), socket.MSG_WAITALL)[-3:])
        self._result.answers[status] += 1
        if status != 200:
            self._result.refusal_waits.append(time.perf_counter() - began)
            self._refused.append((time.monotonic() + _RETRY, path, behaviour))
            client.close()
        elif behaviour == "reads":
            self._readers.register(client, selectors.EVENT_READ, client)

    def watch(self, seconds: float) -> None:
        """Read the streams, retry the refused, and poll as each reader's page would."""
        pages = sum(n for path, how, n in _CROWD if (path, how) == ("/stream.mjpg", "reads"))
        next_poll = time.monotonic()
        end = next_poll + seconds
        while (now := time.monotonic()) < end:
            for key, _ in self._readers.select(max(0, next_poll - now)):
                if not key.data.recv(1 << 20):
                    raise ConnectionError("the station dropped a viewer who was reading")
            while self._refused and self._refused[0][0] <= now:
                self._join(*self._refused.pop(0)[1:])
            if now >= next_poll:
                next_poll += _POLL / pages
                self._check_health()

    def _check_health(self) -> None:
        """/healthz stands in for a page's poll of /api/status, which costs the station the same."""
        began = time.perf_counter()
        try:
            self._result.unhealthy += _get(self._port, "/healthz")[0] != 200
        except OSError:
            self._result.unhealthy += 1
        self._result.health_waits.append(time.perf_counter() - began)

    def close(self) -> None:
        self._readers.close()
        for client in self._sockets:
            client.close()


def _visit(port: int, rounds: int, report: Connection) -> None:
    """The other process."""
    deadline = time.monotonic() + _START_TIMEOUT
    while time.monotonic() < deadline:
        with suppress(ConnectionRefusedError):
            if _get(port, "/healthz")[0] == 200:
                break
        time.sleep(0.2)
    result = _Result()
    for _ in range(rounds):
        time.sleep(_PHASE)
        result.quiet.append(_rate(port))
        with closing(_Crowd(port, result)) as crowd:
            crowd.watch(_PHASE)
            result.crowded.append(_rate(port))
    report.send(result)


def _measure(source: Source, rounds: int) -> _Result:
    with socket.create_server((_HOST, 0)) as probe:
        port = probe.getsockname()[1]
    processes = multiprocessing.get_context("spawn")
    inbox, outbox = processes.Pipe(duplex=False)
    crowd = processes.Process(target=_visit, args=(port, rounds, outbox), daemon=True)
    running = threading.Event()

    def stop_when_done() -> None:
        crowd.join()
        if running.is_set():
            os.kill(os.getpid(), signal.SIGTERM)

    with tempfile.TemporaryDirectory() as folder, Stop() as stop, ThreadPoolExecutor() as pool:
        Path(folder, "password").write_text(_PASSWORD)
        settings = {
            "station": {"data_dir": folder},
            "signals": {"backend": "mock"},
            "web": {"port": port, "password_file": f"{folder}/password"},
        }
        running.set()
        crowd.start()
        pool.submit(stop_when_done)
        try:
            with Path(os.devnull).open("w") as scans, redirect_stdout(scans):
                run_station(load_settings(None, settings), source, stop)
        finally:
            running.clear()
            crowd.kill()
    if not inbox.poll():
        sys.exit("the crowd did not finish")
    result: _Result = inbox.recv()
    return result


def main() -> int:
    logging.disable(logging.INFO)  # Or the mock buzzer would log every beep.
    results = {
        "At the camera's pace": _measure(SimulatedCounter(), _ROUNDS_LIVE),
        "Flat out": _measure(_Replay(), _ROUNDS_FLAT_OUT),
    }
    print(
        "| Frames come | Frames a second, alone | With the crowd | Kept"
        " | Slowest `/healthz` | Slowest refusal |\n|---|--:|--:|--:|--:|--:|"
    )
    passed = True
    for name, result in results.items():
        quiet, crowded = mean(result.quiet), mean(result.crowded)
        health, refusal = 1000 * max(result.health_waits), 1000 * max(result.refusal_waits)
        print(
            f"| {name} | {quiet:.1f} | {crowded:.1f} | {crowded / quiet:.1%}"
            f" | {health:.0f} ms | {refusal:.0f} ms |"
        )
        passed &= crowded >= _LEAST_SHARE * quiet and not result.unhealthy
    for name, result in results.items():
        print(
            f"{name}: rates alone {result.quiet}, crowded {result.crowded};"
            f" streams answered {dict(result.answers)};"
            f" /healthz failed {result.unhealthy} of {len(result.health_waits)} times",
            file=sys.stderr,
        )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
