"""Measures how well the best symbol explains a profile, and how far it is ahead of its rivals."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import dot, mean_and_deviation
from decoder._model.solve import MIN_VARIANCE

# Noise is judged over this many samples each way: one digit in all.
_LOCALITY = 7
# Its spectrum is judged from its correlation over this many samples.
_LAGS = 10
# This many samples hold a start or a stop of any symbology, with the module before it.
_OUTER = 14 * SAMPLES


@kernel
def _local_variance(residual: Floats) -> Floats:
    totals, variance = np.zeros(len(residual) + 1), np.empty_like(residual)
    for at in range(len(residual)):
        totals[at + 1] = totals[at] + residual[at] * residual[at]
    for at in range(len(residual)):
        start, end = max(at - _LOCALITY, 0), min(at + _LOCALITY + 1, len(residual))
        variance[at] = (totals[end] - totals[start]) / (end - start)
    return variance


@kernel
def _correlation(values: Floats) -> Floats:
    """The correlation of samples 1, 2, 3... apart."""
    correlation, energy = np.empty(_LAGS, np.float32), dot(values, values) + 1e-12
    for lag in range(_LAGS):
        correlation[lag] = dot(values[lag + 1 :], values) / energy
    return correlation


@kernel
def _colour(noise: Floats, difference: Floats) -> float:
    """How much stronger than white noise the noise is, at the frequencies of a difference."""
    shape, factor = _correlation(difference), 1.0
    for lag in range(_LAGS):
        factor += 2 * (1 - (lag + 1) / (_LAGS + 1)) * noise[lag] * shape[lag]
    return max(factor, 1.0)


@kernel
def lead(own: Floats, residuals: Floats, behind: Floats) -> tuple[int, float]:
    """Which of the other residuals is least `behind`, and by how many variances of the noise.

    Where a rival differs in a stretch that fits badly, such as a scratch, that stretch's noise
    counts. A residual that is the same as `own` is no rival.
    """
    count, least, nearest = len(own), 1e9, 0
    local, noise, difference = _local_variance(own), _correlation(own), np.empty_like(own)
    overall = dot(own, own) / count
    for rival in range(len(residuals)):
        weighted = np.float32(0)
        for at in range(count):
            difference[at] = residuals[rival, at] - own[at]
            weighted += difference[at] * difference[at] * local[at]
        size = dot(difference, difference)
        if size > 0:
            variance = max(float(weighted) / size, overall) + MIN_VARIANCE
            ahead = behind[rival] / (variance * _colour(noise, difference))
            least, nearest = (ahead, rival) if ahead < least else (least, nearest)
    return nearest, least


@leaf
def misfits(residual: Floats, model: Floats) -> tuple[float, float]:
    """The residual's deviation over the model's, and the darkest unexplained bit of quiet zone."""
    rim = (QUIET - 1) * SAMPLES
    stain = residual[0]
    for at in range(rim):
        stain = max(stain, residual[at], residual[-1 - at])
    explained = mean_and_deviation(model[rim:-rim])[1]
    return mean_and_deviation(residual[rim:-rim])[1] / (explained + 1e-6), stain


@kernel
def worst_misfit(residual: Floats, model: Floats) -> float:
    """The misfit of the stretch, one digit wide, that fits worst."""
    rim = (QUIET - 1) * SAMPLES
    local, worst = _local_variance(residual[rim:-rim]), np.float32(0)
    for at in range(_LOCALITY, len(local) - _LOCALITY):
        worst = max(worst, local[at])
    return float(np.sqrt(worst) / (mean_and_deviation(model[rim:-rim])[1] + 1e-6))


@leaf
def outer_excess(residual: Floats) -> float:
    """How many times as badly the worst stretch near either end fits as all that lies between."""
    rim, size, worst = (QUIET - 1) * SAMPLES, 2 * _LOCALITY, 0.0
    errors = residual[rim:-rim]
    outer = min(_OUTER, len(errors) // 3)
    for at in range(outer - size + 1):
        for stretch in errors[at : at + size], errors[len(errors) - at - size :][:size]:
            worst = max(worst, dot(stretch, stretch) / size)
    inner = errors[outer:-outer]
    return float(np.sqrt(worst * len(inner) / (dot(inner, inner) + 1e-9)))
