"""Takes grey levels from within a quadrilateral of a picture, as if it were seen from the front."""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, kernel

# Rows of (x, y). Those of a quadrilateral run clockwise from its top left.
Points = NDArray[np.float64]
Matrix = NDArray[np.float64]

UNIT_SQUARE = np.array([(0.0, 0.0), (1, 0), (1, 1), (0, 1)])
# Pixels of the shorter side under which a picture is not halved again.
_SMALLEST = 32


@kernel
def halved(grey: Grey) -> Grey:
    """The means of blocks of four pixels."""
    half = np.empty((grey.shape[0] // 2, grey.shape[1] // 2), np.uint8)
    for y in range(len(half)):
        upper, lower, row = grey[2 * y], grey[2 * y + 1], half[y]
        for x in range(len(row)):
            left = np.uint16(upper[2 * x]) + np.uint16(lower[2 * x])
            right = np.uint16(upper[2 * x + 1]) + np.uint16(lower[2 * x + 1])
            row[x] = np.uint16(left + right + 2) >> 2
    return half


@kernel
def interpolate(grey: Grey, view: Matrix, u: Floats, v: Floats) -> Floats:
    """The levels where a homography takes these points. The picture's edge goes on for ever."""
    a, b, c = np.float32(view[0, 0]), np.float32(view[0, 1]), np.float32(view[0, 2])
    d, e, f = np.float32(view[1, 0]), np.float32(view[1, 1]), np.float32(view[1, 2])
    g, h, i = np.float32(view[2, 0]), np.float32(view[2, 1]), np.float32(view[2, 2])
    zero, bottom, right = np.float32(0), len(grey) - 2, grey.shape[1] - 2
    levels, ys = np.empty_like(u), np.empty_like(u)
    for at in range(len(u)):
        scale = np.float32(1) / max(g * u[at] + h * v[at] + i, np.float32(1e-3))
        levels[at] = min(max((a * u[at] + b * v[at] + c) * scale, zero), np.float32(right + 1))
        ys[at] = min(max((d * u[at] + e * v[at] + f) * scale, zero), np.float32(bottom + 1))
    for at in range(len(u)):
        x, y = max(min(int(levels[at]), right), 0), max(min(int(ys[at]), bottom), 0)
        across, down = levels[at] - np.float32(x), ys[at] - np.float32(y)
        upper, lower = np.float32(grey[y, x]), np.float32(grey[y + 1, x])
        upper += across * (np.float32(grey[y, x + 1]) - upper)
        lower += across * (np.float32(grey[y + 1, x + 1]) - lower)
        levels[at] = upper + down * (lower - upper)
    return levels


class Pyramid:
    """A picture of at least 2 by 2 pixels, and its halves, quarters and so on."""

    def __init__(self, grey: Grey) -> None:
        self.levels = [grey]
        while min(self.levels[-1].shape) >= _SMALLEST:
            self.levels.append(halved(self.levels[-1]))

    def coarsest(self, view: Matrix, pixel: float) -> tuple[Grey, Matrix]:
        """The last level whose pixels are no larger than `pixel`, and a homography made for it."""
        level = min(int(math.log2(max(pixel, 1))), len(self.levels) - 1)
        scale, shift = 0.5**level, (0.5**level - 1) / 2
        return self.levels[level], np.array(
            [[scale, 0, shift], [0, scale, shift], [0, 0, 1]]
        ) @ view


def view_of(corners: Points) -> Matrix:
    """The homography that takes the unit square to a quadrilateral."""
    (x0, y0), (x1, y1), (x2, y2), (x3, y3) = corners.tolist()
    x, y = x0 - x1 + x2 - x3, y0 - y1 + y2 - y3
    area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2) or 1.0
    g, h = (x * (y3 - y2) - y * (x3 - x2)) / area, (y * (x1 - x2) - x * (y1 - y2)) / area
    across, down = (x1 - x0 + g * x1, y1 - y0 + g * y1, g), (x3 - x0 + h * x3, y3 - y0 + h * y3, h)
    return np.array([across, down, (x0, y0, 1)]).T


def projected(view: Matrix, points: Points) -> Points:
    """Where a homography takes these points."""
    mapped = points @ view[:, :2].T + view[:, 2]
    return np.asarray(mapped[:, :2] / mapped[:, 2:])


def sides_of(corners: Points) -> tuple[float, float]:
    """The mean width and height of a quadrilateral."""
    a, b, c, d = corners.tolist()
    return (math.dist(a, b) + math.dist(d, c)) / 2, (math.dist(a, d) + math.dist(b, c)) / 2
