"""Takes a seed in a clipped profile to the symbol that best explains it, with the evidence.

The characters are chosen with no regard to the check digit. Any other valid symbol differs in two
of them or more, so the lead is that of the two weakest together.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from decoder._clipped.forward import CAMERA, floor_curves
from decoder._clipped.refine import Problem, refit, shape_costs
from decoder._jit import Floats, Ints
from decoder._model.fit import Fit, conclude
from decoder._model.forward import BLUR, CONTRAST, MODEL, PAPER, PLACE, SEEN, TONE
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.margins import lead
from decoder._model.priors import Symbol, prior, tables_of
from decoder._model.seed import Seed
from decoder._model.signal import signal_of

# The floor's expected darkness and its deviation, and the deviation of each bump.
_FLOOR, _BUMP = (0.3, 0.4), 0.2
# White is known, and so is the same all along. The contrast is not.
_PAPER, _CONTRAST = 0.003, (0.3, 0.1, 0.05)
# Errors grow with the darkness that shows within a module, so faint bars count for more. A sample
# weighs 1 at the first darkness, and twice as much at none as at the second.
_NEUTRAL, _FAINT = 0.4, 0.04
# Labels crowd the outer quiet zone, so its samples weigh this much less.
_RIM, _RIM_WEIGHT = (QUIET - 2) * SAMPLES, 0.2
# A sample under this darkness is white, and tells nothing of the noise.
_LIT = 0.02
# The prior's deviations are scaled by these.
_EARLY_FREEDOM, _FINAL_FREEDOM = 0.3, 0.5
_EARLY_ROUNDS, _FINAL_ROUNDS, _STEPS = 5, 3, 2
# So many other shapes of each cell are given a refit, unless the misfit is over this.
_RIVALS, _HOPELESS = 2, 0.3


class _Model(NamedTuple):
    """Shapes with a camera of their own. The other fields are what `refit` gives."""

    shapes: Ints
    state: Floats
    rows: Floats
    residual: Floats
    strain: float


@cache
def _prior(blur: int) -> Floats:
    belief = np.hstack([np.zeros((2, CAMERA), np.float32), prior(blur)])
    belief[:, 0], belief[1, 1:CAMERA] = _FLOOR, _BUMP
    expected, deviation = belief[:, CAMERA:]
    expected[TONE], deviation[PAPER:CONTRAST], deviation[CONTRAST:BLUR] = 0, _PAPER, _CONTRAST
    return belief


def _begin(seed: Seed, backwards: bool) -> tuple[Problem, Floats]:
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


def _refitted(
    problem: Problem,
    shapes: Ints,
    state: Floats,
    freedom: float = _FINAL_FREEDOM,
    steps: int = _STEPS,
) -> _Model:
    state = state.copy()
    return _Model(shapes, state, *refit(problem[:], shapes, state, freedom, steps))


def _settled(problem: Problem, shapes: Ints, state: Floats) -> _Model:
    for _ in range(_EARLY_ROUNDS):
        _, state, rows, _, _ = _refitted(problem, shapes, state, _EARLY_FREEDOM)
        cheapest = shape_costs(problem[:], shapes, state, rows).argmin(1).astype(np.int32)
        shapes, before = np.where(problem.cells[:, 1] > 1, cheapest, shapes), shapes
        if (shapes == before).all():
            break
    return _refitted(problem, shapes, state, steps=2 * _STEPS)


def _rivals(problem: Problem, own: _Model) -> Iterator[_Model]:
    costs = shape_costs(problem[:], own.shapes, own.state, own.rows)
    for cell in np.flatnonzero(problem.cells[:, 1] > 1):
        costs[cell, own.shapes[cell]] = np.inf
        for shape in np.argsort(costs[cell])[:_RIVALS]:
            shapes = own.shapes.copy()
            shapes[cell] = shape
            yield _refitted(problem, shapes, own.state)


def _lead_over(rival: _Model, own: _Model) -> float:
    """In variances of the noise: that of all the bars, or that where the two differ if more."""
    lit = np.count_nonzero(np.maximum(own.rows[SEEN], own.rows[MODEL]) > _LIT) + 1
    scale = 1 / own.state[CAMERA + CONTRAST]
    mine, theirs = own.residual * scale, rival.residual * scale
    variance = float(mine @ mine) / lit + 1e-9
    behind = float(theirs @ theirs - mine @ mine) + variance * (rival.strain - own.strain)
    return min(lead(mine, theirs[None], np.array([behind], np.float32))[1], behind / variance)


def fit_clipped(seed: Seed) -> Fit | None:
    """The fit that a seed leads to, or None if it leads nowhere. Its profile is in linear light."""
    backwards, last = bool(seed.centres[0] > seed.centres[-1]), len(seed.profile) - 1
    problem, state = _begin(seed, backwards)
    own, marks = _settled(problem, seed.shapes, state), seed.layout.check_rule.marks
    for _ in range(_FINAL_ROUNDS):
        measures = conclude(own.rows, problem.curves, own.state[CAMERA:], backwards, last)
        if not measures[0] < _HOPELESS:
            break
        rivals = list(_rivals(problem, own))
        leads = np.array([_lead_over(rival, own) for rival in rivals])
        nearest = rivals[leads.argmin()]
        if leads.min() > 0:
            alike = [(marks[rival.shapes] == marks[own.shapes]).all() for rival in rivals]
            both = float(np.sort(leads.reshape(-1, _RIVALS).min(1))[:2].sum())
            content, clarity = seed.layout.spell(own.shapes.tolist()), float(leads[alike].min())
            return Fit(
                seed, own.shapes, content, nearest.shapes, both, clarity, *measures, own.rows, True
            )
        own = _refitted(problem, nearest.shapes, nearest.state)
    return None
