"""Tells a code's mirror image, in a glossy counter or a pane, from a second pack."""

import cmath
import math

import numpy as np

from decoder._station import Corners, Grey

# A mirror image has at most this share of the code's contrast. Steel and varnish give less than
# half, and two packs side by side are lit alike.
_FAINT = 0.65
# It has the code's size within this share, and the mirrored direction within these degrees.
_SAME_SIZE, _SAME_DIRECTION = 0.3, 20.0
# A code is overexposed if its paper, which is this percentile, reaches this level. It has then lost
# contrast, and its mirror image is known by having at most this share of its brightness.
_PAPER, _OVEREXPOSED, _DIM = 75, 250, 0.85
_SAMPLES = 128


def is_reflection(one: Corners, other: Corners, luma: Grey) -> bool:
    """Whether either of two equal codes in a frame is the faint mirror image of the other."""
    (start, end), (other_start, other_end) = _axis(one), _axis(other)
    between = other_start + other_end - start - end
    if not (between and end - start):
        return False
    # The mirror stands midway, square to the line between the two.
    mirrored = -(end - start).conjugate() * between / between.conjugate()
    ratio = (other_end - other_start) / mirrored
    if abs(abs(ratio) - 1) > _SAME_SIZE or abs(math.degrees(cmath.phase(ratio))) > _SAME_DIRECTION:
        return False
    profiles = _profile(start, end, luma), _profile(other_start, other_end, luma)
    weak, strong = sorted(float(profile.std()) for profile in profiles)
    dim, bright = sorted(profiles, key=np.mean)
    is_overexposed = np.percentile(bright, _PAPER) >= _OVEREXPOSED
    return weak < _FAINT * strong or bool(is_overexposed and dim.mean() < _DIM * bright.mean())


def _axis(corners: Corners) -> tuple[complex, complex]:
    """The line through the middle of the bars, from the first to the last."""
    a, b, c, d = (complex(*corner) for corner in corners)
    return (a + d) / 2, (b + c) / 2


def _profile(start: complex, end: complex, luma: Grey) -> Grey:
    points = np.linspace(start, end, _SAMPLES)
    rows = np.clip(points.imag.round().astype(int), 0, luma.shape[0] - 1)
    columns = np.clip(points.real.round().astype(int), 0, luma.shape[1] - 1)
    return np.asarray(luma[rows, columns])
