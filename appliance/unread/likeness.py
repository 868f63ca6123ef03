"""Tells bars from a line of letters, which the locator finds too."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from decoder._station import Corners, Grey, height, length

# An outline is sampled in this many columns, and in three bands of this many rows.
_COLUMNS, _BAND = 192, 2
# Slopes are taken over so many columns that blurred bars outdo noise, and sharp ones do not alias.
_SLOPE = np.repeat(np.array([1, -1], np.float32), 5)
# Columns by which the bands may be shifted: an outline is never quite square to its bars.
_SLANT = 6
# The least height of bars, and the most of it that is sampled, as shares of their length.
_LOWEST, _SAMPLED = 0.18, 0.24
# The least correlation of the slopes in the top band with those in the bottom one.
_ALIKE = 0.8
# Even a ruined code turns between light and dark this often, by this share of its mean slope.
_FEWEST_TURNS, _CLEAR = 8, 0.3


def are_bars(luma: Grey, outline: Corners) -> bool:
    """Bars are many, and the same at their top as at their foot."""
    if height(outline) < _LOWEST * length(outline):
        return False
    top, middle, foot = (np.correlate(band, _SLOPE) for band in _bands(luma, outline))
    beside, foot = top[_SLANT:-_SLANT], foot[_SLANT:-_SLANT]
    if np.correlate(top, foot).max() < _ALIKE * np.sqrt((beside @ beside + 1) * (foot @ foot + 1)):
        return False
    is_rising = middle[np.abs(middle) > _CLEAR * np.abs(middle).mean()] > 0
    return bool(np.count_nonzero(is_rising[1:] != is_rising[:-1]) >= _FEWEST_TURNS)


def _bands(luma: Grey, outline: Corners) -> NDArray[np.float32]:
    a, b, c, d = (complex(*corner) for corner in outline)
    start, end = (a + d) / 2, (b + c) / 2
    half = 0.5j * (end - start) * min(height(outline) / length(outline), _SAMPLED)
    quad = start - half, start + half, end + half, end - half
    patch = Image.fromarray(luma).transform(
        (_COLUMNS, 3 * _BAND),
        Image.Transform.QUAD,
        [at for point in quad for at in (point.real, point.imag)],
        Image.Resampling.BILINEAR,
    )
    return np.asarray(patch.reduce((1, _BAND)), np.float32)
