"""The one pass over the frame: halves it, and measures gradient direction on a coarse grid.

Each 2x2 block gives one pixel of the next level and two diagonal differences, p and q. Their
products, summed over a cell, are the structure tensor.
"""

import numpy as np

from decoder._jit import Floats, Grey, Ints, kernel

# A cell's side in pixels of its level.
CELL = 8
_BLOCKS = CELL // 2
# Added to a cell's energy, so that sensor noise on a flat surface has no direction.
# It equals a slope of about one and a half grey levels a pixel.
_ENERGY_FLOOR = 4.5 * _BLOCKS**2

# The planes of a level's cell grid. Direction is a doubled angle, so that both edges of a bar
# agree, and its length runs from 0 (none) to 1 (parallel edges only). The net slope, as a share
# of all slope, is small where edges of both signs cancel.
COS, SIN, NET_P, NET_Q = range(4)


@kernel
def _add_blocks(upper: Grey, lower: Grey, half: Grey, sums: Ints) -> None:
    for x in range(len(half)):
        a, b = np.int32(upper[2 * x]), np.int32(upper[2 * x + 1])
        c, d = np.int32(lower[2 * x]), np.int32(lower[2 * x + 1])
        half[x] = (a + b + c + d + 2) >> 2
    for x in range(len(half)):
        p = np.int32(np.int32(lower[2 * x + 1]) - np.int32(upper[2 * x]))
        q = np.int32(np.int32(upper[2 * x + 1]) - np.int32(lower[2 * x]))
        sums[0, x] += p * p
        sums[1, x] += q * q
        sums[2, x] += p * q
        sums[3, x] += p
        sums[4, x] += q


@kernel
def _close_cells(sums: Ints, totals: Floats, cells: Floats, row: int) -> None:
    for plane in range(len(sums)):
        column = sums[plane]
        for x in range(totals.shape[1]):
            at = _BLOCKS * x
            totals[plane, x] = column[at] + column[at + 1] + column[at + 2] + column[at + 3]
    for x in range(totals.shape[1]):
        energy = totals[0, x] + totals[1, x] + np.float32(_ENERGY_FLOOR)
        scale = np.float32(1) / energy
        slope = np.float32(1 / _BLOCKS) * np.sqrt(scale)
        cells[COS, row, x] = np.float32(2) * totals[2, x] * scale
        cells[SIN, row, x] = (totals[0, x] - totals[1, x]) * scale
        cells[NET_P, row, x] = totals[3, x] * slope
        cells[NET_Q, row, x] = totals[4, x] * slope


@kernel
def halve(image: Grey) -> tuple[Grey, Floats]:
    """The picture at half size, and its grid of cells as (plane, row, column)."""
    height, width = image.shape[0] // 2, image.shape[1] // 2
    rows, columns = -(-height // _BLOCKS), -(-width // _BLOCKS)
    half = np.empty((height, width), np.uint8)
    cells = np.empty((4, rows, columns), np.float32)
    sums = np.empty((5, columns * _BLOCKS), np.int32)
    totals = np.empty((5, columns), np.float32)
    for row in range(rows):
        sums[:] = 0
        for y in range(row * _BLOCKS, min((row + 1) * _BLOCKS, height)):
            _add_blocks(image[2 * y], image[2 * y + 1], half[y], sums)
        _close_cells(sums, totals, cells, row)
    return half, cells
