"""Fits the camera model and the characters to a profile in turn, until both have settled."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._layouts import CheckRule
from decoder._model.characters import Prices, cheapest, price, residuals_of
from decoder._model.forward import BLUR, INK, MODEL, RESIDUAL, compare
from decoder._model.margins import misfits
from decoder._model.rivals import valid_symbols
from decoder._model.solve import refitted_errors, step, whiten

# The prior's deviations are scaled by these. While the characters are still wrong, a free camera
# model would bend to fit them.
_EARLY_FREEDOM, _FINAL_FREEDOM = 0.3, 0.5
_EARLY_ROUNDS, _FINAL_ROUNDS, _STEPS_A_ROUND = 5, 4, 3
# The camera model has settled when a step leaves this share of the squared error.
_SETTLED = 0.7
# A fit is given up if its residual is still this large beside the model, early or late.
_EARLY_MISFIT, _FINAL_MISFIT = 0.8, 0.6


class Problem(NamedTuple):
    """What stays the same during a fit. `memories` are the whitening's, early and late."""

    profile: Floats
    area: Floats
    cells: Ints
    ink: Ints
    characters: int
    rule: CheckRule
    curves: Floats
    prior: Floats
    memories: tuple[float, float]


@kernel
def _refit(
    problem: Problem, shapes: Ints, state: Floats, freedom: float, memory: float
) -> tuple[Floats, Floats, tuple[float, Floats, Floats]]:
    """One step on the camera model: the comparison, its whitened rows, and what `step` gives."""
    p = problem
    rows = compare(p.profile, p.area, shapes, p.cells, p.ink, p.curves, state)
    white = whiten(rows[: RESIDUAL + 1], memory)
    return rows, white, step(white, state, p.prior, freedom**2 * rows.shape[1])


@kernel
def _prices(
    problem: Problem, shapes: Ints, state: Floats, residual: Floats, memory: float
) -> Prices:
    ink = problem.ink[: problem.characters]
    return price(residual, shapes, problem.cells, ink, state[BLUR:INK], state[INK], memory)


@kernel
def settle(problem: Problem, shapes: Ints, state: Floats) -> tuple[bool, Ints]:
    """Improve the state, and the shapes with no regard to validity. False if that is hopeless."""
    memory = problem.memories[0]
    for done in range(_EARLY_ROUNDS):
        rows, white, _ = _refit(problem, shapes, state, _EARLY_FREEDOM, memory)
        if done >= 2 and misfits(rows[RESIDUAL], rows[MODEL])[0] > _EARLY_MISFIT:
            return False, shapes
        better = cheapest(_prices(problem, shapes, state, white[-1], memory), problem.cells)
        if np.array_equal(better, shapes):
            break
        shapes = better
    return True, shapes


@kernel
def rank(problem: Problem, shapes: Ints, state: Floats) -> tuple[int, Floats, Ints, Floats, Floats]:
    """Find the valid symbol that is best under its own camera model, and its nearest rivals.

    Gives its index (0 on failure); the comparison; and the symbols, of which the first is the best
    of all, valid or not, with their residuals and their errors after a refit.
    """
    memory, cells = problem.memories[1], problem.cells
    for _ in range(_FINAL_ROUNDS):
        for _ in range(_STEPS_A_ROUND):
            rows, white, (left, lower, tension) = _refit(
                problem, shapes, state, _FINAL_FREEDOM, memory
            )
            if left > _SETTLED:
                break
        if misfits(rows[RESIDUAL], rows[MODEL])[0] > _FINAL_MISFIT:
            break
        prices = _prices(problem, shapes, state, white[-1], memory)
        symbols = valid_symbols(prices, cells, problem.rule, white[-1])
        if len(symbols) < 3:
            break
        residuals = residuals_of(symbols, white[-1], prices.drawn, shapes, cells)
        errors = refitted_errors(residuals, white, lower, tension)
        best = 1 + int(np.argmin(errors[1:]))
        if np.array_equal(symbols[best], shapes):
            return best, rows, symbols, residuals, errors
        shapes = symbols[best]
    return 0, rows, cells[:0], rows[:0], state[:0]
