"""Takes a seed in a clipped profile to the nearest shapes and camera that explain it."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from decoder._clipped.forward import CAMERA, SKEW, SMOOTHING, floor_curves
from decoder._clipped.refine import Problem, refit, shape_costs
from decoder._jit import Floats, Ints
from decoder._model.blurs import LIGHT
from decoder._model.fit import Measures, centres_of, conclude
from decoder._model.forward import BLUR, CONTRAST, FOCUS, INK, PAPER, PLACE, SEEN, TONE
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.priors import Symbol, prior, tables_of
from decoder._model.seed import Seed
from decoder._model.signal import signal_of

# The floor's expected darkness and its deviation, and the deviation of each bump.
_FLOOR, _BUMP = (0.35, 0.4), 0.1
# The deviation of each weight of the skew; the expected smoothing and its deviation.
_SKEW, _SMOOTHING = 0.3, (0.1, 0.2)
# White is known, and so is the same all along. The contrast is not.
_PAPER, _CONTRAST = 0.01, (0.3, 0.1, 0.05)
# In linear light there is no tone curve, and a free one would be bent to shrink the faint bars.
# What shows of the narrow bars hangs on the shape of the blur, so that has this much more freedom.
_TONE, _BLUR_FREEDOM = 0.001, 2
# Clipping makes bars look sharper than they are, so a fit starts from this blur or more.
_LEAST_BLUR = LIGHT + 1
# Errors grow with the darkness that shows within a module, so faint bars count for more. A sample
# weighs 1 at the first darkness, and twice as much at none as at the second.
_NEUTRAL, _FAINT = 0.4, 0.02
# Labels crowd the outer quiet zone, so its samples weigh this much less.
_RIM, _RIM_WEIGHT = (QUIET - 2) * SAMPLES, 0.2
# The prior's deviations are scaled by these.
_EARLY_FREEDOM, _FINAL_FREEDOM = 0.3, 0.5
_ROUNDS, STEPS = 5, 3


class Model(NamedTuple):
    """Shapes with a camera of their own, in a seed's profile.

    The last three fields are what `refit` gives.
    """

    seed: Seed
    problem: Problem
    shapes: Ints
    state: Floats
    rows: Floats
    residual: Floats
    strain: float

    @property
    def contrast(self) -> float:
        """The grey levels between white and a bar that had no floor."""
        return float(self.state[CAMERA + CONTRAST])

    @property
    def error(self) -> float:
        """The sum of the residual's squares."""
        return float(self.residual @ self.residual)

    @property
    def weighted_misfit(self) -> float:
        """What is unexplained as a share of what is seen, for comparing the models of two seeds."""
        seen = self.rows[SEEN] * self.problem.weights * self.contrast
        return float(np.linalg.norm(self.residual) / (np.linalg.norm(seen) + 1e-9))

    def measures(self) -> Measures:
        """How well it fits, and where."""
        backwards, last = _runs_backwards(self.seed), len(self.seed.profile) - 1
        return conclude(self.rows, self.problem.curves, self.state[CAMERA:], backwards, last)

    def restarted(self) -> "Model":
        """A fresh fit from these shapes and places, which sheds what a poor seed has left."""
        borders, layout = self.measures()[3], self.seed.layout
        centres = centres_of(layout, borders)
        return settled(self.seed._replace(shapes=self.shapes, centres=centres))

    @property
    def characters(self) -> list[int]:
        """The cells that are no guards."""
        return [cell for cell, (_, count) in enumerate(self.seed.layout.ranges) if count > 1]

    def costs(self, cells: list[int]) -> Floats:
        """By cell and shape, the error if one of these cells alone were changed."""
        return shape_costs(
            self.problem[:], self.shapes, self.state, self.rows, np.array(cells, "i4")
        )

    def refitted(self, shapes: Ints, steps: int = STEPS) -> "Model":
        """The model of other shapes, which starts from this one's camera."""
        state = self.state.copy()
        fitted = refit(self.problem[:], shapes, state, _FINAL_FREEDOM, steps)
        return Model(self.seed, self.problem, shapes, state, *fitted)


def settled(seed: Seed) -> Model:
    """The model that a seed leads to if its shapes and its camera are improved in turn."""
    seed = seed._replace(blur=max(seed.blur, _LEAST_BLUR))
    (problem, state), shapes = _begin(seed), seed.shapes
    for _ in range(_ROUNDS):
        fitted = refit(problem[:], shapes, state, _EARLY_FREEDOM, STEPS)
        model = Model(seed, problem, shapes, state, *fitted)
        shapes, cells = shapes.copy(), model.characters
        shapes[cells] = model.costs(cells)[cells].argmin(1)
        if (shapes == model.shapes).all():
            break
    return model.refitted(shapes, 2 * STEPS)


def _runs_backwards(seed: Seed) -> bool:
    return bool(seed.centres[0] > seed.centres[-1])


@cache
def _prior(blur: int) -> Floats:
    belief = np.hstack([np.zeros((2, CAMERA), np.float32), prior(blur)])
    belief[:, 0], belief[1, 1:SKEW] = _FLOOR, _BUMP
    belief[1, SKEW:SMOOTHING], belief[:, SMOOTHING] = _SKEW, _SMOOTHING
    expected, deviation = belief[:, CAMERA:]
    deviation[PAPER:CONTRAST], deviation[CONTRAST:BLUR] = _PAPER, _CONTRAST
    expected[TONE], deviation[TONE:FOCUS] = 0, _TONE
    deviation[BLUR:INK] *= _BLUR_FREEDOM
    return belief


def _begin(seed: Seed) -> tuple[Problem, Floats]:
    backwards = _runs_backwards(seed)
    symbol, belief = Symbol(*tables_of(seed.layout)), _prior(seed.blur).copy()
    centres = len(seed.profile) - 1 - seed.centres if backwards else seed.centres
    signal, places = signal_of(seed.profile, False, backwards), symbol.place_fitter @ centres
    borders = places @ symbol.curves
    levels = np.interp((borders[1:] + borders[:-1]) / 2, np.arange(signal.shape[1]), signal[0])
    bars, (expected, deviation) = np.sort(levels[_RIM:-_RIM]), belief[:, CAMERA:]
    white = bars[-len(bars) // 10]
    contrast = (white - bars[0]) / (1 - _FLOOR[0]) + 1
    expected[PAPER], expected[CONTRAST], expected[PLACE : PLACE + 2] = white, contrast, places[:2]
    deviation[PAPER:BLUR] *= contrast
    deviation[PLACE:PAPER] *= (centres[-1] - centres[0]) / seed.layout.modules
    state = belief[0].copy()
    state[CAMERA + PLACE : CAMERA + PAPER] = places
    floors, weights = floor_curves(seed.layout.modules), _weights((white - levels) / contrast)
    return Problem(signal, symbol.cells, symbol.ink, symbol.curves, floors, belief, weights), state


def _weights(darkness: Floats) -> Floats:
    near = sliding_window_view(np.pad(darkness.clip(0), SAMPLES), 2 * SAMPLES + 1).max(1)
    weights = np.asarray((_NEUTRAL + _FAINT) / (near + _FAINT), np.float32)
    weights[:_RIM] *= _RIM_WEIGHT
    weights[-_RIM:] *= _RIM_WEIGHT
    return weights
