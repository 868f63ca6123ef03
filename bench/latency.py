"""How long from the arrival of a sharp frame to the buzzer's pin? Decoding and commit included.

    python -m bench.latency [--items 500] [--size 1280x960] [--watched] [--kiosk | --outputs]

The real daemon on mock pins, with a camera that keeps to 30 fps. The time runs from the moment at
which the camera hands over the first frame of an item to the moment at which the pin goes high.

With --kiosk, each item is priced and put in a basket before its beep.
With --outputs, stations without outputs take turns with ones that have all four on and every
receiver dead, and with one whose webhook works off a backlog. Each gets the number of items.
"""

import argparse
import bisect
import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from gpiozero.pins.mock import MockPin

from appliance.catalog.entry import product_from
from appliance.catalog.fields.money import Currency
from appliance.catalog.store import Catalog
from appliance.daemon.stop import Stop
from appliance.history.records import History
from appliance.outputs.position import Position
from bench import _receivers
from bench._station import conclude, free_port, parser_for, run_daemon, scratch, viewer
from decoder import Symbology, decode
from decoder._station import check_digit
from decoder._synth import Look, encode, render
from hw.signals.player import SignalOptions
from hw.sources.source import Frame

_MOST_MS = 15
_FPS = 30
# Frames for each item, and how many of them show it. A beep is over before the next item comes.
_PERIOD, _SHOWN = 9, 2
# Bare frames at first, while the ready signal sounds.
_LEAD_IN = 4 * _PERIOD
_CODES = 16
_COUNTER, _NOISE = 90, 2
_MODULES_ACROSS = 240
# Items in one station's turn: few enough for a slow spell of the machine to fall on all alike.
_TURN = 25
# The ratio of medians up to which a time counts as unchanged. The control shows what chance does.
_UNCHANGED = 1.1
_BASE, _DRAINING = "No outputs", "Webhook draining a backlog"
_DEAD = {"All four, refused": _receivers.refusing, "All four, stalled": _receivers.stalling}
_STATIONS = {
    _BASE: _receivers.no_outputs,
    **_DEAD,
    "No outputs, as a control": _receivers.no_outputs,
    _DRAINING: _receivers.draining,
}


class _Run(NamedTuple):
    delays_ms: list[float]
    scans: int
    seconds: float


class _Camera:
    name, live, shown = "paced camera", True, _SHOWN

    def __init__(self, items: int, size: tuple[int, int], stop: Stop) -> None:
        self.arrivals: list[float] = []
        self._items, self._stop = items, stop
        rng = np.random.default_rng(0)
        self._bare = rng.normal(_COUNTER, _NOISE, (2, *size[::-1])).astype(np.uint8)
        self.codes = [_sharp_code(rng, size) for _ in range(_CODES)]
        self._number = -_LEAD_IN

    def open(self) -> None:
        self._due = time.monotonic()

    def read(self) -> Frame:
        item, step = divmod(self._number, _PERIOD)
        self._number += 1
        self._due = max(self._due + 1 / _FPS, time.monotonic())
        time.sleep(max(self._due - time.monotonic(), 0))
        if item >= self._items:
            self._stop.requested = True
        shown = 0 <= item < self._items and step < self.shown
        code, bare = self.codes[item % len(self.codes)], self._bare[self._number % 2]
        luma = (code if shown else bare).copy()
        if shown and step == 0:
            self.arrivals.append(time.monotonic())
        return Frame(luma, self._due)

    def close(self) -> None:
        pass


def _sharp_code(rng: np.random.Generator, size: tuple[int, int]) -> Any:
    digits = f"952{rng.integers(10**9):09d}"
    look = Look(
        module=size[0] / _MODULES_ACROSS,
        blur=0.2,
        noise=_NOISE,
        angle=rng.uniform(-20, 20),
        surround=_COUNTER,
    )
    return render(encode(Symbology.EAN_13, f"{digits}{check_digit(digits)}"), look, size=size)


def _delays_ms(arrivals: list[float], rises: list[float]) -> list[float]:
    """An item with no beep before the next one counts as infinitely late."""
    rises = [*rises, math.inf]
    following = (rises[bisect.bisect(rises, arrival)] for arrival in arrivals)
    spans = zip(arrivals, following, [*arrivals[1:], math.inf], strict=True)
    return [1000 * (rise - start) if rise < end else math.inf for start, rise, end in spans]


def _bare_syncs_ms(folder: Path, count: int) -> list[float]:
    """The disk's share, which differs most between machines."""
    times = []
    with (folder / "syncs").open("wb", buffering=0) as file:
        for _ in range(count):
            began = time.monotonic()
            file.write(bytes(8192))
            os.fdatasync(file)
            times.append(1000 * (time.monotonic() - began))
    return times


