"""One take of a scene through the frame reader, and its score."""

import zlib
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader
from bench.counter.camera import Conditions, Script, film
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


def shoot(
    scene: str, condition: str, seed: int, take: int
) -> tuple[Script, Iterator[NDArray[np.uint8]]]:
    rng = np.random.default_rng([seed, take, zlib.crc32(f"{scene} {condition}".encode())])
    script = SCENES[scene](rng)
    return script, film(script, CONDITIONS[condition], rng)


def run_take(scene: str, condition: str, seed: int, take: int = 0) -> Counter[str]:
    """The number of items, and of those missed, doubled and wrong."""
    script, frames = shoot(scene, condition, seed, take)
    reader, fps = FrameReader(), CONDITIONS[condition].fps
    due, got = Counter(script.due), Counter[str]()
    for number, luma in enumerate(frames):
        reading = reader.read(Numbered(number, Frame(luma, number / fps)))
        got.update(code.text for code in reading.scans)
    extra = got - due
    wrong = sum(count for text, count in extra.items() if text not in due)
    return Counter(
        items=due.total(), missed=(due - got).total(), doubled=extra.total() - wrong, wrong=wrong
    )
