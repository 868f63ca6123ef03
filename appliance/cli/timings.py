"""The measurements of `scanstation measure`, on rendered frames and the station's own parts."""

import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from appliance.capture.feed import Numbered
from appliance.core.errors import StationError
from appliance.history.records import Recorder
from decoder import Barcode, Symbology
from decoder._synth import Look, encode, render
from hw.sources.source import Frame

# Each scene's blur in modules. At 1.0 only the model reader gets the code.
SCENES = {"empty": None, "sharp": 0.2, "blurred": 1.0}
_TEXT = "2001234567893"
_FRAMES, _REPEATS, _COMMITS = 10, 5, 100
# A frame is this many modules wide, so a code takes two fifths of it.
_MODULES_ACROSS = 240
_COUNTER_GREY, _NOISE, _MOST_TILT = 90, 2, 20
# Linux counts resident memory in kibibytes.
_RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


class Start(NamedTuple):
    """The measured cost of starting the station.

    From the start of a process to its first stored scan, and its most resident bytes.
    """

    seconds: float
    memory: int


class Decoding(NamedTuple):
    """The measured cost of decoding a set of frames.

    The median time of each frame, and how many frames gave the code.
    """

    seconds: list[float]
    read: int


def start(folder: Path) -> Start:
    """A whole station with its page, on a picture, mock pins and a history of its own."""
    Image.fromarray(_frame("sharp", (640, 480), 0)).save(folder / "code.png")
    (config := folder / "settings.toml").write_text(
        '[station]\nsource = "code.png"\ndata_dir = "start"\n'
        '[signals]\nbackend = "mock"\n[web]\nport = 0\n'
    )
    command = [sys.executable, "-m", "appliance", "run", "--config", str(config)]
    began = time.perf_counter()
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(
            command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, stderr=log
        ) as station,
    ):
        assert station.stdout is not None
        scanned = station.stdout.readline()
        seconds = time.perf_counter() - began
        _, status, usage = os.wait4(station.pid, 0)
        station.returncode = os.waitstatus_to_exitcode(status)
    if station.returncode or not scanned:
        said = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
        raise StationError(f"the trial station failed with status {station.returncode}: {said}")
    return Start(seconds, usage.ru_maxrss * _RUSAGE_UNIT)


def commits(folder: Path) -> list[float]:
    """Seconds for each of a run of scans to reach the disk."""
    corner = 0.0, 0.0
    code = Barcode(
        text=_TEXT,
        symbology=Symbology.EAN_13,
        gtin=f"0{_TEXT}",
        addon=None,
        confidence=1.0,
        corners=(corner, corner, corner, corner),
    )
    seconds = []
    with closing(Recorder(folder / "commits", "measure")) as recorder:
        for frame in range(_COMMITS):
            began = time.perf_counter()
            recorder.add(code, frame)
            seconds.append(time.perf_counter() - began)
    return seconds


def decoding(scene: str, size: tuple[int, int]) -> Decoding:
    """As the scan loop does it, tracker included, but with no budget and no frame skipped."""
    from appliance.tracking.frame_reader import FrameReader

    medians, read = [], 0
    for seed in range(_FRAMES):
        frame, seconds = _frame(scene, size, seed), []
        for _ in range(_REPEATS):
            reader = FrameReader()
            began = time.perf_counter()
            reading = reader.read(Numbered(0, Frame(frame, 0.0)))
            seconds.append(time.perf_counter() - began)
        medians.append(float(np.median(seconds)))
        read += any(seen.code and seen.code.text == _TEXT for seen in reading.sightings)
    return Decoding(medians, read)


def _frame(scene: str, size: tuple[int, int], seed: int) -> NDArray[np.uint8]:
    rng = np.random.default_rng(seed)
    if (blur := SCENES[scene]) is None:
        return rng.normal(_COUNTER_GREY, _NOISE, size[::-1]).astype(np.uint8)
    look = Look(
        module=size[0] / _MODULES_ACROSS,
        blur=blur,
        noise=_NOISE,
        angle=rng.uniform(-_MOST_TILT, _MOST_TILT),
        surround=_COUNTER_GREY,
    )
    return render(encode(Symbology.EAN_13, _TEXT), look, size=size, rng=rng)
