"""Three small convolutional networks, whose weights `training.squares` makes from rendered codes.

The finder marks where a picture may hold a code. The aligner is shown one such place, and says
where the code's corners are, which way up it is and which layout it has. The spotter is the
aligner, trained on to tell any 2D code from print when it is far past reading.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from decoder._jit import Floats, Grey, kernel
from decoder._jit.vectors import filled, lesser, load, store
from decoder._matrix.sampling import UNIT_SQUARE, Points, Pyramid, interpolate, sides_of, view_of
from decoder._result import Symbology

WEIGHTS = Path(__file__).with_name("weights.npz")
# Each layer's size of filter, stride and channels. Only the finder pads its layers.
LAYERS = {
    "finder": ((4, 2, 16), (3, 2, 16), (3, 2, 32), (3, 1, 16), (3, 1, 16)),
    "aligner": (
        (6, 2, 16),
        (3, 2, 32),
        (3, 2, 64),
        (3, 1, 48),
        (5, 1, 128),
        (1, 1, 128),
        (1, 1, 64),
    ),
}
LAYERS["spotter"] = LAYERS["aligner"]
# Pixels from one of the finder's cells to the next, and the radius of code that it gives as 0.
CELL, RADIUS = 8, 12
# The finder takes the logarithm of grey, so that a shadow changes nothing.
LOGARITHMS = (3 * np.log(np.arange(256) / 128 + 0.1)).astype(np.float32)
# The aligner's picture has this side, of which the quadrilateral that it is asked about takes less.
SIDE, _INNER = 66, 46
# The points of a code that the aligner learns to place, and the unit of their errors.
OUTLINE = np.array([*UNIT_SQUARE, (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)])
SHIFT = 0.1
# Its outputs: those errors; the corner that is the code's top left; light on dark; each layout, and
# before those that there is no code.
SHIFTS, TURNS, INVERTED, KINDS = slice(16), slice(16, 20), 20, slice(21, 50)
# In place of the layouts, the spotter has each symbology in seven sizes, in modules of a mean side.
SPOTTED = Symbology.QR_CODE, Symbology.DATA_MATRIX, Symbology.AZTEC, Symbology.PDF417
SIZES = np.outer((21, 12, 15, 40), 1.2 ** np.arange(7))

_V, _U = ((np.indices((SIDE, SIDE)).reshape(2, -1) - (SIDE - 1) / 2) / _INNER + 0.5).astype("f4")
_LANES = 16


@kernel
def convolve(given: Floats, weights: Floats, bias: Floats, stride: int, margin: int) -> Floats:
    """One layer, rectified unless `margin` is negative. Planes are (height, width, channels).

    Four pixels are taken at a time, so that each weight is loaded less often.
    """
    size, run, channels = weights.shape
    height, width = (len(given) - size) // stride + 1, (given.shape[1] - size) // stride + 1
    edge, step, line = max(margin, 0), stride * given.shape[2], given.shape[1] * given.shape[2]
    out = np.zeros((height + 2 * edge, width + 2 * edge, channels), np.float32)
    values, factors, floor = given.ravel(), weights.ravel(), filled(1e30 * (margin < 0), _LANES)
    for y in range(height):
        row = out[y + edge, edge:].ravel()
        for x in range(0, width, 4):
            x1, x2, x3 = min(x + 1, width - 1), min(x + 2, width - 1), min(x + 3, width - 1)
            for lane in range(0, channels, _LANES):
                a = b = c = d = load(bias, lane, _LANES)
                for down in range(size):
                    top = (y * stride + down) * line
                    p, q = np.uint64(top + x * step), np.uint64(top + x1 * step)
                    r, s = np.uint64(top + x2 * step), np.uint64(top + x3 * step)
                    for at in range(run):
                        k = np.uint64(at)  # An unsigned index is not checked for its sign.
                        w = load(factors, (down * run + at) * channels + lane, _LANES)
                        a, b = a + w * values[p + k], b + w * values[q + k]
                        c, d = c + w * values[r + k], d + w * values[s + k]
                store(row, x * channels + lane, 0 - lesser(0 - a, floor))
                store(row, x1 * channels + lane, 0 - lesser(0 - b, floor))
                store(row, x2 * channels + lane, 0 - lesser(0 - c, floor))
                store(row, x3 * channels + lane, 0 - lesser(0 - d, floor))
    return out


@kernel
def finder_input(grey: Grey, logarithms: Floats) -> Floats:
    """With the picture's edge once more on each side."""
    height, width = grey.shape
    out = np.empty((height + 2, width + 2, 1), np.float32)
    for y in range(height + 2):
        row = grey[min(max(y - 1, 0), height - 1)]
        for x in range(width + 2):
            out[y, x, 0] = logarithms[row[min(max(x - 1, 0), width - 1)]]
    return out


def aligner_input(pyramid: Pyramid, corners: Points) -> Floats:
    """A quadrilateral and what is round it, in standard deviations of the grey within it."""
    pixel = 1.4 * math.sqrt(math.prod(sides_of(corners))) / _INNER
    levels = interpolate(*pyramid.coarsest(view_of(corners), pixel), _U, _V).reshape(SIDE, SIDE, 1)
    within = levels[SIDE // 4 : -SIDE // 4, SIDE // 4 : -SIDE // 4].ravel()
    mean = float(within.sum()) / len(within)
    deviation = math.sqrt(max(float(within @ within) / len(within) - mean**2, 0)) + 2
    return np.asarray(np.tanh((levels - mean) * (0.25 / deviation)) * 4)


@cache
def _weights_of(name: str) -> list[tuple[Floats, Floats, int]]:
    with np.load(WEIGHTS) as stored:
        return [
            (stored[f"{name}{at}"].astype("f4"), stored[f"{name}{at}_bias"].astype("f4"), stride)
            for at, (_, stride, _) in enumerate(LAYERS[name])
        ]


def evaluate(name: str, planes: Floats) -> Floats:
    """What a network makes of its input."""
    *hidden, last = _weights_of(name)
    for layer in hidden:
        planes = convolve(planes, *layer, int(name == "finder"))
    return convolve(planes, *last, -1)
