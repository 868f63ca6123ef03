"""Gauss-Newton steps on a comparison, with a prior belief about every unknown."""

import numpy as np

from decoder._jit import Floats, kernel
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import dot, padded, row_products

# Labels crowd the quiet zone, so beyond this many modules from the bars a sample that the model
# does not explain loses its say: half of it at this much darkness.
_TRUSTED_QUIET, _QUIET_TOLERANCE = 1, 0.06
_LOOSE = (QUIET - _TRUSTED_QUIET) * SAMPLES
# No print or lens is modelled better than this variance.
MIN_VARIANCE = 0.004**2
# Keeps the normal equations solvable in single precision.
_DAMPING = 1e-4


@kernel
def whiten(rows: Floats, memory: float) -> Floats:
    """The rows, less `memory` times each sample's predecessor, and padded. The last is a residual.

    What a model leaves unexplained is mostly smooth. Taking that out lets faint detail count.
    """
    count, kept = rows.shape[1], np.float32(memory)
    out = np.zeros((len(rows), padded(count)), np.float32)
    for row in range(len(rows)):
        out[row, 0] = (1 - kept) * rows[row, 0]
        for at in range(count - 1):
            out[row, at + 1] = rows[row, at + 1] - kept * rows[row, at]
    for way in (-1, 1):
        weight = 1.0
        for step in range(_LOOSE):
            at = _LOOSE - 1 - step if way < 0 else count - _LOOSE + step
            weight = min(weight, 1 / (1 + (rows[-1, at] / _QUIET_TOLERANCE) ** 2))
            for row in range(len(rows)):
                out[row, at] *= np.float32(weight)
    return out


@kernel
def _factorise(products: Floats, stiffness: Floats) -> Floats:
    """The Cholesky factor of the normal equations, in the lower triangle."""
    lower = np.empty((len(stiffness), len(stiffness)), np.float32)
    for j in range(len(lower)):
        for i in range(j, len(lower)):
            total = products[i, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            if i > j:
                lower[i, j] = total / lower[j, j]
            else:
                lower[j, j] = np.sqrt(max(total, 0) + stiffness[j] + _DAMPING * products[j, j])
    return lower


@kernel
def _pull(lower: Floats, products: Floats, tension: Floats) -> Floats:
    """A residual's pull on the unknowns, in units whose squares are the error they can remove."""
    pull = np.empty(len(lower), np.float32)
    for i in range(len(lower)):
        total = products[i] - tension[i]
        for j in range(i):
            total -= lower[i, j] * pull[j]
        pull[i] = total / lower[i, i]
    return pull


@kernel
def step(rows: Floats, state: Floats, prior: Floats, slack: float) -> tuple[float, Floats, Floats]:
    """Improve the state, and with it the residual in the last of the whitened rows.

    The rows of `prior` are the expected values and their standard deviations. A spring pulls each
    unknown to its own, and gives way to a squared error of `slack` for each unit of its variance.
    Gives the share of the error that is left, the normal equations' factor, and the new tensions.
    """
    products, residual = row_products(rows, rows, True), rows[-1]
    error = products[len(state), len(state)] + MIN_VARIANCE * len(residual)
    stiffness, tension = np.empty_like(state), np.empty_like(state)
    for i in range(len(state)):
        stiffness[i] = error / (slack * prior[1, i] ** 2)
        tension[i] = stiffness[i] * (state[i] - prior[0, i])
    lower = _factorise(products, stiffness)
    change = _pull(lower, products[-1], tension)
    for i in range(len(state) - 1, -1, -1):
        for j in range(i + 1, len(state)):
            change[i] -= lower[j, i] * change[j]
        amount = change[i] = change[i] / lower[i, i]
        state[i] += amount
        tension[i] += stiffness[i] * amount
        row = rows[i]
        for at in range(len(residual)):
            residual[at] -= amount * row[at]
    return (dot(residual, residual) + MIN_VARIANCE * len(residual)) / error, lower, tension


@kernel
def refitted_errors(residuals: Floats, rows: Floats, lower: Floats, tension: Floats) -> Floats:
    """The squared error that each of other residuals would keep after a step of its own."""
    products, errors = row_products(residuals, rows, False), np.empty(len(residuals), np.float32)
    for which in range(len(residuals)):
        pull = _pull(lower, products[which], tension)
        errors[which] = dot(residuals[which], residuals[which]) - dot(pull, pull)
    return errors
