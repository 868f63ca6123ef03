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
    """For each half of a cell: pq, pp, p, q and qq. Four pixels are read as one number."""
    for x in range(quads.shape[1]):
        pp = qq = pq = net_p = net_q = np.float32(0)
        for y in range(_BLOCKS):
            upper, lower = quads[2 * y, x], quads[2 * y + 1, x]
            p, q = _difference(lower, 1, upper, 0), _difference(upper, 1, lower, 0)
            r, s = _difference(lower, 3, upper, 2), _difference(upper, 3, lower, 2)
            pp, qq, pq = pp + p * p + r * r, qq + q * q + s * s, pq + p * q + r * s
            net_p, net_q = net_p + p + r, net_q + q + s
        sums[0, x], sums[1, x], sums[2, x], sums[3, x], sums[4, x] = pq, pp, net_p, net_q, qq


@leaf
def _add_pairs(halves: Floats, row: Floats) -> None:
    """Fill in the sums of a row of cells, and repeat the outermost in its border."""
    for x in range(len(row) - 2):
        row[x + 1] = halves[2 * x] + halves[2 * x + 1]
    row[0], row[-1] = row[1], row[-2]


@leaf
def _close_cells(cells: Floats) -> None:
    """Turn flat planes of sums into the measures. A loop over more planes would not vectorise."""
    cos, sin, net_p, net_q = cells[COS], cells[SIN], cells[NET_P], cells[NET_Q]
    contrast = cells[CONTRAST]
    for at in range(len(cos)):
        pp, qq = sin[at], contrast[at]
        energy = pp + qq + np.float32(_ENERGY_FLOOR)
        cos[at], sin[at] = (cos[at] + cos[at]) / energy, (pp - qq) / energy
        contrast[at] = np.sqrt(energy)
    for at in range(len(cos)):
        scale = np.float32(1 / _BLOCKS) / contrast[at]
        net_p[at], net_q[at] = net_p[at] * scale, net_q[at] * scale


@kernel
def halve(image: Grey, half: Grey) -> Floats:
    """Fill in the picture at half size. Gives its planes of cells, whose border is repeated."""
    rows, columns = -(-half.shape[0] // _BLOCKS), -(-half.shape[1] // _BLOCKS)
    cells = np.empty((PLANES, rows + 2, columns + 2), np.float32)
    lines = np.empty((CELL, columns * CELL), np.uint8)
    pairs, quads = lines.view(np.uint16), lines.view(np.uint32)
    sums = np.empty((PLANES, quads.shape[1]), np.float32)
    for row in range(rows):
        _fetch(image, row * CELL, lines)
        _halve_rows(pairs, half[row * _BLOCKS : (row + 1) * _BLOCKS])
        _sum_blocks(quads, sums)
        for plane in range(PLANES):
            for place in range(row + (row > 0), row + 2 + (row == rows - 1)):
                _add_pairs(sums[plane], cells[plane, place])
    _close_cells(cells.reshape(PLANES, -1))
    return cells
