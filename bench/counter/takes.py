"""One take of a scene through the frame reader, and its score."""

import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bench.counter.camera import Conditions, Script, film
from bench.counter.counting import scans_in, tally
from bench.counter.scenes import SCENES
from hw.sources.source import Frame

CONDITIONS = {
    "plain": Conditions(),
    "crowd": Conditions(crowd=True),
    "wobble": Conditions(wobble=10),
    "exposure": Conditions(exposure=True),
    "flicker": Conditions(flicker=0.3),
    "slow": Conditions(fps=10),
}


def shoot(scene: str, condition: str, seed: int, take: int) -> tuple[Script, Iterator[Frame]]:
    rng = np.random.default_rng([seed, take, zlib.crc32(f"{scene} {condition}".encode())])
    script = SCENES[scene](rng)
    return script, film(script, CONDITIONS[condition], rng)


def run_take(
    scene: str, condition: str, seed: int, take: int = 0, config: Path | None = None
) -> Counter[str]:
    script, frames = shoot(scene, condition, seed, take)
    return tally(script.due, (code.text for code in scans_in(frames, config)))
