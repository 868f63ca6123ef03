"""Is one item one scan, with real print? Slides the photos of the set `vga` past the camera.

    python -m bench.counter.photos --takes 100

The motion is simulated. A photo stops, passes without a stop, or is half hidden by a hand for
0.7 s. Every fifth take has two equal items.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np
from PIL import Image

from bench.counter.camera import Conditions, Layer, Pose, Script, eased, film
from bench.counter.counting import parser_for, report, scans_in, tally
from bench.counter.props import Rng, hand
from bench.counter.scenes import START
from bench.photos import cache
from bench.photos.codes import code_of
from bench.photos.sets import SETS

_SET = SETS["vga"]
_MOTIONS = "stops", "passes", "stops", "hidden"
# A photo fills the picture, so it is out of sight only this far from the middle.
_ASIDE = 780
# Seconds for the way in or out, and of bare counter after an item.
_SLIDE, _GAP = 0.35, 0.8


def _script(photo: Image.Image, digest: str, motion: str, items: int, rng: Rng) -> Script:
    layers, start = [], START
    for _ in range(items):
        pause = {"stops": rng.uniform(0.2, 1.3), "passes": 0, "hidden": 1.3}[motion]
        there, end = start + _SLIDE, start + 2 * _SLIDE + pause
        held = [(there, Pose(320, 240)), (there + pause, Pose(324, 237))] if pause else []
        path = eased((start, Pose(320 - _ASIDE, 240)), *held, (end, Pose(320 + _ASIDE, 240)))
        layers.append(Layer(photo, path))
        if motion == "hidden":
            keys = (0.2, 900), (0.3, 490), (1.0, 490), (1.1, 900)
            reach = eased(*((there + time, Pose(x, 240)) for time, x in keys))
            layers.append(Layer(hand(rng, (340, 700)), reach))
        start = end + _GAP
    return Script(start, layers, {digest: items})


def _takes(args: argparse.Namespace) -> Iterator[tuple[str, str, Counter[str]]]:
    photos = [photo for photo in _SET.photos if len(photo.digests) == 1]
    folder = cache.folder_with(photos, args)
    for take in range(args.takes):
        rng, motion = np.random.default_rng([args.seed, take]), _MOTIONS[take % len(_MOTIONS)]
        photo = photos[rng.integers(len(photos))]
        picture = Image.fromarray(_SET.picture(folder, photo, args.seed))
        script = _script(picture, *photo.digests, motion, 1 + (take % 5 == 4), rng)
        scans = scans_in(film(script, Conditions(), rng), args.config)
        digests = (code_of(code.symbology, code.text).digest for code in scans)
        yield motion, f"{photo.file}, take {take}", tally(script.due, digests)


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("--takes", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    cache.add_options(parser)
    return report("motion", _takes(parser.parse_args()))


if __name__ == "__main__":
    sys.exit(main())
