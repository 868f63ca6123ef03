"""Times the locating stage of the `hough` method, at the picture sizes of its paper.

    python -m bench.hough_locator

The status is 1 if one takes 100 ms or more, or if the code is not located.
"""

import sys
import timeit
from functools import partial

import zxingcpp

from decoder import Symbology
from decoder._methods.hough import warm_up
from decoder._methods.hough.locator import locate
from decoder._station import Grey
from decoder._synth import Look, encode, render

_SIZES = (352, 288), (1632, 1224)
_TARGET_MS = 100
_REPEATS = 15


def main() -> int:
    warm_up()
    print("| Picture | Locating, ms | Against a whole read by zxing-cpp |\n|---|--:|--:|")
    met = True
    for width, height in _SIZES:
        look = Look(module=width / 240, blur=0.2, noise=2, angle=8, surround=90)
        image = render(encode(Symbology.EAN_13, "9521234500018"), look, size=(width, height))
        ours, theirs = (
            1000 * sorted(timeit.repeat(call, number=1, repeat=_REPEATS))[_REPEATS // 2]
            for call in (partial(_located, image), partial(zxingcpp.read_barcodes, image))
        )
        met &= ours < _TARGET_MS and _located(image)
        print(f"| {width}x{height} | {ours:.1f} | {ours / theirs:.1f} |")
    return int(not met)


def _located(image: Grey) -> bool:
    """Whether a region covers the middle of the picture, where the code is."""
    middle = image.shape[1] / 2, image.shape[0] / 2
    return sum(region.covers(middle) for region in locate(image)) > 0


if __name__ == "__main__":
    sys.exit(main())
