"""The one pass over the frame: halves it, and measures gradient direction on a coarse grid.

Each 2x2 block gives one pixel of the next level and two diagonal differences, p and q. Their
products, summed over a cell, are the structure tensor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, kernel, leaf

# A cell's side in pixels of its level.
CELL = 8
_BLOCKS = CELL // 2
# Added to a cell's energy, so that sensor noise on a flat surface has no direction.
# It equals a slope of about one and a half grey levels a pixel.
_ENERGY_FLOOR = 4.5 * _BLOCKS**2

# The planes of a level's cell grid. Direction is a doubled angle, so that both edges of a bar
# agree, and its length runs from 0 (none) to 1 (parallel edges only). The net slope, as a share
# of all slope, is small where edges of both signs cancel. Contrast is the root of the energy.
PLANES = 5
COS, SIN, NET_P, NET_Q, CONTRAST = range(PLANES)


class Pyramid(NamedTuple):
    """A picture, and `depth` more, each half the last, end to end in `halves`."""

    image: Grey
    halves: Grey
    depth: int


@kernel
def level_of(pyramid: Pyramid, level: int) -> Grey:
    """The picture, halved `level` times."""
    if level == 0:
        return pyramid.image
    (height, width), start = pyramid.image.shape, 0
    for finer in range(1, level):
        start += (height >> finer) * (width >> finer)
    height, width = height >> level, width >> level
    return pyramid.halves[start : start + height * width].reshape(height, width)


@leaf
def _fetch(image: Grey, top: int, lines: Grey) -> None:
    """Copy the pixels of one row of cells, repeating the picture's last row and column."""
    width = min(image.shape[1], lines.shape[1])
    for y in range(CELL):
        row, line = image[min(top + y, len(image) - 1)], lines[y]
        for x in range(width):
            line[x] = row[x]
        for x in range(width, len(line)):
            line[x] = row[width - 1]


@leaf
def _halve_rows(pairs: NDArray[np.uint16], half: Grey) -> None:
    """Two pixels are read as one little-endian number."""
    for y in range(len(half)):
        for x in range(half.shape[1]):
            a, b = pairs[2 * y, x], pairs[2 * y + 1, x]
            half[y, x] = np.uint16((a & 255) + (a >> 8) + (b & 255) + (b >> 8) + 2) >> 2


@leaf
def _difference(first: np.uint32, at: int, second: np.uint32, other: int) -> np.float32:
    """A byte of one number less a byte of another."""
    return np.float32(np.int32((first >> 8 * at & 255) - (second >> 8 * other & 255)))


@leaf
def _sum_blocks(quads: NDArray[np.uint32], sums: Floats) -> None:
    """For each half of a cell: pp, qq, pq, p and q. Four pixels are read as one number."""
    for x in range(quads.shape[1]):
        pp = qq = pq = net_p = net_q = np.float32(0)
        for y in range(_BLOCKS):
            upper, lower = quads[2 * y, x], quads[2 * y + 1, x]
            p, q = _difference(lower, 1, upper, 0), _difference(upper, 1, lower, 0)
            r, s = _difference(lower, 3, upper, 2), _difference(upper, 3, lower, 2)
            pp, qq, pq = pp + p * p + r * r, qq + q * q + s * s, pq + p * q + r * s
            net_p, net_q = net_p + p + r, net_q + q + s
        sums[0, x], sums[1, x], sums[2, x], sums[3, x], sums[4, x] = pp, qq, pq, net_p, net_q


@leaf
def _close_cells(sums: Floats, cells: Floats) -> None:
    for x in range(cells.shape[1]):
        a, b = 2 * x, 2 * x + 1
        pp, qq = sums[0, a] + sums[0, b], sums[1, a] + sums[1, b]
        contrast = np.sqrt(pp + qq + np.float32(_ENERGY_FLOOR))
        scale = np.float32(1) / contrast
        cells[COS, x] = (sums[2, a] + sums[2, b]) * (scale + scale) * scale
        cells[SIN, x] = (pp - qq) * scale * scale
        cells[NET_P, x] = (sums[3, a] + sums[3, b]) * scale * np.float32(1 / _BLOCKS)
        cells[NET_Q, x] = (sums[4, a] + sums[4, b]) * scale * np.float32(1 / _BLOCKS)
        cells[CONTRAST, x] = contrast


@kernel
def halve(image: Grey, half: Grey) -> Floats:
    """Fill in the picture at half size. Gives its grid of cells, as (row, plane, column)."""
    rows, columns = -(-half.shape[0] // _BLOCKS), -(-half.shape[1] // _BLOCKS)
    cells, lines = (
        np.empty((rows, PLANES, columns), np.float32),
        np.empty((CELL, columns * CELL), np.uint8),
    )
    pairs, quads = lines.view(np.uint16), lines.view(np.uint32)
    sums = np.empty((PLANES, quads.shape[1]), np.float32)
    for row in range(rows):
        _fetch(image, row * CELL, lines)
        _halve_rows(pairs, half[row * _BLOCKS : (row + 1) * _BLOCKS])
        _sum_blocks(quads, sums)
        _close_cells(sums, cells[row])
    return cells
