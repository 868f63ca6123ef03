"""Do the other symbologies delay an EAN's beep, and how soon is a 2D code read?

    python -m bench.symbology_latency [--items 25] [--rounds 12] [--size 1280x960]

The real daemon on mock pins and a camera that keeps to 30 fps, as in bench.latency. Each round
starts it with no other symbology and with all of them, in alternating order. A patch moves over
the counter all the time, so that the worker never skips a frame as unchanged.
"""

import multiprocessing
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from appliance.daemon.stop import Stop
from appliance.history.records import History
from appliance.symbologies.options import NAMES
from bench._station import conclude, free_port, parser_for, resident_mb, run_daemon, scratch
from bench._symbols import laid, symbol
from bench.latency import _UNCHANGED, _Camera, _delays_ms, _row, _timed_beeps, frame_size
from hw.sources.source import Frame

_MODULES_ACROSS, _PATCH = 240, 64
# Frames that show a 2D code. The worker rests between looks, and can miss an EAN's two.
_MATRIX_SHOWN = 5
_NONE, _ALL = "EAN-13, none on", "EAN-13, all on"
_MATRICES = {"Data Matrix, all on": "DataMatrix", "QR, all on": "QRCode"}


class _BusyCamera(_Camera):
    """With a `form`, each item bears a 2D code in place of its EAN."""

    def __init__(self, items: int, size: tuple[int, int], stop: Stop, form: str | None) -> None:
        super().__init__(items, size, stop)
        self.memory, self._shade = 0.0, 0
        if form:
            self.shown = _MATRIX_SHOWN
            module, (x, y) = size[0] / _MODULES_ACROSS, np.divide(size, 2)
            # No serial number comes twice: that would be the same pack, hidden for a while.
            texts = (f"(01)09521234500018(17)270331(21){n}" for n in range(items))
            labels = (symbol(form, text, module, gs1=True) for text in texts)
            self.codes = [laid(self._bare[0], label, x, y, 15) for label in labels]

    def read(self) -> Frame:
        frame, self._shade = super().read(), 255 - self._shade
        frame.luma[:_PATCH, :_PATCH] = self._shade
        return frame

    def close(self) -> None:
        self.memory = resident_mb()


def _measure(name: str, items: int, size: tuple[int, int], parent: Path) -> Any:
    """The delays, the scans stored, and the resident megabytes. For a process of its own."""
    sections = {"symbologies": {"read": [] if name == _NONE else list(NAMES)}}
    with scratch(parent) as folder, _timed_beeps() as rises, Stop() as stop:
        camera = _BusyCamera(items, size, stop, _MATRICES.get(name))
        run_daemon(folder, camera, stop, free_port(), sections=sections)
        return _delays_ms(camera.arrivals, rises), History(folder).count(), camera.memory


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--items", type=int, default=25, help="in each start of the daemon")
    parser.add_argument("--rounds", type=int, default=12)
    parser.add_argument("--size", type=frame_size, default="1280x960")
    args = parser.parse_args()
    order = [name for n in range(args.rounds) for name in (_NONE, _ALL)[:: -1 if n % 2 else 1]]
    delays: dict[str, list[float]] = defaultdict(list)
    memory, stored = {}, 0
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for name in [*order, *_MATRICES, *_MATRICES]:
            job = pool.submit(_measure, name, args.items, args.size, args.folder)
            times, scans, memory[name] = job.result()
            delays[name] += times
            stored += scans
    print("| Frame to buzzer pin, milliseconds | Median | p99 | Most |\n|---|--:|--:|--:|")
    for name, times in delays.items():
        _row(name, times)
    print(f"\nResident memory with all on: {memory[_ALL] - memory[_NONE]:.0f} MB more")
    on, off = (np.percentile(delays[name], (50, 95), method="higher") for name in (_ALL, _NONE))
    print(f"All on to none on: {on[0] / off[0]:.2f} at the median, {on[1] / off[1]:.2f} at p95")
    conclude(
        {
            f"an EAN's median at most {_UNCHANGED} times as long": on[0] <= _UNCHANGED * off[0],
            "each item stored once": stored == sum(map(len, delays.values())),
        }
    )


if __name__ == "__main__":
    main()
