"""Samples rows across a region, each shifted so that its bars line up with its neighbour's.

Following the bars in this way straightens what perspective fans out and what a wrinkle bends.
A `Frame` holds the picture position of the first sample, and the steps between samples and rows.
"""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, kernel, leaf
from decoder._jit.vectors import load, store, total
from decoder._locate.regions import Region, point_of
from decoder._sample.edges import extremes

# Samples between the knots of a row's shift: about one digit.
BLOCK = 24
# Share of a row's measured drift that is expected again in the next row.
_DRIFT_GAIN = 0.5
# Share of each new row in the reference that the next is compared with.
_REFERENCE_GAIN = 0.5
# One comparison cannot measure more than about half a module, in samples.
_MAX_CORRECTION = 2.5
# Smoothing can carry a correction a little further, but not this far.
_SLACK = 8
# A row that is out by less than this, a twentieth of a module, is left as it is.
_NEGLIGIBLE = 0.18
# A stretch of row that correlates less than this with the reference says nothing about shift.
_MIN_CORRELATION = 0.4
# How far along its block each sample lies.
RAMP = np.linspace(0, 1, BLOCK, endpoint=False, dtype=np.float32)

Frame = tuple[float, float, float, float, float, float]
Scratch = tuple[NDArray[np.uint32], Floats, Floats]


@leaf
def frame_of(region: Region, level: int, start: float, step: float, row_step: float) -> Frame:
    """The frame, in the pixels of one level, of rows that begin at u = `start`."""
    scale, (x, y) = 1 / (1 << level), point_of(region, start, 0.0)
    nx, ny, shear = region.normal_x * scale, region.normal_y * scale, region.shear
    x, y = (x + 0.5) * scale - 0.5, (y + 0.5) * scale - 0.5
    return x, y, (nx - shear * ny) * step, (ny + shear * nx) * step, -ny * row_step, nx * row_step


@kernel
def _scratch(count: int) -> Scratch:
    return np.empty(count, np.uint32), np.empty(count, np.float32), np.empty(count, np.float32)


@leaf
def _pair(first: np.uint8, second: np.uint8) -> np.uint32:
    return np.uint32(np.uint16(first) | np.uint16(second) << 8)


@leaf
def _byte(four: np.uint32, which: int) -> np.float32:
    return np.float32(np.int32(four >> 8 * which & 255))


@leaf
def _sample_row(
    image: Grey, frame: Frame, row: float, shifts: Floats, scratch: Scratch, out: Floats
) -> None:
    """Bilinear samples; outside the picture its border repeats. All but the fetch vectorises."""
    (height, width), (corners, across, down) = image.shape, scratch
    right, bottom = np.float32(width - 1.01), np.float32(height - 1.01)
    x0, y0 = np.float32(frame[0] + row * frame[4]), np.float32(frame[1] + row * frame[5])
    dx, dy, zero, one = np.float32(frame[2]), np.float32(frame[3]), np.float32(0), np.uint64(1)
    for at in range(len(out)):
        u = np.float32(np.int32(at)) + shifts[at]
        x, y = min(max(x0 + u * dx, zero), right), min(max(y0 + u * dy, zero), bottom)
        column, line = np.int32(x), np.int32(y)
        corners[at] = line * np.int32(width) + column
        across[at], down[at] = x - np.float32(column), y - np.float32(line)
    pixels = image.flat
    for at in range(len(out)):
        upper = np.uint64(corners[at])
        lower = upper + np.uint64(width)
        corners[at] = (
            _pair(pixels[upper], pixels[upper + one])
            | _pair(pixels[lower], pixels[lower + one]) << 16
        )
    for at in range(len(out)):
        four = corners[at]
        a, b, c, d = _byte(four, 0), _byte(four, 1), _byte(four, 2), _byte(four, 3)
        above, below = a + (b - a) * across[at], c + (d - c) * across[at]
        out[at] = above + (below - above) * down[at]


@kernel
def sample_lines(image: Grey, frame: Frame, rows: Floats, count: int) -> Floats:
    """At each of the rows, the mean of two straight lines a pixel apart."""
    lines, line = np.empty((len(rows), count), np.float32), np.empty(count, np.float32)
    shifts, scratch = np.zeros(count, np.float32), _scratch(count)
    half_pixel = 0.5 / np.hypot(frame[4], frame[5])
    for which in range(len(rows)):
        mean = lines[which]
        _sample_row(image, frame, rows[which] - half_pixel, shifts, scratch, mean)
        _sample_row(image, frame, rows[which] + half_pixel, shifts, scratch, line)
        for at in range(count):
            mean[at] = (mean[at] + line[at]) * np.float32(0.5)
    return lines


@leaf
def _spread_knots(knots: Floats, out: Floats) -> None:
    """Interpolate one value a block, taken at the block's centre, to one a sample."""
    last = len(knots) - 1
    for block in range(len(knots)):
        left = (knots[max(block - 1, 0)] + knots[block]) * np.float32(0.5)
        right = (knots[min(block + 1, last)] + knots[block]) * np.float32(0.5)
        store(out, block * BLOCK, left + (right - left) * load(RAMP, 0, BLOCK))


