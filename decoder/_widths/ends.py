"""Measures how surely the ends of a fitted symbol are its own."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._model.forward import BLUR, CONTRAST, MODEL, PAPER, RESIDUAL, mix
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import dot, mean_and_deviation

# The near quiet zone and an end of the symbol have this many modules.
_NEAR, _END = 3, 6
# Samples that are clear of the bars, and those of an end with the module before it.
_RIM, _END_SAMPLES = (QUIET - 1) * SAMPLES, (_END + 1) * SAMPLES


@leaf
def _stain(residual: Floats, modules: int) -> float:
    """The most darkness that is unexplained within so many modules of either end."""
    most = residual[_RIM - 1]
    for at in range((QUIET - modules) * SAMPLES, _RIM):
        most = max(most, residual[at], residual[-1 - at])
    return float(most)


@leaf
def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(dot(values, values) / len(values)))


@kernel
def measure_ends(
    rows: Floats, curves: Floats, camera: Floats
) -> tuple[float, float, float, float, float, float]:
    """The fields of `fit.Ends`, from a comparison and the camera that it was made with."""
    bars = slice(QUIET * SAMPLES, curves.shape[1] - QUIET * SAMPLES)
    paper, contrast = (
        mix(curves, camera[PAPER:CONTRAST])[bars],
        mix(curves, camera[CONTRAST:BLUR])[bars],
    )
    usual = mean_and_deviation(contrast)[0]
    ink, end_ink = (
        mean_and_deviation(paper)[0] - usual,
        max(paper[0] - contrast[0], paper[-1] - contrast[-1]),
    )
    errors, signal = rows[RESIDUAL][_RIM:-_RIM], mean_and_deviation(rows[MODEL][_RIM:-_RIM])[1]
    worst = max(_root_mean_square(errors[:_END_SAMPLES]), _root_mean_square(errors[-_END_SAMPLES:]))
    return (
        _stain(rows[RESIDUAL], _NEAR),
        (end_ink - ink) / usual,
        usual,
        min(contrast[0], contrast[-1]) / usual,
        worst / signal,
        _root_mean_square(errors[_END_SAMPLES:-_END_SAMPLES]) / signal,
    )
