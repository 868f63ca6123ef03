"""Averages aligned rows into one profile, leaving out the stretches that disagree with the rest.

This is how a glare spot, a crease or a finger on some rows is bridged by the others.
"""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._sample.rows import BLOCK, RAMP

# A stretch has half weight when its slopes differ from the consensus by this share of their energy.
_HALF_WEIGHT_MISFIT = 0.35
# Quiet zones have no slope of their own, and are judged against this share of the bars'.
_QUIET_ENERGY = 0.15
# A stretch with less weight than this has skewed the plain mean, so all are weighed again.
_OUTLIER = 0.5
# Keeps a block that every row spoils from dividing by zero.
_LEAST_WEIGHT = np.float32(1e-4)


@leaf
def _block_energy(first: Floats, second: Floats, out: Floats) -> None:
    """The energy of the slope of `first - second`, for each block."""
    for block in range(len(out)):
        start = min(block * BLOCK, len(first) - BLOCK - 2)
        a, b, total = first[start : start + BLOCK + 2], second[start:], np.float32(0)
        for at in range(len(a) - 2):
            slope = a[at + 2] - a[at] - b[at + 2] + b[at]
            total += slope * slope
        out[block] = total


@leaf
def _spread_weights(weights: Floats, out: Floats) -> None:
    """From one weight a block to one a sample. Where two blocks meet, the lesser holds."""
    last = len(weights) - 1
    for block in range(len(weights)):
        left = min(weights[max(block - 1, 0)], weights[block])
        right = min(weights[min(block + 1, last)], weights[block])
        part, slope = out[block * BLOCK :][:BLOCK], (right - left) * np.float32(1 / BLOCK)
        for at in range(len(part)):
            part[at] = left + slope * RAMP[at]


@leaf
def _add_weighted(row: Floats, weight: Floats, total: Floats, shares: Floats) -> None:
    for at in range(len(row)):
        total[at] += weight[at] * row[at]
        shares[at] += weight[at]


@kernel
def blend(rows: Floats, weights: Floats, profile: Floats) -> None:
    """Fill in the mean of the rows, each with a weight for each block."""
    total, shares, weight = np.zeros_like(profile), np.zeros_like(profile), np.empty_like(profile)
    for row in range(len(rows)):
        _spread_weights(weights[row], weight)
        _add_weighted(rows[row], weight, total, shares)
    for at in range(len(profile)):
        profile[at] = total[at] / shares[at]


@kernel
def _reweigh(rows: Floats, consensus: Floats, weights: Floats) -> float:
    """Fill in the weights that the rows have against a consensus. Gives the least."""
    energy, misfit = np.empty_like(weights[0]), np.empty_like(weights[0])
    _block_energy(consensus, np.zeros_like(consensus), energy)
    floor, least = np.float32(_QUIET_ENERGY * energy.sum() / len(energy) + 1), np.float32(1)
    for row in range(len(rows)):
        _block_energy(rows[row], consensus, misfit)
        for block in range(len(energy)):
            ratio = misfit[block] / (np.float32(_HALF_WEIGHT_MISFIT) * (energy[block] + floor))
            weight = np.float32(1) / (np.float32(1) + ratio * ratio) + _LEAST_WEIGHT
            weights[row, block], least = weight, min(least, weight)
    return float(least)


@kernel
def weigh(rows: Floats) -> Floats:
    """How well each block of each row agrees with the others, from near 0 to 1."""
    weights, share = (
        np.empty((len(rows), rows.shape[1] // BLOCK), np.float32),
        np.float32(1 / len(rows)),
    )
    consensus = np.zeros_like(rows[0])
    for row in range(len(rows)):
        for at in range(len(consensus)):
            consensus[at] += share * rows[row, at]
    if _reweigh(rows, consensus, weights) < _OUTLIER:
        blend(rows, weights, consensus)
        _reweigh(rows, consensus, weights)
    return weights


@leaf
def _median(values: Floats) -> float:
    """For a few values, none negative. numba's own takes seconds to compile."""
    best = np.float32(0)
    for at in range(len(values)):
        below = 0
        for other in range(len(values)):
            below += values[other] < values[at]
        best = max(best, values[at]) if 2 * below <= len(values) else best
    return float(best)


@leaf
def _add_slopes(row: Floats, total: Floats, energy: Floats) -> None:
    for at in range(len(row) - 3):
        slope = row[at + 3] - row[at]
        total[at] += slope
        energy[at] += slope * slope


@kernel
def coherence(rows: Floats, bars: tuple[float, float]) -> float:
    """The share of the rows' slopes that survives averaging them, in the typical block of bars."""
    start = max(int(bars[0]), 0)
    length = max(min(int(bars[1]), rows.shape[1]) - start, 0)
    shares = np.zeros(max((length - 3) // BLOCK, 1), np.float32)
    mean = np.zeros(max(length, BLOCK), np.float32)
    energy = np.zeros_like(mean)
    for row in range(len(rows)):
        _add_slopes(rows[row, start : start + length], mean, energy)
    for block in range(len(shares)):
        common, whole = mean[block * BLOCK :][:BLOCK], energy[block * BLOCK :]
        kept = total = np.float32(0)
        for at in range(len(common)):
            kept, total = kept + common[at] * common[at], total + whole[at]
        shares[block] = kept / (len(rows) * total + 1)
    return _median(shares)


@kernel
def coherent_bands(rows: Floats, bars: tuple[float, float], count: int, least: float) -> int:
    """One bit for each of `count` bands, set if its rows have the `least` coherence."""
    bits = 0
    for band in range(count):
        first, end = len(rows) * band // count, len(rows) * (band + 1) // count
        bits |= (coherence(rows[first:end], bars) >= least) << band
    return bits
