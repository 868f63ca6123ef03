"""What do several frames read that one cannot, and is it ever wrong? Films random rendered codes.

    python -m bench.videos --clips 1000 --seed 1

Each code keeps its flaws and its blur as it moves. Noise and reflections change with every frame.
The status is 1 if any scan is wrong.
"""

import argparse
import multiprocessing
import sys
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader
from bench.scenes import random_look, random_product
from decoder._station import method_named
from decoder._synth import Look, encode, photograph, render
from hw.sources.source import Frame

_FRAMES, _FPS = 20, 30
# Modules moved in each frame, and kept clear around the label.
_SPEED, _ROOM = 2.3, 24
# Reflections on film change the contrast of each column of pixels by up to this share.
_MAX_RIPPLE = 0.25


def outcome_of(seed: int, index: int) -> str:
    """How one clip ends."""
    rng = np.random.default_rng([seed, index])
    symbology, text = random_product(rng)
    modules = encode(symbology, text)
    look = replace(random_look(rng), angle=rng.normal(0, 4))
    size = (
        round((len(modules) + 2 * _ROOM + _FRAMES * _SPEED) * look.module),
        round(70 * look.module),
    )
    reader, noise = FrameReader(), Look(noise=rng.uniform(1, 8))
    ripple = rng.uniform(0, _MAX_RIPPLE)
    for frame in range(_FRAMES):
        still = replace(look, noise=0, offset=((frame - _FRAMES / 2) * _SPEED * look.module, 0))
        clean = render(modules, still, size=size, rng=np.random.default_rng(index))
        lit = clean + (clean - np.median(clean[0])) * rng.normal(0, ripple, size[0])
        luma = photograph(lit.astype(np.float32), noise, rng)
        reading = reader.read(Numbered(frame, Frame(luma, frame / _FPS)))
        if any(code.text != text for code in reading.scans):
            return "wrong"
        if reading.scans:
            alone = any(sighting.code for sighting in reading.sightings)
            return "read from one frame" if alone else "read from several"
    return "not read"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--clips", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    method_named("auto").warm_up()
    with multiprocessing.Pool() as pool:
        outcomes = Counter(
            pool.map(partial(outcome_of, args.seed), range(args.clips), chunksize=20)
        )
    for outcome in "read from one frame", "read from several", "not read", "wrong":
        print(f"{outcome}: {outcomes[outcome]:,}")
    return int(outcomes["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