def _row(name: str, times: list[float], more: str = "") -> float:
    middle, p99, most = np.percentile(times, (50, 99, 100), method="higher")
    print(f"| {name} | {middle:.1f} | {p99:.1f} | {most:.1f} |{more}")
    return float(p99)


def frame_size(text: str) -> tuple[int, int]:
    width, height = map(int, text.split("x"))
    return width, height


@contextmanager
def _timed_beeps() -> Iterator[list[float]]:
    """When the buzzer's pin rose for a good read. Only then does the good LED follow it."""
    pins, change = SignalOptions(), MockPin._change_state
    beeps: list[float] = []
    rose = 0.0

    def timed_change(pin: Any, level: float) -> Any:
        nonlocal rose
        if level and pin.info.name == f"GPIO{pins.buzzer_pin}":
            rose = time.monotonic()
        elif level and pin.info.name == f"GPIO{pins.good_led_pin}":
            beeps.append(rose)
        return change(pin, level)

    with patch.object(MockPin, "_change_state", timed_change):
        yield beeps


def _stock(folder: Path, camera: _Camera) -> None:
    for picture in camera.codes:
        for code in decode(picture):
            Catalog(folder).put(product_from(code.text, "Sample", "1.00", Currency()))


def _run(args: argparse.Namespace, folder: Path, items: int, sections: _receivers.Sections) -> _Run:
    port, history = free_port(), History(folder)
    before = history.last_id() if history.exists() else 0
    with (
        viewer(port, math.inf, 0) if args.watched else nullcontext(),
        _timed_beeps() as beeps,
        Stop() as stop,
    ):
        camera = _Camera(items, args.size, stop)
        if args.kiosk:
            _stock(folder, camera)
        began = time.monotonic()
        run_daemon(folder, camera, stop, port, sections=sections)
        seconds = time.monotonic() - began
    if args.outputs and len(camera.arrivals) < items:
        sys.exit("interrupted")
    return _Run(_delays_ms(camera.arrivals, beeps), history.last_id() - before, seconds)


def _measure(args: argparse.Namespace) -> None:
    sections: _receivers.Sections = {"kiosk": {"mode": "basket"}} if args.kiosk else {}
    with scratch(args.folder) as folder:
        run, syncs = _run(args, folder, args.items, sections), _bare_syncs_ms(folder, args.items)
    print(f"{len(run.delays_ms)} items, {run.scans} scans\n")
    print("| Milliseconds | Median | p99 | Most |\n|---|--:|--:|--:|")
    p99 = _row("Frame to buzzer pin", run.delays_ms)
    _row("A bare sync on this disk", syncs)
    conclude(
        {f"p99 at most {_MOST_MS} ms": p99 <= _MOST_MS, "each item stored": run.scans == args.items}
    )


def _turns(items: int) -> Iterator[tuple[str, int]]:
    """A station and its number of items. Each round begins with another station."""
    names = list(_STATIONS)
    for done in range(0, items, _TURN):
        yield from ((name, min(_TURN, items - done)) for name in names)
        names.append(names.pop(0))


def _compare_outputs(args: argparse.Namespace) -> None:
    delays: dict[str, list[float]] = {name: [] for name in _STATIONS}
    stored, failed, rates = True, True, []
    for name, items in _turns(args.items):
        with scratch(args.folder) as folder, _STATIONS[name](folder) as sections:
            run = _run(args, folder, items, sections)
            delays[name] += run.delays_ms
            stored &= run.scans == items
            if name in _DEAD:
                log = (folder / "log").read_text()
                failed &= all(f"WARNING {output}: " in log for output in sections)
            elif name == _DRAINING:
                rates.append((Position(folder, "webhook").load() or 0) / run.seconds)
    ratios = {name: np.median(times) / np.median(delays[_BASE]) for name, times in delays.items()}
    print(
        f"{args.items} items each. The backlog drained at {np.median(rates):.0f} scans a second\n"
    )
    print("| Frame to buzzer pin, ms | Median | p99 | Most | Ratio of medians |")
    print("|---|--:|--:|--:|--:|")
    p99 = {name: _row(name, times, f" {ratios[name]:.2f} |") for name, times in delays.items()}
    targets = {"each item stored": stored, "each output with a dead receiver failed": failed}
    for name in _DEAD:
        targets[f"{name}: ratio at most {_UNCHANGED}"] = ratios[name] <= _UNCHANGED
        targets[f"{name}: p99 at most {_MOST_MS} ms"] = p99[name] <= _MOST_MS
    conclude(targets)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--items", type=int, default=500)
    parser.add_argument("--size", type=frame_size, default="1280x960")
    parser.add_argument("--watched", action="store_true", help="with the page open")
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--kiosk", action="store_true", help="with a basket")
    kinds.add_argument("--outputs", action="store_true", help="compare with dead receivers")
    args = parser.parse_args()
    (_compare_outputs if args.outputs else _measure)(args)


if __name__ == "__main__":
    main()
