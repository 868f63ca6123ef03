"""Does time grow faster than the pixel count? Times rendered scenes beside zxing-cpp.

    python -m bench.scaling

Each scene is 640x480 at first, and is then enlarged or tiled to about 4 and 10 times the pixels.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import zxingcpp
from PIL import Image

import decoder
from bench.scenes import scene
from decoder import Symbology
from decoder._station import Grey
from decoder._synth import Look, encode, render

_SIZES = (640, 480), (1280, 960), (2024, 1518)
_REPEATS = 15
_CLUTTER = ("stripes", "text", "other symbology")


def _code(blur: float, size: tuple[int, int]) -> Grey:
    look = Look(module=size[0] / 240, blur=blur, noise=2, angle=8, surround=90)
    return render(encode(Symbology.EAN_13, "9521234500018"), look, size=size)


def _clutter(size: tuple[int, int]) -> Grey:
    """Things that look like codes, edge to edge: the larger the frame, the more of them."""
    page, frames = Image.new("L", size, 128), (scene(0, index) for index in range(5000))
    tiles = (frame.image for frame in frames if frame.kind in _CLUTTER)
    for top in range(0, size[1], 160):
        for left in range(0, size[0], 320):
            page.paste(Image.fromarray(next(tiles)), (left, top))
    return np.array(page)


def _empty(size: tuple[int, int]) -> Grey:
    return np.random.default_rng(0).normal(90, 2, size[::-1]).astype(np.uint8)


def _seconds(read: Callable[[Grey], object], image: Grey) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        read(image)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def main() -> None:
    kinds = ("EAN13", "EAN8", "UPCA", "UPCE", "Code128")
    formats = zxingcpp.BarcodeFormats([getattr(zxingcpp.BarcodeFormat, kind) for kind in kinds])
    peer = partial(zxingcpp.read_barcodes, formats=formats)
    scenes = {
        "empty": _empty,
        "sharp": partial(_code, 0.2),
        "blurred": partial(_code, 1.0),
        "clutter": _clutter,
    }
    print("| Scene | 4x the pixels | 10x | Against zxing-cpp at 1x, 4x, 10x |\n|---|--:|--:|--:|")
    for name, draw in scenes.items():
        images = [draw(size) for size in _SIZES]
        ours, theirs = np.array(
            [(_seconds(decoder.decode, i), _seconds(peer, i)) for i in images]
        ).T
        ratios = ", ".join(f"{ratio:.2f}" for ratio in ours / theirs)
        print(f"| {name} | {ours[1] / ours[0]:.1f}x | {ours[2] / ours[0]:.1f}x | {ratios} |")


if __name__ == "__main__":
    main()
