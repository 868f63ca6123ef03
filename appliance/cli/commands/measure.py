"""`scanstation measure`: how fast this machine starts, decodes and stores, and what to set."""

import argparse
import math
import platform
import statistics
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from appliance.cli.arguments import add_storage, print_result, settings_in_force
from appliance.core.disk import MEGABYTE
from appliance.core.errors import tell
from appliance.settings.sections import LONGEST_BUDGET_MS, Settings, StationOptions
from appliance.storage import database

_VGA = 640, 480
# The budget is this many times the slowest blurred frame: a real one has clutter to refuse too.
_HEADROOM = 3
_BUDGET_STEP_MS = 10
# A first start that takes this many times the second has compiled the decoder.
_COMPILED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)


def run(args: argparse.Namespace) -> int:
    from appliance.doctor.machine import Machine, nearest_existing
    from appliance.doctor.running import holds_folder

    settings = settings_in_force(args)
    if holds_folder(settings.station.folder, Machine()):
        tell("a station is running, which makes these figures worse")
    disk = nearest_existing(settings.station.folder)
    with (
        database.reported("measure in", disk),
        tempfile.TemporaryDirectory(prefix=".measure-", dir=disk) as folder,
    ):
        for line in _report(settings, Path(folder)):
            print_result([f"{line}\n"])
    return 0


def suggested_budget_ms(blurred: Sequence[float]) -> int:
    """Never under the default, which costs a quick machine nothing."""
    wanted = math.ceil(_HEADROOM * 1000 * max(blurred) / _BUDGET_STEP_MS) * _BUDGET_STEP_MS
    return min(max(wanted, StationOptions.frame_budget_ms), LONGEST_BUDGET_MS)


def _report(settings: Settings, folder: Path) -> Iterator[str]:
    from appliance.cli import timings

    yield f"Machine        {_model()}, Python {platform.python_version()}"
    # Before this process loads numba, since a small board has memory for only one compiler.
    tell("starting a station twice; if the decoder is not compiled, that takes minutes")
    first, warm = timings.start(folder), timings.start(folder)
    if first.seconds > _COMPILED * warm.seconds:
        yield f"First start    {first.seconds:.0f} s, in {first.memory / MEGABYTE:.0f} MB of memory"
    yield f"Warm start     {warm.seconds:.1f} s, in {warm.memory / MEGABYTE:.0f} MB of memory"
    commits = timings.commits(folder)
    yield (
        f"Synced commit  {1000 * statistics.median(commits):.1f} ms, at worst"
        f" {1000 * max(commits):.1f} ms, in {folder.parent}"
    )

    yield f"\n{'Frame':<19}{'Median':>10}{'Slowest':>11}{'Read':>9}{'Frames/s':>10}"
    for size in dict.fromkeys((_VGA, _frame_size(settings))):
        scenes = {scene: timings.decoding(scene, size) for scene in timings.SCENES}
        for scene, (seconds, read) in scenes.items():
            median = statistics.median(seconds)
            yield (
                f"{f'{size[0]}x{size[1]} {scene}':<19}{1000 * median:>7.2f} ms"
                f"{1000 * max(seconds):>8.2f} ms{f'{read}/{len(seconds)}':>9}{1 / median:>10.0f}"
            )

    blurred = scenes["blurred"].seconds
    rate = min(settings.camera.fps, 1 / statistics.median(blurred))
    yield (
        f"\nWith a blurred code in view at {size[0]}x{size[1]}, expect {rate:.3g} of the camera's"
        f" {settings.camera.fps} frames a second."
    )
    yield (
        f"Suggested: frame_budget_ms = {suggested_budget_ms(blurred)}"
        f" (it is {settings.station.frame_budget_ms})"
    )


def _frame_size(settings: Settings) -> tuple[int, int]:
    """As the Pi camera is set, taking the sensor for a 4:3 one. A grabber's is close to VGA."""
    camera = settings.camera
    if settings.station.source != "picamera":
        return _VGA
    return camera.width, camera.height or camera.width * 3 // 4


def _model() -> str:
    with suppress(OSError):
        return Path("/proc/device-tree/model").read_text(errors="replace").rstrip("\0")
    return platform.machine()
