"""The one pass over the frame: halves it, and measures gradient direction on a coarse grid.

Each 2x2 block gives one pixel of the next level and two diagonal differences, p and q. Their
products, summed over a cell, are the structure tensor.
"""

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, kernel

# A cell's side in pixels of its level.
CELL = 8
_BLOCKS = CELL // 2
# Added to a cell's energy, so that sensor noise on a flat surface has no direction.
# It equals a slope of about one and a half grey levels a pixel.
_ENERGY_FLOOR = 4.5 * _BLOCKS**2

# The planes of a level's cell grid. Direction is a doubled angle, so that both edges of a bar
# agree, and its length runs from 0 (none) to 1 (parallel edges only). The net slope, as a share
# of all slope, is small where edges of both signs cancel. Contrast is the root of the energy.
COS, SIN, NET_P, NET_Q, CONTRAST = range(5)


@kernel
def _block(upper: np.uint16, lower: np.uint16) -> tuple[np.float32, np.float32]:
    """p and q from two pairs of pixels, each pair read as one little-endian number."""
    p, q = np.int16((lower >> 8) - (upper & 255)), np.int16((upper >> 8) - (lower & 255))
    return np.float32(p), np.float32(q)


@kernel
def _pairs(image: Grey, y: int) -> NDArray[np.uint16]:
    return image[min(y, len(image) - 1), : image.shape[1] & -2].view(np.uint16)


@kernel
def _halve_row(image: Grey, y: int, half: Grey) -> None:
    upper, lower = _pairs(image, 2 * y), _pairs(image, 2 * y + 1)
    for x in range(len(half)):
        a, b = upper[x], lower[x]
        half[x] = np.uint16((a & 255) + (a >> 8) + (b & 255) + (b >> 8) + 2) >> 2


@kernel
def _sum_blocks(image: Grey, y: int, sums: Floats) -> None:
    """For each column of blocks in the cells from row `y` down: pp, qq, pq, p and q."""
    a, b, c, d = _pairs(image, y), _pairs(image, y + 1), _pairs(image, y + 2), _pairs(image, y + 3)
    e, f = _pairs(image, y + 4), _pairs(image, y + 5)
    g, h = _pairs(image, y + 6), _pairs(image, y + 7)
    for x in range(len(a)):
        (p0, q0), (p1, q1) = _block(a[x], b[x]), _block(c[x], d[x])
        (p2, q2), (p3, q3) = _block(e[x], f[x]), _block(g[x], h[x])
        sums[0, x] = p0 * p0 + p1 * p1 + p2 * p2 + p3 * p3
        sums[1, x] = q0 * q0 + q1 * q1 + q2 * q2 + q3 * q3
        sums[2, x] = p0 * q0 + p1 * q1 + p2 * q2 + p3 * q3
        sums[3, x], sums[4, x] = p0 + p1 + p2 + p3, q0 + q1 + q2 + q3


@kernel
def _close_cells(sums: Floats, totals: Floats, cells: Floats, row: int) -> None:
    columns, total = sums.reshape(-1), totals.reshape(-1)
    for x in range(len(total)):
        at = _BLOCKS * x
        total[x] = columns[at] + columns[at + 1] + columns[at + 2] + columns[at + 3]
    pp, qq, pq, net_p, net_q = totals[0], totals[1], totals[2], totals[3], totals[4]
    cos, sin, contrast = cells[COS, row], cells[SIN, row], cells[CONTRAST, row]
    # One output for each loop: with more, the compiler cannot tell that they do not overlap.
    for x in range(len(cos)):
        contrast[x] = np.sqrt(pp[x] + qq[x] + np.float32(_ENERGY_FLOOR))
    for x in range(len(cos)):
        cos[x] = (pq[x] + pq[x]) / (contrast[x] * contrast[x])
    for x in range(len(cos)):
        sin[x] = (pp[x] - qq[x]) / (contrast[x] * contrast[x])
    for net, out in (net_p, cells[NET_P, row]), (net_q, cells[NET_Q, row]):
        for x in range(len(out)):
            out[x] = net[x] / (np.float32(_BLOCKS) * contrast[x])


@kernel
def halve(image: Grey) -> tuple[Grey, Floats]:
    """The picture at half size, and its grid of cells as (plane, row, column)."""
    height, width = image.shape[0] // 2, image.shape[1] // 2
    rows, columns = -(-height // _BLOCKS), -(-width // _BLOCKS)
    half = np.empty((height, width), np.uint8)
    cells = np.empty((5, rows, columns), np.float32)
    sums = np.zeros((5, columns * _BLOCKS), np.float32)
    totals = np.empty((5, columns), np.float32)
    for row in range(rows):
        for y in range(row * _BLOCKS, min((row + 1) * _BLOCKS, height)):
            _halve_row(image, y, half[y])
        _sum_blocks(image, row * CELL, sums)
        _close_cells(sums, totals, cells, row)
    return half, cells
