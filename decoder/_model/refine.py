"""Fits the camera model and the characters to a profile in turn, until both have settled."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._model.characters import Costs, character_costs, cheapest, residuals_of
from decoder._model.forward import BLUR, INK, MODEL, RESIDUAL, compare
from decoder._model.linear_algebra import dot
from decoder._model.margins import lead, misfits
from decoder._model.n_best import is_valid, near_misses, pair_misses, valid_symbols
from decoder._model.priors import Symbol
from decoder._model.solve import refitted_errors, step, whiten

# The prior's deviations are scaled by these. While the characters are still wrong, a free camera
# model would bend to fit them.
_EARLY_FREEDOM, _FINAL_FREEDOM = 0.3, 0.5
_EARLY_ROUNDS, _FINAL_ROUNDS, _STEPS_A_ROUND = 5, 4, 3
# The camera model has settled when a step leaves this share of the squared error.
_SETTLED = 0.7
# A fit is given up if its residual is this large beside the model: in the first two rounds, in
# later ones, and at the end. Of 740 fits that ended as proven, none had 0.95 in the first two.
_FIRST_MISFIT, _EARLY_MISFIT, _FINAL_MISFIT = 0.97, 0.8, 0.6
# So is one in which another character typically costs under this many variances of the noise, in
# the first round or a later one. Of 2,200 fits that ended as proven, at most 2 had less.
_LEAST_CHANGE, _LEAST_LATER_CHANGE = 50, 65
# A misprint read as a valid number has had a lead of up to 190. Under twice that, and from a
# clarity that could ever count, changes of two characters are tried as well.
_NARROW_LEAD, _HOPEFUL_CLARITY = 400, 3
# Only among this many shapes: Code 128 has ten thousand pairs, and a far stronger check.
_MOST_FOR_PAIRS = 20

# What a step leaves: the whitened rows, their length before padding, the factor and the tensions.
Step = tuple[Floats, int, Floats, Floats]


class Problem(NamedTuple):
    """What stays the same during a fit. `memories` are the whitening's, early and late."""

    signal: Floats
    symbol: Symbol
    prior: Floats
    memories: tuple[float, float]


@kernel
def _refit(
    problem: Problem, shapes: Ints, state: Floats, freedom: float, memory: float
) -> tuple[Floats, Floats, tuple[float, Floats, Floats]]:
    """One step on the camera model: the comparison, its whitened rows, and what `step` gives."""
    symbol = problem.symbol
    rows = compare(problem.signal, shapes, symbol.cells, symbol.ink, symbol.curves, state)
    white = whiten(rows[: RESIDUAL + 1], memory)
    return rows, white, step(white, state, problem.prior, freedom**2 * rows.shape[1])


@kernel
def _costs_at(
    problem: Problem, shapes: Ints, state: Floats, residual: Floats, memory: float
) -> Costs:
    ink = problem.symbol.ink[: problem.symbol.characters]
    return character_costs(
        residual, shapes, problem.symbol.cells, ink, state[BLUR:INK], state[INK], memory
    )


@kernel
def settle(problem: Problem, shapes: Ints, state: Floats) -> tuple[bool, Ints]:
    """Improve the state, and the shapes with no regard to validity. False if that is hopeless."""
    memory = problem.memories[0]
    for done in range(_EARLY_ROUNDS):
        rows, white, _ = _refit(problem, shapes, state, _EARLY_FREEDOM, memory)
        if misfits(rows[RESIDUAL], rows[MODEL])[0] > (_FIRST_MISFIT if done < 2 else _EARLY_MISFIT):
            return False, shapes
        better = cheapest(
            _costs_at(problem, shapes, state, white[-1], memory), problem.symbol.cells
        )
        if np.array_equal(better, shapes):
            break
        shapes = better
    return True, shapes


