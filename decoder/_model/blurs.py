"""The blurs that a fit can start from, and what each makes of an edge. Computed once."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._model.signal import SAMPLES, TAPS


class Blur(NamedTuple):
    """A Gaussian's standard deviation, a smear's length and a defocus disc's width, in modules."""

    sigma: float
    smear: float = 0.0
    disc: float = 0.0

    @property
    def kind(self) -> tuple[bool, bool]:
        """Whether it has a smear, and a disc."""
        return self.smear > 0, self.disc > 0

    @property
    def width(self) -> float:
        """The standard deviation of all three together."""
        return math.sqrt(self.sigma**2 + self.smear**2 / 12 + self.disc**2 / 16)


BLURS = (
    *(Blur(sigma) for sigma in (0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.45, 1.75)),
    *(Blur(0.35, smear=smear) for smear in (2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.2)),
    *(Blur(0.6, smear=smear) for smear in (2.5, 3.0, 3.5, 4.0, 5.0)),
    *(Blur(0.3, disc=disc) for disc in (3.0, 3.6, 4.2, 5.0, 6.0)),
)
WIDTHS = tuple(blur.width for blur in BLURS)
# The blur that a fit starts from when the edge reader could read the profile.
LIGHT = 1
# The blurs are worked out on a grid this fine, over this many modules each way.
_STEPS, _REACH = 32, 12
_PLACES = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 1) / _STEPS


def _box(width: float) -> Floats:
    box = np.clip((width / 2 - np.abs(_PLACES)) * _STEPS + 0.5, 0, 1)
    return np.trim_zeros(box / box.sum()) if width else np.ones(1, np.float32)


@cache
def _spread(blur: int, *boxes: float) -> Floats:
    """The picture of a thin line, further smoothed by boxes of these widths."""
    sigma, smear, disc = BLURS[blur]
    line = np.exp(-0.5 * (_PLACES / sigma) ** 2)
    if disc:
        line = np.convolve(
            line, np.sqrt(1 - np.linspace(-1, 1, int(disc * _STEPS) | 1) ** 2), "same"
        )
    for width in smear, *boxes:
        line = np.convolve(line, _box(width), "same")
    # Rounding clears the far tails: denormal numbers would slow every kernel that met them.
    return np.asarray(np.round(line * _STEPS / line.sum(), 5), np.float32)


def edge_slope(blur: int, places: Floats) -> Floats:
    """What the slope filter makes of one edge."""
    return np.asarray(np.interp(places, _PLACES, _spread(blur, 0.5, 0.5)), np.float32)


@cache
def taps(blur: int) -> Floats:
    """One side of the blur as a filter on the model's samples, without its centre."""
    line = _spread(blur, 1 / SAMPLES, 1 / SAMPLES)
    return np.interp(np.arange(1, TAPS + 1) / SAMPLES, _PLACES, line / SAMPLES).astype(np.float32)
