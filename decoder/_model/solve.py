"""Gauss-Newton steps on a comparison, with a prior belief about every unknown."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._jit.vectors import filled, load, store
from decoder._model.forward import QUIET
from decoder._model.linear_algebra import CHUNK, dot, padded, row_products
from decoder._model.signal import SAMPLES

# Labels crowd the quiet zone, so beyond this many modules from the bars a sample that the model
# does not explain loses its say: half of it at this much darkness.
_TRUSTED_QUIET, _QUIET_TOLERANCE = 1, 0.06
_LOOSE = (QUIET - _TRUSTED_QUIET) * SAMPLES
# No print or lens is modelled better than this variance.
MIN_VARIANCE = 0.004**2
# Keeps the normal equations solvable in single precision.
_DAMPING = 1e-4
# Rows of the normal equations are taken this many numbers at a time.
_PART = CHUNK // 2


@kernel
def whiten(rows: Floats, weights: Floats, memory: float) -> Floats:
    """The rows, less `memory` times each sample's predecessor, weighted and padded.

    What a model leaves unexplained is mostly smooth. Taking that out lets faint detail count.
    The last row is the residual.
    """
    count, kept = rows.shape[1], np.float32(memory)
    out = np.empty((len(rows), padded(count)), np.float32)
    for row in range(len(rows)):
        store(out[row], out.shape[1] - CHUNK, filled(0, CHUNK))
        out[row, 0] = (1 - kept) * rows[row, 0] * weights[0]
        for at in range(count - 1):
            out[row, at + 1] = (rows[row, at + 1] - kept * rows[row, at]) * weights[at + 1]
    for way in (-1, 1):
        weight = 1.0
        for step in range(_LOOSE):
            at = _LOOSE - 1 - step if way < 0 else count - _LOOSE + step
            weight = min(weight, 1 / (1 + (rows[-1, at] / _QUIET_TOLERANCE) ** 2))
            for row in range(len(rows)):
                out[row, at] *= np.float32(weight)
    return out


@leaf
def _eliminate(factor: Floats, row: int, table: Floats, first: int, end: int) -> None:
    """Take the earlier rows of a table out of this one, in the columns from `first` to `end`."""
    for at in range(first - first % _PART, end, _PART):
        rest = load(table[row], at, _PART)
        for earlier in range(row):
            rest -= factor[earlier, row] * load(table[earlier], at, _PART)
        store(table[row], at, rest)


@leaf
def _divide(row: Floats, divisor: float, end: int) -> None:
    for at in range(0, end, _PART):
        store(row, at, load(row, at, _PART) * (1 / divisor))


@leaf
def _factorise(products: Floats, stiffness: Floats) -> None:
    """Turn the upper triangle of the normal equations into its Cholesky factor.

    The column after it becomes the residual's pull on the unknowns, in units whose squares are the
    error that they can remove.
    """
    for row in range(len(stiffness)):
        spring = stiffness[row] + np.float32(_DAMPING) * products[row, row]
        _eliminate(products, row, products, row, len(products))
        diagonal = np.sqrt(max(products[row, row], np.float32(0)) + spring)
        _divide(products[row], diagonal, len(products))
        products[row, row] = diagonal


@leaf
def _take_off(rows: Floats, amounts: Floats, residual: Floats) -> None:
    for at in range(0, len(residual), CHUNK):
        rest = load(residual, at, CHUNK)
        for row in range(len(amounts)):
            rest -= amounts[row] * load(rows[row], at, CHUNK)
        store(residual, at, rest)


@kernel
def step(rows: Floats, state: Floats, prior: Floats, slack: float) -> tuple[float, Floats, Floats]:
    """Improve the state, and with it the residual in the last of the padded rows.

    The rows of `prior` are the expected values and their standard deviations. A spring pulls each
    unknown to its own, and gives way to a squared error of `slack` for each unit of its variance.
    Gives the share of the error that is left, the normal equations' factor, and the new tensions.
    """
    factor, residual, count = row_products(rows, rows, True), rows[-1], len(rows) - 1
    error = factor[count, count] + MIN_VARIANCE * len(residual)
    stiffness, tension, change = state[:count].copy(), state[:count].copy(), state[:count].copy()
    for i in range(count):
        stiffness[i] = error / (slack * prior[1, i] ** 2)
        tension[i] = stiffness[i] * (state[i] - prior[0, i])
        factor[i, count] -= tension[i]
    _factorise(factor, stiffness)
    for i in range(count - 1, -1, -1):
        change[i] = factor[i, count] / factor[i, i]
        for earlier in range(i):
            factor[earlier, count] -= factor[earlier, i] * change[i]
        state[i] += change[i]
        tension[i] += stiffness[i] * change[i]
    _take_off(rows, change, residual)
    return (dot(residual, residual) + MIN_VARIANCE * len(residual)) / error, factor, tension


@kernel
def refitted_errors(residuals: Floats, rows: Floats, factor: Floats, tension: Floats) -> Floats:
    """The squared error that each of other residuals would keep after a step of its own."""
    pulls, count = row_products(rows[:-1], residuals, False), len(residuals)
    errors = np.empty(count, np.float32)
    for which in range(count):
        errors[which] = dot(residuals[which], residuals[which])
    for row in range(len(pulls)):
        for at in range(0, count, _PART):
            store(pulls[row], at, load(pulls[row], at, _PART) - tension[row])
        _eliminate(factor, row, pulls, 0, count)
        _divide(pulls[row], factor[row, row], count)
        for which in range(count):
            errors[which] -= pulls[row, which] ** 2
    return errors