@kernel
def _lead_over(
    others: Ints, shapes: Ints, cells: Ints, costs: Costs, last: Step
) -> tuple[int, int, float]:
    """Which of `others` is best after a refit, which is the nearest to `shapes`, and the lead."""
    white, count, factor, tension = last
    residuals = residuals_of(others, white[-1], costs.drawn, shapes, cells)
    errors = refitted_errors(residuals, white, factor, tension)
    own = refitted_errors(white[-1:], white, factor, tension)[0]
    nearest, ahead = lead(white[-1][:count], residuals, errors - own)
    return int(np.argmin(errors)), nearest, ahead


@kernel
def _lead_over_pairs(shapes: Ints, cells: Ints, costs: Costs, last: Step) -> float:
    """Under blur, two wrong neighbours and a bent camera model can pass for the right two."""
    if cells[:, 1].max() > _MOST_FOR_PAIRS:
        return np.inf
    misses = pair_misses(costs, cells, shapes)
    return _lead_over(misses, shapes, cells, costs, last)[2] if len(misses) else np.inf


@kernel
def _settle_camera(problem: Problem, shapes: Ints, state: Floats) -> tuple[Floats, Step]:
    """Improve the state alone. Gives the comparison and what the last step left."""
    for _ in range(_STEPS_A_ROUND):
        rows, white, (left, factor, tension) = _refit(
            problem, shapes, state, _FINAL_FREEDOM, problem.memories[1]
        )
        if left > _SETTLED:
            break
    return rows, (white, rows.shape[1], factor, tension)


@kernel
def _clarity(shapes: Ints, symbol: Symbol, costs: Costs, last: Step) -> tuple[Ints, float]:
    """The nearest symbol that differs in one character, valid or not, and the lead over it.

    Shapes that are not valid are about to be replaced, and get none.
    """
    if not is_valid(shapes, symbol.rule):
        return shapes, 0.0
    misses = near_misses(costs, symbol.cells, shapes, symbol.rule.marks)[0]
    _, nearest, ahead = _lead_over(misses, shapes, symbol.cells, costs, last)
    return misses[nearest], ahead


@kernel
def rank(
    problem: Problem, shapes: Ints, state: Floats, decisive: float
) -> tuple[Ints, Ints, Floats, float, float]:
    """Find the valid symbol that is best when each has a camera model of its own.

    Gives it and its nearest valid rival (empty on failure), the comparison, its lead over that
    rival, and its lead over the symbols, valid or not, that differ in a character or two. If that
    is `decisive`, no valid rival is sought. Any would differ in two characters, so the lead is
    taken to be twice as much.
    """
    cells, rule = problem.symbol.cells, problem.symbol.rule
    for done in range(_FINAL_ROUNDS):
        rows, last = _settle_camera(problem, shapes, state)
        if misfits(rows[RESIDUAL], rows[MODEL])[0] > _FINAL_MISFIT:
            break
        residual = last[0][-1]
        costs = _costs_at(problem, shapes, state, residual, problem.memories[1])
        change = near_misses(costs, cells, cheapest(costs, cells), rule.marks)[1]
        variance = dot(residual, residual) / len(residual)
        if change < (_LEAST_LATER_CHANGE if done else _LEAST_CHANGE) * variance:
            break
        miss, clarity = _clarity(shapes, problem.symbol, costs, last)
        if clarity > decisive:
            return shapes, miss, rows, 2 * clarity, clarity
        valid = valid_symbols(costs, cells, rule, change, variance)
        if not len(valid):
            break
        best, rival, ahead = _lead_over(valid, shapes, cells, costs, last)
        if np.array_equal(valid[best], shapes):
            # A Code 128's nearest valid rival may be out of the search's reach. The near misses,
            # which were within it, then stand in for it.
            if len(valid) == 1:
                return shapes, miss, rows, clarity, clarity
            if ahead < _NARROW_LEAD and clarity > _HOPEFUL_CLARITY:
                clarity = min(clarity, _lead_over_pairs(shapes, cells, costs, last))
            return shapes, valid[rival], rows, ahead, clarity
        shapes = valid[best]
    return shapes[:0], shapes[:0], rows, 0.0, 0.0
