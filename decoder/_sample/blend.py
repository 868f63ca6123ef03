"""Averages aligned rows into one profile, leaving out the stretches that disagree with the rest.

This is how a glare spot, a crease or a finger on some rows is bridged by the others.
"""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._jit.vectors import Vector, filled, load, store, total
from decoder._sample.rows import BLOCK, RAMP

# A stretch has half weight when its slopes differ from the consensus by this share of their energy.
_HALF_WEIGHT_MISFIT = 0.35
# Quiet zones have no slope of their own, and are judged against this share of the bars'.
_QUIET_ENERGY = 0.15
# A stretch with less weight than this has skewed the plain mean, so all are weighed again.
_OUTLIER = 0.5
# Coherence is that of the slopes over this many samples: about a module.
_SLOPE_REACH = 3
# Keeps a block that every row spoils from dividing by zero.
_LEAST_WEIGHT = np.float32(1e-4)


@leaf
def _slopes(row: Floats, start: int, reach: int) -> Vector:
    """A block of the differences between samples that lie `reach` apart."""
    return load(row, start + reach, BLOCK) - load(row, start, BLOCK)


@leaf
def blend(rows: Floats, weights: Floats, profile: Floats) -> None:
    """Fill in the mean of the rows, each with a weight for each block.

    A weight changes evenly along its block. Where two blocks meet, the lesser holds.
    """
    last, ramp = weights.shape[1] - 1, load(RAMP, 0, BLOCK)
    for block in range(last + 1):
        summed, shares = filled(0, BLOCK), filled(0, BLOCK)
        for row in range(len(rows)):
            left = min(weights[row, max(block - 1, 0)], weights[row, block])
            right = min(weights[row, min(block + 1, last)], weights[row, block])
            weight = left + (right - left) * ramp
            summed, shares = (
                summed + weight * load(rows[row], block * BLOCK, BLOCK),
                shares + weight,
            )
        store(profile, block * BLOCK, summed / shares)


@leaf
def _reweigh(rows: Floats, consensus: Floats, weights: Floats) -> float:
    """Fill in the weights that the rows have against a consensus. Gives the least."""
    blocks, last, energy = weights.shape[1], len(consensus) - BLOCK - 2, np.float32(0)
    for block in range(blocks):
        usual = _slopes(consensus, min(block * BLOCK, last), 2)
        energy += total(usual * usual)
    floor, least = np.float32(_QUIET_ENERGY * energy / blocks + 1), np.float32(1)
    for block in range(blocks):
        start = min(block * BLOCK, last)
        usual = _slopes(consensus, start, 2)
        scale = np.float32(1 / _HALF_WEIGHT_MISFIT) / (total(usual * usual) + floor)
        for row in range(len(rows)):
            misfit = _slopes(rows[row], start, 2) - usual
            ratio = scale * total(misfit * misfit)
            weight = np.float32(1) / (np.float32(1) + ratio * ratio) + _LEAST_WEIGHT
            weights[row, block], least = weight, min(least, weight)
    return float(least)


@kernel
def weigh(rows: Floats) -> Floats:
    """How well each block of each row agrees with the others, from near 0 to 1."""
    weights = np.ones((len(rows), rows.shape[1] // BLOCK), np.float32)
    consensus = np.empty(rows.shape[1], np.float32)
    for _ in range(2):
        blend(rows, weights, consensus)
        if _reweigh(rows, consensus, weights) >= _OUTLIER:
            break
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
def _common_share(rows: Floats, start: int) -> np.float32:
    common, energy = filled(0, BLOCK), filled(0, BLOCK)
    for row in range(len(rows)):
        slopes = _slopes(rows[row], start, _SLOPE_REACH)
        common, energy = common + slopes, energy + slopes * slopes
    return total(common * common) / (np.float32(len(rows)) * total(energy) + np.float32(1))


@kernel
def coherence(rows: Floats, bars: tuple[float, float]) -> float:
    """The share of the rows' slopes that survives averaging them, in the typical block of bars."""
    start = min(max(int(bars[0]), 0), rows.shape[1] - BLOCK - _SLOPE_REACH)
    length = min(int(bars[1]), rows.shape[1]) - start
    shares = np.empty(max((length - _SLOPE_REACH) // BLOCK, 1), np.float32)
    for block in range(len(shares)):
        shares[block] = _common_share(rows, start + block * BLOCK)
    return _median(shares)


@kernel
def coherent_bands(rows: Floats, bars: tuple[float, float], count: int, least: float) -> int:
    """One bit for each of `count` bands, set if its rows have the `least` coherence."""
    bits = 0
    for band in range(count):
        first, end = len(rows) * band // count, len(rows) * (band + 1) // count
        bits |= (coherence(rows[first:end], bars) >= least) << band
    return bits
