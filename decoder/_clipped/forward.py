"""The forward model of `_model.forward`, for a camera that shows all bright levels as one white.

The blurred bars are seen only where they are darker than a floor, which a highlight raises. Where
they are not, a white sample says no more than that. The floor's unknowns come first.
"""

from functools import cache

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import (
    BLUR,
    FOCUS,
    INK,
    MODEL,
    RESIDUAL,
    mix,
    observe,
    place_samples,
    predict,
    print_symbol,
    resample,
)
from decoder._model.grids import QUIET, SAMPLES

# The floor is a constant and this many bumps, each about a digit wide.
_BUMPS = 13
# Shake and sharpening make a blur lopsided. So the model is also copied this many samples ahead,
# less as far behind. On real photos, that explains a quarter of what is left without it.
_SKEW_REACHES = 2, 3, 4
# The unknowns after the floor's, and so the rows of a comparison: the skew's, the smoothing that
# comes after the clipping, and the camera's.
SKEW = 1 + _BUMPS
SMOOTHING = SKEW + len(_SKEW_REACHES)
CAMERA = SMOOTHING + 1
# A last row of a comparison: the darkness over the floor, negative where it is hidden.
EXCESS = MODEL + 1
# Rows clip at different levels, so their mean bends within this much darkness of the floor.
_SOFTNESS = np.float32(0.1)


@cache
def floor_curves(modules: int) -> Floats:
    """The curves of which the floor is a sum, at the samples of a symbol of this length."""
    places = (np.arange((modules + 2 * QUIET) * SAMPLES) + 0.5) / SAMPLES - QUIET
    centres, spacing = np.linspace(0, modules, _BUMPS, retstep=True)
    bumps = np.exp(-0.5 * ((places - centres[:, None]) / spacing) ** 2)
    return np.vstack([np.ones_like(places), bumps.round(4)]).astype(np.float32)


@leaf
def _gain(excess: np.float32) -> np.float32:
    """The slope of `shown`."""
    return min(max((excess + _SOFTNESS) / (_SOFTNESS + _SOFTNESS), np.float32(0)), np.float32(1))


@leaf
def shown(excess: np.float32) -> np.float32:
    """What is seen of a darkness that is so much over the floor."""
    return max(excess, _SOFTNESS * _gain(excess) * _gain(excess))


@leaf
def _skew(model: Floats, weights: Floats, changes: Floats) -> None:
    """Make the model's blur lopsided, without moving it. `changes` gets each weight's effect."""
    changes[:] = 0
    for which, reach in enumerate(_SKEW_REACHES):
        change, ahead = changes[which, reach:-reach], model[2 * reach :]
        before, after = model[reach - 1 :], model[reach + 1 :]
        for at in range(len(change)):
            change[at] = ahead[at] - model[at] - np.float32(reach) * (after[at] - before[at])
    for which in range(len(weights)):
        for at in range(len(model)):
            model[at] += weights[which] * changes[which, at]


@leaf
def _smooth(model: Floats, weight: float, change: Floats) -> None:
    """Pixels clip first, and are then interpolated. `change` gets the weight's effect."""
    change[0] = change[-1] = 0
    for at in range(len(model) - 2):
        change[at + 1] = model[at] + model[at + 2] - model[at + 1] - model[at + 1]
    for at in range(len(model)):
        model[at] += weight * change[at]


@kernel
def compare(
    signal: Floats,
    shapes: Ints,
    cells: Ints,
    ink: Ints,
    curves: Floats,
    floors: Floats,
    state: Floats,
) -> Floats:
    """The rows of the floor, skew and smoothing, those of `_model.forward.compare`, and EXCESS."""
    camera = state[CAMERA:]
    levels, slopes = resample(signal, place_samples(curves, camera))
    every = np.empty((CAMERA + EXCESS + 1, len(levels)), np.float32)
    rows, (bars, rims) = every[CAMERA:], print_symbol(shapes, cells, ink, len(levels))
    predict(bars, rims, curves, camera, rows)
    _skew(rows[MODEL], state[SKEW:SMOOTHING], every[SKEW:SMOOTHING])
    gains = mix(floors, state[:SKEW])
    for at in range(len(levels)):
        excess = rows[EXCESS, at] = rows[MODEL, at] - gains[at]
        rows[MODEL, at], gains[at] = shown(excess), _gain(excess)
    for row in range(BLUR, RESIDUAL):
        for at in range(len(levels) if row <= INK or row >= FOCUS else 0):
            rows[row, at] *= gains[at]
    for row in range(SMOOTHING):
        for at in range(len(levels)):
            every[row, at] = gains[at] * (-floors[row, at] if row < SKEW else every[row, at])
    _smooth(rows[MODEL], state[SMOOTHING], every[SMOOTHING])
    observe(levels, slopes, curves, camera, rows)
    return every
