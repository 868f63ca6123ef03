"""What does tracking add to a 640x480 frame? Times it over the scenes, beside zxing-cpp's reading.

python -m bench.counter.timing
"""

import time
from collections.abc import Callable

import numpy as np
import zxingcpp

from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader, warm_up
from bench.counter.scenes import SCENES
from bench.counter.takes import shoot
from decoder._station import Grey, Sighting, method_named
from hw.sources.source import Frame

_PEER_EVERY = 10


def _seconds(scene: str, condition: str) -> tuple[list[float], list[float]]:
    """For each frame, the time outside the decoder, and for some the peer's."""
    survey, decoding, own, peer = method_named("auto").survey, [0.0], [], []

    def timed_survey(luma: Grey, in_time: Callable[[], bool]) -> list[Sighting]:
        began = time.thread_time()
        sightings = survey(luma, in_time)
        decoding[0] = time.thread_time() - began
        return sightings

    reader, frames = FrameReader(timed_survey), list(shoot(scene, condition, 1, 0)[1])
    for number, frame in enumerate(frames):
        numbered = Numbered(number, Frame(frame.luma.copy(), frame.time))
        decoding[0], began = 0.0, time.thread_time()
        reader.read(numbered)
        own.append(time.thread_time() - began - decoding[0])
    for frame in frames[::_PEER_EVERY]:
        began = time.thread_time()
        zxingcpp.read_barcodes(frame.luma, formats=zxingcpp.BarcodeFormat.EAN13)
        peer.append(time.thread_time() - began)
    return own, peer


def main() -> None:
    method_named("auto").warm_up()
    warm_up()
    print("| condition | mean ms | 99th percentile | mean against zxing-cpp |\n|---|--:|--:|--:|")
    for condition in "plain", "crowd":
        own, peer = map(np.concatenate, zip(*(_seconds(s, condition) for s in SCENES), strict=True))
        figures = 1000 * own.mean(), 1000 * np.percentile(own, 99), own.mean() / peer.mean()
        print(f"| {condition} |", " | ".join(f"{figure:.2f}" for figure in figures), "|")


if __name__ == "__main__":
    main()
