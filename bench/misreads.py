"""How often is a read wrong? Decodes random rendered frames, from clean to past reading.

    python -m bench.misreads --frames 500000 --seed 1001

All linear symbologies are turned on. The frames come in turn from `scenes` and `harder_scenes`.
The status is 1 if any read is wrong.
"""

import argparse
import math
import multiprocessing
import sys
from bisect import bisect_right
from collections import Counter
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from bench.harder_scenes import harder_scene
from bench.scenes import Scene, scene
from decoder._station import LINEAR, Selection, as_grey, method_named

# Readings below a confidence of 0.5 are not returned, but add up over the frames of a video.
_BANDS = (0.0, 0.2, 0.3, 0.4, 0.5, 0.75, 0.9, 1.0)
_CERTAINTY = 0.95


class Reading(NamedTuple):
    """One code or guess. A wrong add-on makes it wrong."""

    text: str
    right: bool
    accepted: bool
    confidence: float


def frame_of(seed: int, index: int) -> Scene:
    """The frames come from both series in turn."""
    return (scene, harder_scene)[index % 2](seed, index // 2)


def selection_for(frame: Scene) -> Selection:
    """All linear symbologies, with the frame's options."""
    return Selection(LINEAR, frame.itf_length, code39_check=frame.code39_check)


def readings_of(seed: int, index: int) -> tuple[str, list[Reading]]:
    """The kind of one frame, and what was made of it."""
    frame = frame_of(seed, index)
    return frame.kind, readings_in(frame)


def readings_in(frame: Scene) -> list[Reading]:
    """What is made of a frame."""
    readings = []
    for sighting in method_named("auto", selection_for(frame)).survey(as_grey(frame.image)):
        if code := sighting.guess.code if sighting.guess else sighting.code:
            right = code.text == frame.text and code.addon in (None, frame.addon)
            readings.append(Reading(code.text, right, not sighting.guess, code.confidence))
    return readings


def upper_bound(wrong: int, trials: int) -> float:
    """The highest rate under which so few would be wrong 1 time in 20, by the Poisson law."""
    low, high = 0.0, 2.0 * wrong + 10
    for _ in range(50):
        mean = (low + high) / 2
        terms = (k * math.log(mean) - mean - math.lgamma(k + 1) for k in range(wrong + 1))
        low, high = (mean, high) if sum(map(math.exp, terms)) > 1 - _CERTAINTY else (low, mean)
    return high / trials


def _print_kinds(results: list[tuple[str, list[Reading]]]) -> None:
    print("| Frames of | Frames | Read | Wrong |\n|---|--:|--:|--:|")
    for kind, frames in Counter(kind for kind, _ in results).most_common():
        accepted = [[r.right for r in each if r.accepted] for of, each in results if of == kind]
        read, wrong = sum(map(any, accepted)), sum(each.count(False) for each in accepted)
        print(f"| {kind} | {frames:,} | {read:,} | {wrong} |")


def _print_bands(readings: list[Reading]) -> None:
    tally = Counter((bisect_right(_BANDS[1:-1], r.confidence), r.right) for r in readings)
    print("\n| Confidence | Readings | Wrong | Share wrong |\n|---|--:|--:|--:|")
    for band, (low, high) in enumerate(pairwise(_BANDS)):
        wrong, count = tally[band, False], tally[band, False] + tally[band, True]
        print(f"| {low} to {high} | {count:,} | {wrong} | {wrong / max(count, 1):.1%} |")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--frames", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=6)
    parser.add_argument("--processes", type=int, help="default: one for each core")
    args = parser.parse_args()
    method_named("auto", Selection(LINEAR)).warm_up()
    with multiprocessing.Pool(args.processes) as pool:
        results = pool.map(partial(readings_of, args.seed), range(args.frames), chunksize=200)
    readings = [reading for _, each in results for reading in each]
    _print_kinds(results)
    _print_bands(readings)
    wrong = 0
    for index, (kind, each) in enumerate(results):
        for reading in (r for r in each if r.accepted and not r.right):
            wrong += 1
            print(f"wrong: frame {index} ({kind}) as {reading.text!r} at {reading.confidence:.2f}")
    reads = max(sum(reading.accepted for reading in readings), 1)
    print(
        f"\n{wrong} wrong. With {_CERTAINTY:.0%} certainty, the rate is under 1 in"
        f" {1 / upper_bound(wrong, args.frames):,.0f} frames"
        f" and 1 in {1 / upper_bound(wrong, reads):,.0f} reads."
    )
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
