"""The forward map: every pattern that a code can hold, as a Gaussian beam would see it."""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats
from decoder._methods._ean13 import GUARD_BARS, GUARD_PLACES, MODULES, PATTERNS

# Samples to a module: the lowest r that the paper tries.
RATE = 5
# The standard deviations of the beam to choose from, in modules.
BLURS = (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)
# Modules kept on each side of a pattern for its blur, and so of quiet zone in a signal.
MARGIN = 3
SAMPLES = (MODULES + 2 * MARGIN) * RATE


def blurred(patterns: NDArray[np.int32], blur: float) -> Floats:
    """Patterns of modules along the last axis, sampled with their margins after a blur."""
    modules = patterns.shape[-1]
    times = (np.arange((modules + 2 * MARGIN) * RATE) + 0.5) / RATE - MARGIN
    # A sample's distance from an edge takes few values, so the beam is integrated once for each.
    distances = (np.arange(-len(times), len(times)) + 0.5) / RATE
    passed = np.array([math.erf(d / (blur * math.sqrt(2))) / 2 for d in distances])
    edges = (np.arange(modules + 1)[:, None] + MARGIN) * RATE
    steps = passed[len(times) + np.arange(len(times)) - edges]
    return np.asarray(patterns @ (steps[:-1] - steps[1:]), np.float32)


_GUARD_MODULES = np.zeros(MODULES, np.int32)
_GUARD_MODULES[GUARD_PLACES] = GUARD_BARS

# [blur, sample]: the three guards together.
GUARDS = np.array([blurred(_GUARD_MODULES, blur) for blur in BLURS])
# [blur, 10 * set + digit, sample]: a symbol's column, without the zeros far from its block.
COLUMNS = np.array([blurred(PATTERNS.reshape(30, -1), blur) for blur in BLURS])
