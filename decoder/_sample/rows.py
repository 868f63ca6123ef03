"""Samples rows across a region, each shifted so that its bars line up with its neighbour's.

Following the bars in this way straightens what perspective fans out and what a wrinkle bends.
A `frame` holds the picture position of the first sample, and the steps between samples and rows.
"""

import numpy as np

from decoder._jit import Floats, Grey, kernel

# Samples between the knots of a row's shift: about one digit.
BLOCK = 24
# Share of a row's measured drift that is expected again in the next row.
_DRIFT_GAIN = 0.5
# Share of each new row in the reference that the next is compared with.
_REFERENCE_GAIN = 0.5
# One comparison cannot measure more than about half a module, in samples.
_MAX_CORRECTION = 2.5
# A stretch of row that correlates less than this with the reference says nothing about shift.
_MIN_CORRELATION = 0.4


@kernel
def _sample_row(image: Grey, frame: Floats, row: float, shifts: Floats, out: Floats) -> None:
    """Bilinear samples; outside the picture its border repeats."""
    height, width = image.shape
    pixels, stride = image.reshape(-1), np.uint64(width)
    right, bottom = np.float32(width - 1.01), np.float32(height - 1.01)
    x0, y0 = frame[0] + np.float32(row) * frame[4], frame[1] + np.float32(row) * frame[5]
    dx, dy, zero, one = frame[2], frame[3], np.float32(0), np.uint64(1)
    corner, across, down = np.empty(len(out), np.int32), np.empty_like(out), np.empty_like(out)
    for at in range(len(out)):
        u = np.float32(at) + shifts[at]
        x, y = min(max(x0 + u * dx, zero), right), min(max(y0 + u * dy, zero), bottom)
        column, line = np.int32(x), np.int32(y)
        corner[at] = line * np.int32(width) + column
        across[at], down[at] = x - np.float32(column), y - np.float32(line)
    for at in range(len(out)):
        first = np.uint64(corner[at])
        a, b = np.float32(pixels[first]), np.float32(pixels[first + one])
        c, d = np.float32(pixels[first + stride]), np.float32(pixels[first + stride + one])
        upper, lower = a + (b - a) * across[at], c + (d - c) * across[at]
        out[at] = upper + (lower - upper) * down[at]


@kernel
def sample_lines(image: Grey, frame: Floats, rows: Floats, count: int) -> Floats:
    """At each of the rows, the mean of two straight lines a pixel apart."""
    lines, line = np.zeros((len(rows), count), np.float32), np.empty(count, np.float32)
    shifts, pixel = np.zeros(count, np.float32), 1 / np.hypot(frame[4], frame[5])
    for which in range(len(rows)):
        total = lines[which]
        for side in (-0.5, 0.5):
            _sample_row(image, frame, rows[which] + side * pixel, shifts, line)
            for at in range(count):
                total[at] += line[at] * np.float32(0.5)
    return lines


@kernel
def _spread_knots(knots: Floats, out: Floats) -> None:
    """Interpolate one value a block, taken at the block's centre, to one a sample."""
    last = len(knots) - 1
    for block in range(len(knots)):
        left = (knots[max(block - 1, 0)] + knots[block]) * np.float32(0.5)
        right = (knots[min(block + 1, last)] + knots[block]) * np.float32(0.5)
        part, slope = out[block * BLOCK :], (right - left) * np.float32(1 / BLOCK)
        for at in range(BLOCK):
            part[at] = left + slope * np.float32(at)


