"""Averages aligned rows into one profile, leaving out the stretches that disagree with the rest.

This is how a glare spot, a crease or a finger on some rows is bridged by the others.
"""

import numpy as np

from decoder._jit import Floats, kernel

# A stretch has half weight when its slopes differ from the consensus by this share of their energy.
_HALF_WEIGHT_MISFIT = 0.35
# Quiet zones have no slope of their own, and are judged against this share of the bars'.
_QUIET_ENERGY = 0.15


@kernel
def _block_energy(first: Floats, second: Floats, size: int, out: Floats) -> None:
    """The energy of the slope of `first - second`, for each block."""
    for block in range(len(out)):
        start = min(block * size, len(first) - size - 2)
        a, b, total = first[start:], second[start:], np.float32(0)
        for at in range(size):
            slope = a[at + 2] - a[at] - b[at + 2] + b[at]
            total += slope * slope
        out[block] = total


@kernel
def blend(rows: Floats, weights: Floats) -> Floats:
    """The mean of the rows, with the weights (one a row and block) interpolated between blocks."""
    blocks = weights.shape[1]
    size = rows.shape[1] // blocks
    total, share = np.zeros(rows.shape[1], np.float32), np.zeros(rows.shape[1], np.float32)
    for row in range(len(rows)):
        weight = weights[row]
        for block in range(blocks):
            left = min(weight[max(block - 1, 0)], weight[block])
            right = min(weight[min(block + 1, blocks - 1)], weight[block])
            slope, start = (right - left) / np.float32(size), np.uint64(block * size)
            for step in range(size):
                at, here = start + np.uint64(step), left + slope * np.float32(step)
                total[at] += here * rows[row, at]
                share[at] += here
    return total / share


@kernel
def weigh(rows: Floats, blocks: int) -> Floats:
    """How well each block of each row agrees with the others, from near 0 to 1."""
    size = rows.shape[1] // blocks
    weights, flat = np.ones((len(rows), blocks), np.float32), np.zeros_like(rows[0])
    energy, misfit = np.empty(blocks, np.float32), np.empty(blocks, np.float32)
    for _ in range(2):
        consensus = blend(rows, weights)
        _block_energy(consensus, flat, size, energy)
        floor = _QUIET_ENERGY * energy.mean() + 1
        for row in range(len(rows)):
            _block_energy(rows[row], consensus, size, misfit)
            for block in range(blocks):
                ratio = misfit[block] / (_HALF_WEIGHT_MISFIT * (energy[block] + floor))
                weights[row, block] = 1 / (1 + ratio * ratio) + 1e-4
    return weights


@kernel
def _median(values: Floats) -> float:
    """For a few values. numba's own takes seconds to compile."""
    best = values.min()
    for value in values:
        if value > best and 2 * (values < value).sum() <= len(values):
            best = value
    return float(best)


@kernel
def coherence(rows: Floats, start: int, end: int, size: int) -> float:
    """The share of the rows' slopes that survives averaging them, in the typical block."""
    shares, mean = np.zeros(max((end - start - 3) // size, 1), np.float32), np.zeros_like(rows[0])
    energy = np.zeros_like(mean)
    for row in rows:
        for at in range(len(row) - 3):
            slope = row[at + 3] - row[at]
            mean[at] += slope
            energy[at] += slope * slope
    for block in range(len(shares)):
        kept = total = np.float32(0)
        for at in range(start + block * size, min(start + (block + 1) * size, len(mean))):
            kept, total = kept + mean[at] * mean[at], total + energy[at]
        shares[block] = kept / (len(rows) * total + 1)
    return _median(shares)
