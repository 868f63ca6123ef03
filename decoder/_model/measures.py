"""Measures how well a model explains a profile, and how far it is ahead of its rivals."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import (
    BLUR,
    CONTRAST,
    CURVES,
    FLOOR,
    MODEL,
    PAPER,
    PLACE,
    QUIET,
    RESIDUAL,
    WRINKLES,
    mix,
)
from decoder._model.linear_algebra import dot, mean_and_deviation
from decoder._model.signal import SAMPLES
from decoder._model.solve import MIN_VARIANCE

# Noise is judged over this many samples each way: one digit in all.
_LOCALITY = 7
# Its spectrum is judged from its correlation over this many samples.
_LAGS = 10
# This many samples hold a start or a stop of any symbology, with the module before it.
_OUTER = 14 * SAMPLES
# The samples at each end that are clear of the bars.
_RIM = (QUIET - 1) * SAMPLES


class Measures(NamedTuple):
    """How a model falls short of a profile.

    Attributes:
        misfit: The deviation of the residual, as a share of the model's.
        flaw: The same in the stretch, one digit wide, that fits worst.
        excess: How many times as badly the worst stretch near an end fits as the middle.
        stain: The most darkness that is unexplained in the quiet zones, where a bar has 1.
        near_stain: The same within 3 modules of the bars.
        pallor: How much paler the ink or higher the floor is at an end, as a share of the contrast.
        wrinkle: How far bars are moved beyond tilt and curvature, in hundredths of the length.
        strain: How far the camera model is from a usual one, in variances.
    """

    misfit: float
    flaw: float
    excess: float
    stain: float
    near_stain: float
    pallor: float
    wrinkle: float
    strain: float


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
def leads(own: Floats, excess: Floats, residuals: Floats, spans: Ints, behind: Floats) -> Floats:
    """By how many variances of the noise each of other residuals is `behind`.

    Where a rival differs in a stretch that fits badly, such as a scratch, that stretch's noise
    counts, and so does noise that is strong at the frequencies of the difference. Samples that a
    floor hides tell nothing of the noise. Each differs from `own` only within its span.
    """
    own, ahead = own[: len(excess)], np.full(len(residuals), np.float32(1e9))
    lit = 1
    local, room, energy = _local_variance(own), np.empty_like(own), dot(own, own) + 1e-12
    noise = np.empty(_LAGS, np.float32)
    for lag in range(_LAGS):
        noise[lag] = 2 * (1 - (lag + 1) / (_LAGS + 1)) * dot(own[lag + 1 :], own) / energy
    for each in excess:
        lit += each >= 0
    for rival in range(len(residuals)):
        start, difference = spans[rival, 0], room[: max(spans[rival, 1] - spans[rival, 0], 0)]
        theirs, mine, near = residuals[rival, start:], own[start:], local[start:]
        weighted, colour = np.float32(0), 1.0
        for at in range(len(difference)):
            difference[at] = theirs[at] - mine[at]
            weighted += difference[at] * difference[at] * near[at]
        size = dot(difference, difference)
        if size > 0:
            for lag in range(_LAGS):
                colour += noise[lag] * dot(difference[lag + 1 :], difference) / size
            variance = max(weighted / size, np.float32(energy / lit)) + MIN_VARIANCE
            ahead[rival] = behind[rival] / (variance * max(colour, 1.0))
    return ahead


@leaf
def misfit(residual: Floats, model: Floats) -> float:
    """The residual's deviation over the model's."""
    explained = mean_and_deviation(model[_RIM:-_RIM])[1]
    return mean_and_deviation(residual[_RIM:-_RIM])[1] / (explained + 1e-6)


@kernel
def shortcomings(rows: Floats, curves: Floats, state: Floats) -> tuple[float, ...]:
    """The fields of `Measures`, but for the strain."""
    residual, signal = rows[RESIDUAL], mean_and_deviation(rows[MODEL][_RIM:-_RIM])[1] + 1e-6
    errors = residual[_RIM:-_RIM]
    local, outer = _local_variance(errors), min(_OUTER, len(errors) // 3)
    worst = ends = stain = near = 0.0
    for at in range(_LOCALITY, len(local) - _LOCALITY):
        worst = max(worst, local[at])
        ends = max(ends, local[at]) if min(at, len(local) - at) <= outer - _LOCALITY else ends
    for at in range(_RIM):
        stain = max(stain, residual[at], residual[-1 - at])
        near = max(near, residual[at], residual[-1 - at]) if at >= 2 * SAMPLES else near
    inner, bars = errors[outer:-outer], slice(QUIET * SAMPLES, -QUIET * SAMPLES)
    paper, contrast = (
        mix(curves, state[PAPER:CONTRAST])[bars],
        mix(curves, state[CONTRAST:BLUR])[bars],
    )
    usual = mean_and_deviation(contrast)[0]
    ink = mean_and_deviation(paper)[0] - usual
    pallor = (max(paper[0] - contrast[0], paper[-1] - contrast[-1]) - ink) / usual
    floor = mix(curves[CURVES:], state[FLOOR:][: len(curves) - CURVES])
    pallor += max(floor[_RIM], floor[-1 - _RIM]) - mean_and_deviation(floor)[0]
    wrinkles = state[WRINKLES:PAPER]
    return (
        misfit(residual, rows[MODEL]),
        float(np.sqrt(worst) / signal),
        float(np.sqrt(ends * len(inner) / (dot(inner, inner) + 1e-9))),
        stain,
        near,
        pallor,
        float(100 * np.sqrt(dot(wrinkles, wrinkles)) / (2 * state[PLACE + 1])),
    )