@kernel
def _block_shifts(row: Floats, reference: Floats, shifts: Floats, trust: Floats) -> None:
    """For each block, how far `row` lies to the right of `reference`, and the weight of that."""
    for block in range(len(shifts)):
        start = min(block * BLOCK, len(row) - BLOCK - 2)
        new, old = row[start:], reference[start:]
        new_new = new_old = old_old = pull = slope = offset = np.float32(0)
        for at in range(BLOCK):
            a, b, gap = new[at + 2] - new[at], old[at + 2] - old[at], old[at + 1] - new[at + 1]
            new_new, new_old, old_old = new_new + a * a, new_old + a * b, old_old + b * b
            pull, slope, offset = pull + gap * (a + b), slope + a + b, offset + gap
        energy = new_new + 2 * new_old + old_old + 1
        likeness = new_old / (np.sqrt(new_new * old_old) + 1) - _MIN_CORRELATION
        shift = float(4 * (pull - slope * offset / BLOCK) / energy)
        shifts[block] = min(max(shift, -_MAX_CORRECTION), _MAX_CORRECTION)
        trust[block] = np.sqrt(energy) * max(likeness, 0) ** 2


@kernel
def _smooth_shifts(shifts: Floats, trust: Floats, out: Floats) -> None:
    """A straight line through all blocks, plus what each neighbourhood agrees to add to it."""
    total = centre = mean = spread = lean = 1e-6
    for block in range(len(shifts)):
        total += trust[block]
        centre += trust[block] * block
        mean += trust[block] * shifts[block]
    centre, mean = centre / total, mean / (total + 1)
    for block in range(len(shifts)):
        spread += trust[block] * (block - centre) ** 2
        lean += trust[block] * (block - centre) * (shifts[block] - mean)
    lean /= spread + total + 1
    for block in range(len(shifts)):
        extra, weight = 0.0, 2 * total / len(shifts) + 1
        for near in range(max(block - 1, 0), min(block + 2, len(shifts))):
            extra += trust[near] * (shifts[near] - mean - lean * (near - centre))
            weight += trust[near]
        out[block] = mean + lean * (block - centre) + extra / weight


@kernel
def _slide(row: Floats, shifts: Floats, out: Floats) -> None:
    last = np.float32(len(row) - 1.01)
    for at in range(len(row)):
        place = min(max(np.float32(at) + shifts[at], np.float32(0)), last)
        left = np.uint32(place)
        out[at] = row[left] + (row[left + np.uint32(1)] - row[left]) * (place - np.float32(left))


@kernel
def _follow(image: Grey, frame: Floats, rows: Floats, knots: Floats, way: int) -> None:
    """Fill the rows on one side of the middle one, moving outwards."""
    middle, blocks = len(rows) // 2, knots.shape[1]
    reference, raw, shifts = rows[middle].copy(), np.empty_like(rows[0]), np.empty_like(rows[0])
    measured, trust = np.empty(blocks, np.float32), np.empty(blocks, np.float32)
    drift, correction = np.zeros(blocks, np.float32), np.empty(blocks, np.float32)
    for distance in range(1, middle + 1):
        row = middle + way * distance
        for block in range(blocks):
            knots[row, block] = knots[row - way, block] + drift[block]
        _spread_knots(knots[row], shifts)
        _sample_row(image, frame, float(row - middle), shifts, raw)
        _block_shifts(raw, reference, measured, trust)
        _smooth_shifts(measured, trust, correction)
        _spread_knots(correction, shifts)
        _slide(raw, shifts, rows[row])
        for block in range(blocks):
            knots[row, block] += correction[block]
            drift[block] += correction[block] * max(_DRIFT_GAIN, 1 / distance)
        for at in range(len(raw)):
            reference[at] += (rows[row, at] - reference[at]) * np.float32(_REFERENCE_GAIN)


@kernel
def sample_rows(image: Grey, frame: Floats, each_side: int, blocks: int) -> tuple[Floats, Floats]:
    """The aligned rows, and the shift in samples that each needed in each block."""
    rows = np.empty((2 * each_side + 1, blocks * BLOCK), np.float32)
    knots = np.zeros((len(rows), blocks), np.float32)
    _sample_row(image, frame, 0.0, np.zeros(rows.shape[1], np.float32), rows[each_side])
    for way in (-1, 1):
        _follow(image, frame, rows, knots, way)
    return rows, knots
