"""Do memory, threads or descriptors grow? Runs the real daemon through half a million frames.

    python -m bench.soak [--frames 500000]

The simulated counter gives 640x480 frames with the times of a 30 fps camera, as fast as they are
decoded, and none is dropped. An item passes every 20 s of that time. Pictures are on, and a viewer
keeps coming and going.
"""

import math
import threading
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

import appliance.cli  # noqa: F401  What `scanstation run` has in memory counts too.
from appliance.capture.feed import LiveFeed, Numbered
from appliance.daemon import station
from appliance.daemon.stop import Stop
from appliance.history.records import History
from bench._station import conclude, free_port, parser_for, resident_mb, run_daemon, scratch, viewer
from hw.sim.counter import FPS, FRAMES_PER_PRODUCT, PRODUCTS, SimulatedCounter
from hw.sources.source import Frame

_MOST_MB = 250
# Megabytes by which the last tenth may lie above the third: 6 bytes a frame, in a full run.
_FLAT_MB = 2
# SQLite keeps, and reuses, a descriptor for each reader that has ever overlapped with another.
_SPARE_DESCRIPTORS = 2
_PARTS, _SETTLED_PART = 10, 2
_SAMPLES = 1000
_LISTS = "task", "fd"
_FRAMES_PER_ITEM = 20 * FPS
# Frames of the bare counter that fill the time between items, in rotation.
_BARE_FRAMES = 2
# Seconds for which the viewer stays, and stays away: long enough for the server to notice.
_STAY, _AWAY = 2.0, 4.0
# Few enough megabytes that old pictures have to make room.
_PICTURES_MB = 5


class _Sample(NamedTuple):
    megabytes: float
    threads: int
    descriptors: int


class _HurriedCounter:
    """A live source that gives its next frame as soon as the last has been taken."""

    name, live = "hurried counter", True

    def __init__(self, frames: int, stop: Stop) -> None:
        self.samples: list[_Sample] = []
        self.taken = 0
        self._frames, self._stop = frames, stop
        self._wanted = threading.Semaphore()
        singly = [replace(product, scene="held") for product in PRODUCTS]
        self._counter = SimulatedCounter(lambda: 0.0, lambda seconds: None, singly)
        self._bare: list[Frame] = []
        self._given = 0

    def open(self) -> None:
        self._counter.open()

    def read(self) -> Frame:
        while not (self._wanted.acquire(timeout=1) or self._stop.requested):
            pass
        number, self._given = self._given, self._given + 1
        if number % _FRAMES_PER_ITEM >= FRAMES_PER_PRODUCT:
            return Frame(self._bare[number % _BARE_FRAMES].luma.copy(), number / FPS)
        frame = self._counter.read()
        if number < _BARE_FRAMES:
            self._bare.append(frame)
        return Frame(frame.luma, number / FPS)

    def close(self) -> None:
        self._counter.close()

    def note_taken(self) -> None:
        self.taken += 1
        if self.taken % (self._frames // _SAMPLES) == 0:
            threads, descriptors = (len(list(Path("/proc/self", n).iterdir())) for n in _LISTS)
            self.samples.append(_Sample(resident_mb(), threads, descriptors))
        if self.taken >= self._frames:
            self._stop.requested = True
        self._wanted.release()


class _LockstepFeed(LiveFeed):
    def take(self, timeout: float) -> Numbered | None:
        numbered = super().take(timeout)
        if numbered is not None:
            assert isinstance(self._source, _HurriedCounter)
            self._source.note_taken()
        return numbered


def _report(samples: list[_Sample]) -> dict[str, bool]:
    """The viewer's sockets come and go, so a leak shows in the least of each tenth."""
    size = math.ceil(len(samples) / _PARTS)
    print("| Tenth | Resident MB, median | Most | Threads, least | Descriptors, least |")
    print("|--:|--:|--:|--:|--:|")
    rows = []
    for start in range(0, len(samples), size):
        megabytes, threads, descriptors = zip(*samples[start : start + size], strict=True)
        rows.append(row := _Sample(median(megabytes), min(threads), min(descriptors)))
        print(f"| {len(rows)} | {row[0]:.1f} | {max(megabytes):.1f} | {row[1]} | {row[2]} |")
    settled, last = rows[_SETTLED_PART], rows[-1]
    return {
        f"at most {_MOST_MB} MB": max(sample.megabytes for sample in samples) <= _MOST_MB,
        f"flat to {_FLAT_MB} MB": last.megabytes - settled.megabytes <= _FLAT_MB,
        "no more threads": last.threads <= settled.threads,
        "no more descriptors, but for SQLite's spares": (
            last.descriptors <= settled.descriptors + _SPARE_DESCRIPTORS
        ),
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--frames", type=int, default=500_000)
    args = parser.parse_args()
    if args.frames < 10 * _FRAMES_PER_ITEM:
        parser.error(f"--frames must be at least {10 * _FRAMES_PER_ITEM}")
    port, began = free_port(), time.monotonic()
    with (
        scratch(args.folder) as folder,
        viewer(port, _STAY, _AWAY) as visits,
        patch.object(station, "LiveFeed", _LockstepFeed),
        Stop() as stop,
    ):
        source = _HurriedCounter(args.frames, stop)
        run_daemon(folder, source, stop, port, pictures=True, pictures_mb=_PICTURES_MB)
        scans = History(folder).last_id()
    if source.taken < args.frames:
        parser.exit(1, f"stopped after {source.taken} frames\n")
    items = source.taken / _FRAMES_PER_ITEM
    print(
        f"{source.taken} frames, {math.ceil(items)} items, {scans} scans and {visits.value} visits"
        f" in {time.monotonic() - began:.0f} s ({time.process_time():.0f} s of CPU)\n"
    )
    busy = {"each item scanned once": math.floor(items) <= scans <= math.ceil(items)}
    conclude(_report(source.samples) | busy | {"the page was watched": visits.value > 0})


if __name__ == "__main__":
    main()
