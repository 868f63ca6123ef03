"""A patch of bars turned upright, and parted from its neighbours."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from decoder._geometry import centre, height, length
from decoder._jit import Grey
from decoder._result import Corners, Point

# An outline may be that of a part of the code. The strip is this many times as long and as high.
_LONGER, _HIGHER = 4.0, 3.0
# An outline counts as at least this high for its length: a read may rest on two rows of pixels.
_LEAST_HEIGHT = 0.2
# Pixels that an outline must span in the frame to hold a code.
_SMALLEST = 5
# A row or column has bars in it if its edges are this strong, as a share of the outline's.
_ROW_EDGES, _COLUMN_EDGES = 0.4, 0.5
# Between two labels most rows are blank, so a row also needs this share of the strongest one's.
_BLANK = 0.15
# These are in mean widths of a bar or space, which is 1.5 to 2.3 modules. A symbol ends at a gap
# higher than the 3 modules between its rows, or wider than its widest space of 9.
_ROW_GAP, _COLUMN_GAP = 1.8, 5.5
# A tilt under this, in radians, is left as it is. Resampling would only blur the bars.
_UPRIGHT = 0.005


@dataclass(frozen=True)
class Strip:
    """`origin` is its first pixel's place in the frame, and `across` and `down` lead to the next.

    `margin` pixels at each end lie beyond the bars.
    """

    pixels: Grey
    origin: complex
    across: complex
    down: complex
    margin: int

    def widened(self) -> "Strip":
        """Twice as wide. zxing-cpp measures bars in whole pixels, too coarse for narrow ones."""
        rows, columns = self.pixels.shape
        wide = Image.fromarray(self.pixels).resize((2 * columns, rows), Image.Resampling.BICUBIC)
        return Strip(np.asarray(wide), self.origin, self.across / 2, self.down, 2 * self.margin)

    def in_frame(self, x: float, y: float) -> Point:
        place = self.origin + x * self.across + y * self.down
        return place.real, place.imag

    def outline(self, left: float, right: float) -> Corners:
        top, bottom, at = 0, len(self.pixels), self.in_frame
        return at(left, top), at(right, top), at(right, bottom), at(left, bottom)


def isolate(luma: Grey, outline: Corners) -> Strip | None:
    """The unbroken block of bars at the middle of an outline. Beyond the frame it shows paper."""
    long, patch = length(outline), _under(luma, outline)
    if min(*patch.shape, long) < _SMALLEST:
        return None
    high, reach = max(height(outline), _LEAST_HEIGHT * long), math.hypot(*luma.shape)
    size = round(min(_LONGER * max(long, high), reach)), round(min(_HIGHER * high + long, reach))
    step = _direction_across(patch)
    corner = complex(*centre(outline)) - complex(*size) / 2 * step
    origin = complex(round(corner.real), round(corner.imag))
    matrix = step.real, -step.imag, origin.real, step.imag, step.real, origin.imag
    upright = Image.fromarray(luma).transform(
        size, Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC, fillcolor=int(patch.max())
    )
    pixels = np.asarray(upright)
    rows, columns = _middle(size[1], height(outline)), _middle(size[0], long)
    run = _mean_run(pixels[rows, columns])
    if (block := _block(pixels, rows, columns, run)) is None:
        return None
    (rows, columns), margin = block, math.ceil(_COLUMN_GAP * run)
    left, right = max(columns.start - margin, 0), columns.stop + margin
    origin += complex(left, rows.start) * step
    return Strip(pixels[rows, left:right].copy(), origin, step, step * 1j, margin)


def _under(luma: Grey, outline: Corners) -> Grey:
    points, margin = np.array(outline), _LEAST_HEIGHT * length(outline) / 4
    left, top = np.maximum(points.min(0) - margin, 0).astype(int)
    right, bottom = np.maximum(points.max(0) + margin + 1, 0).astype(int)
    return luma[top:bottom, left:right]


def _direction_across(patch: Grey) -> complex:
    """The step of one pixel across the bars, by their gradients."""
    shades = patch.astype(np.float32)
    # Scharr's weights: plain differences misjudge the angle of narrow bars by degrees.
    across, down = shades[:, 2:] - shades[:, :-2], shades[2:] - shades[:-2]
    x = 3 * (across[:-2] + across[2:]) + 10 * across[1:-1]
    y = 3 * (down[:, :-2] + down[:, 2:]) + 10 * down[:, 1:-1]
    angle = math.atan2(2 * (x * y).sum(), (x * x - y * y).sum()) / 2
    tilt = math.remainder(angle, math.pi / 2)
    return cmath.rect(1, angle - tilt if abs(tilt) < _UPRIGHT else angle)


def _block(pixels: Grey, rows: slice, columns: slice, run: float) -> tuple[slice, slice] | None:
    """Grow or shrink a box at the middle to the gaps around its bars."""
    edges = np.abs(np.diff(pixels.astype(np.int16), axis=1))
    # Twice: the box may reach into a neighbour, whose rows then count at first.
    for _ in range(2):
        strength = edges[:, columns].mean(1)
        least = max(_ROW_EDGES * np.median(strength[rows]), _BLANK * strength[rows].max())
        rows = _stretch(strength > least, _ROW_GAP * run)
        if rows.start == rows.stop:
            return None
        strength = edges[rows].mean(0)
        columns = _stretch(strength > _COLUMN_EDGES * strength[columns].mean(), _COLUMN_GAP * run)
        if columns.start == columns.stop:
            return None
    return rows, columns


def _middle(whole: int, part: float) -> slice:
    half = max(round(part / 2), 1)
    return slice(max(whole // 2 - half, 0), whole // 2 + half)


def _mean_run(rows: Grey) -> float:
    """The mean width of a bar or space, in pixels."""
    dark = rows < rows.mean(1, keepdims=True)
    changes = np.count_nonzero(dark[:, 1:] != dark[:, :-1], axis=1)
    return len(rows[0]) / max(float(np.median(changes)), 1)


def _stretch(marked: NDArray[np.bool_], gap: float) -> slice:
    """The marked places that are joined to the middle one by no more than gaps of this size."""
    places = np.flatnonzero(marked)
    for group in np.split(places, np.flatnonzero(np.diff(places) > gap + 1) + 1):
        if len(group) and group[0] <= len(marked) // 2 <= group[-1]:
            return slice(int(group[0]), int(group[-1]) + 1)
    return slice(0, 0)
