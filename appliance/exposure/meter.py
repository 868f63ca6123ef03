"""Measures the light in a frame: on a label's paper, and over the whole picture."""

import numpy as np
from numpy.typing import NDArray

from decoder._station import Corners, Grey
from hw.sources.exposure import LIGHT

Light = NDArray[np.float64]

# The grey level from which a pixel counts as clipped. It may hide any light, and is given this
# much, in shares of full scale: enough for a few corrections to undo any overexposure.
_CLIPPED, CLIPPED_LIGHT = 250, 1.5
# Where an outline is sampled, across and along its bars. It takes in part of the quiet zones, which
# under heavy blur are the only paper that is still white.
_ACROSS, _ALONG = np.linspace(-0.06, 1.06, 64)[:, None], np.linspace(0.1, 0.9, 8)[:, None, None]
# The percentile of those samples that is paper. It counts for at most twice the second one, so that
# a spot of glare does not put the rest of the label in the dark.
_PAPER, _SPACES = 93, 70
# The whole picture is sampled at about this many points on its shorter side.
_GRID = 24


def _levels_under(luma: Grey, corners: Corners) -> Grey:
    """Rows of samples across the bars of an outline."""
    first, second, third, last = np.array(corners)
    starts, ends = first + _ALONG * (last - first), second + _ALONG * (third - second)
    points = np.rint(starts + _ACROSS * (ends - starts)).astype(np.intp)
    height, width = luma.shape
    return np.asarray(luma[points[..., 1].clip(0, height - 1), points[..., 0].clip(0, width - 1)])


class Meter:
    """Turns a camera's grey levels back into light, in shares of its full scale."""

    def __init__(self, tone_curve: tuple[int, ...]) -> None:
        levels = np.arange(256).clip(1)  # Nothing is quite black, so that all light can divide.
        self._light: Light = np.interp(levels, tone_curve, LIGHT)
        self._light[_CLIPPED:] = CLIPPED_LIGHT

    def paper(self, luma: Grey, corners: Corners) -> float:
        ranked = np.sort(_levels_under(luma, corners), axis=None)
        paper, spaces = (
            self._light[ranked[ranked.size * rank // 100]] for rank in (_PAPER, _SPACES)
        )
        return float(min(paper, 2 * spaces))

    def grid(self, luma: Grey) -> Light:
        step = max(min(luma.shape) // _GRID, 1)
        return self._light[luma[step // 2 :: step, step // 2 :: step]]
