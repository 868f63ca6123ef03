"""How long from the arrival of a sharp frame to the buzzer's pin? Decoding and commit included.

    python -m bench.latency [--items 500] [--size 1280x960] [--watched]

The real daemon on mock pins, with a camera that keeps to 30 fps. The time runs from the moment at
which the camera hands over the first frame of an item to the moment at which the pin goes high.
"""

import bisect
import math
import os
import time
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from gpiozero.pins.mock import MockPin

from appliance.history import History
from appliance.stop import Stop
from bench._station import conclude, free_port, parser_for, run_daemon, scratch, viewer
from decoder import Symbology
from decoder._encode import encode
from decoder._gs1 import check_digit
from decoder._render import Look, render
from hw.signals import SignalOptions
from hw.source import Frame

_MOST_MS = 15
_FPS = 30
# Frames for each item, and how many of them show it. A beep is over before the next item comes.
_PERIOD, _SHOWN = 9, 2
# Bare frames at first, while the ready signal sounds.
_LEAD_IN = 4 * _PERIOD
_CODES = 16
_COUNTER, _NOISE = 90, 2
_MODULES_ACROSS = 240


class _Camera:
    name, live = "paced camera", True

    def __init__(self, items: int, size: tuple[int, int], stop: Stop) -> None:
        self.arrivals: list[float] = []
        self._items, self._stop = items, stop
        rng = np.random.default_rng(0)
        self._bare = rng.normal(_COUNTER, _NOISE, (2, *size[::-1])).astype(np.uint8)
        self._codes = [_sharp_code(rng, size) for _ in range(_CODES)]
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
        shown = 0 <= item < self._items and step < _SHOWN
        luma = (self._codes[item % _CODES] if shown else self._bare[self._number % 2]).copy()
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


def _row(name: str, times: list[float]) -> float:
    middle, p99, most = np.percentile(times, (50, 99, 100), method="higher")
    print(f"| {name} | {middle:.1f} | {p99:.1f} | {most:.1f} |")
    return float(p99)


def frame_size(text: str) -> tuple[int, int]:
    width, height = map(int, text.split("x"))
    return width, height


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--items", type=int, default=500)
    parser.add_argument("--size", type=frame_size, default="1280x960")
    parser.add_argument("--watched", action="store_true", help="with the page open")
    args = parser.parse_args()
    port, buzzer, change = free_port(), f"GPIO{SignalOptions().buzzer_pin}", MockPin._change_state
    rises: list[float] = []

    def timed_change(pin: Any, level: float) -> Any:
        if level and pin.info.name == buzzer:
            rises.append(time.monotonic())
        return change(pin, level)

    with (
        scratch(args.folder) as folder,
        viewer(port, math.inf, 0) if args.watched else nullcontext(),
        patch.object(MockPin, "_change_state", timed_change),
        Stop() as stop,
    ):
        camera = _Camera(args.items, args.size, stop)
        run_daemon(folder, camera, stop, port)
        scans, syncs = History(folder).last_id(), _bare_syncs_ms(folder, args.items)
    print(f"{len(camera.arrivals)} items, {scans} scans\n")
    print("| Milliseconds | Median | p99 | Most |\n|---|--:|--:|--:|")
    p99 = _row("Frame to buzzer pin", _delays_ms(camera.arrivals, rises))
    _row("A bare sync on this disk", syncs)
    conclude(
        {f"p99 at most {_MOST_MS} ms": p99 <= _MOST_MS, "each item stored": scans == args.items}
    )


if __name__ == "__main__":
    main()