@leaf
def _block_shifts(row: Floats, reference: Floats, shifts: Floats, trust: Floats) -> None:
    """For each block, how far `row` lies to the right of `reference`, and the weight of that."""
    one, limit = np.float32(1), np.float32(_MAX_CORRECTION)
    for block in range(len(shifts)):
        start = min(block * BLOCK, len(row) - BLOCK - 2)
        new = load(row, start + 2, BLOCK) - load(row, start, BLOCK)
        old = load(reference, start + 2, BLOCK) - load(reference, start, BLOCK)
        gap, both = load(reference, start + 1, BLOCK) - load(row, start + 1, BLOCK), new + old
        new_new, new_old, old_old = total(new * new), total(new * old), total(old * old)
        energy = new_new + new_old + new_old + old_old + one
        likeness = new_old / (np.sqrt(new_new * old_old) + one) - np.float32(_MIN_CORRELATION)
        pull = total((gap - total(gap) * np.float32(1 / BLOCK)) * both)
        shifts[block] = min(max(np.float32(4) * pull / energy, -limit), limit)
        trust[block] = np.sqrt(energy) * max(likeness, np.float32(0)) ** 2


@leaf
def _smooth_shifts(shifts: Floats, trust: Floats, out: Floats) -> None:
    """A straight line through all blocks, plus what each neighbourhood agrees to add to it."""
    summed = centre = mean = spread = lean = 1e-6
    for block in range(len(shifts)):
        summed += trust[block]
        centre += trust[block] * block
        mean += trust[block] * shifts[block]
    centre, mean = centre / summed, mean / (summed + 1)
    for block in range(len(shifts)):
        spread += trust[block] * (block - centre) ** 2
        lean += trust[block] * (block - centre) * (shifts[block] - mean)
    lean /= spread + summed + 1
    for block in range(len(shifts)):
        extra, weight = 0.0, 2 * summed / len(shifts) + 1
        for near in range(max(block - 1, 0), min(block + 2, len(shifts))):
            extra += trust[near] * (shifts[near] - mean - lean * (near - centre))
            weight += trust[near]
        out[block] = mean + lean * (block - centre) + extra / weight


@leaf
def _slide(row: Floats, shifts: Floats, least: float, most: float, room: Floats) -> None:
    """Sample a row again at small shifts, as a sum of its copies at whole ones: that vectorises."""
    for at in range(len(row)):
        room[at + _SLACK] = row[at]
    room[:_SLACK], room[-_SLACK:], row[:] = row[0], row[-1], 0
    for whole in range(max(math.floor(least), -_SLACK), min(math.ceil(most), _SLACK) + 1):
        moved = room[_SLACK + whole :]
        for at in range(len(row)):
            share = np.float32(1) - abs(shifts[at] - np.float32(whole))
            row[at] += max(share, np.float32(0)) * moved[at]


@kernel
def _follow(
    image: Grey, frame: Frame, rows: Floats, knots: Floats, way: int, scratch: Scratch
) -> None:
    """Fill the rows on one side of the middle one, moving outwards."""
    middle, blocks = len(rows) // 2, knots.shape[1]
    reference, shifts = rows[middle].copy(), np.empty_like(rows[0])
    measured, trust = np.empty(blocks, np.float32), np.empty(blocks, np.float32)
    drift, correction = np.zeros(blocks, np.float32), np.empty(blocks, np.float32)
    room = np.empty(len(shifts) + 2 * _SLACK, np.float32)
    for distance in range(1, middle + 1):
        row = middle + way * distance
        aligned = rows[row]
        for block in range(blocks):
            knots[row, block] = knots[row - way, block] + drift[block]
        _spread_knots(knots[row], shifts)
        _sample_row(image, frame, float(row - middle), shifts, scratch, aligned)
        _block_shifts(aligned, reference, measured, trust)
        _smooth_shifts(measured, trust, correction)
        least, most = extremes(correction)
        if max(most, -least) > _NEGLIGIBLE:
            _spread_knots(correction, shifts)
            _slide(aligned, shifts, float(least), float(most), room)
        for block in range(blocks):
            knots[row, block] += correction[block]
            drift[block] += correction[block] * max(_DRIFT_GAIN, 1 / distance)
        for at in range(len(aligned)):
            reference[at] += (aligned[at] - reference[at]) * np.float32(_REFERENCE_GAIN)


@kernel
def sample_rows(image: Grey, frame: Frame, each_side: int, blocks: int) -> tuple[Floats, Floats]:
    """The aligned rows, and the shift in samples that each needed in each block."""
    rows = np.empty((2 * each_side + 1, blocks * BLOCK), np.float32)
    knots, scratch = np.zeros((len(rows), blocks), np.float32), _scratch(rows.shape[1])
    _sample_row(image, frame, 0.0, np.zeros(rows.shape[1], np.float32), scratch, rows[each_side])
    for way in (-1, 1):
        _follow(image, frame, rows, knots, way, scratch)
    return rows, knots
