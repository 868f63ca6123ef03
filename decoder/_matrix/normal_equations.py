"""One Gauss-Newton step for unknowns that are the coefficients of smooth maps over a code."""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.linear_algebra import row_products

# Keeps the normal equations solvable in single precision.
_DAMPING = 1e-4


@kernel
def gauss_newton(
    fields: Floats,
    scale: Floats,
    terms: Floats,
    pairs: Ints,
    away: Floats,
    deviations: Floats,
    slack: float,
) -> Floats:
    """The change of the unknowns.

    The last field is the residual, and each unknown acts on it as a field times a term, by `pairs`.
    Each is `away` from its expected value, to which a spring pulls it. At one of its `deviations`,
    the spring costs as much as 1 / `slack` of the squared residual.
    """
    count = len(pairs)
    rows = np.empty((count + 1, len(scale)), np.float32)
    for row in range(count + 1):
        field = fields[pairs[row, 0] if row < count else -1]
        term, out = terms[pairs[row, 1] if row < count else 0], rows[row]
        for at in range(len(out)):
            out[at] = field[at] * term[at] * scale[at]
    products, change = row_products(rows, rows, True), np.empty_like(away)
    error = products[count, count] + 1e-6
    for row in range(count):
        stiffness = error / (slack * deviations[row] ** 2)
        products[row, row] += stiffness + _DAMPING * products[row, row]
        products[row, count] -= stiffness * away[row]
    _solve(products, change)
    return change


@leaf
def _solve(upper: Floats, out: Floats) -> None:
    """By elimination, given the upper triangle of a symmetric matrix, and the right side."""
    count = len(out)
    for row in range(count):
        for below in range(row + 1, count):
            share = upper[row, below] / upper[row, row]
            own, pivot = upper[below, below:], upper[row, below:]
            for at in range(count + 1 - below):
                own[at] -= share * pivot[at]
    for row in range(count - 1, -1, -1):
        rest = upper[row, count]
        for at in range(row + 1, count):
            rest -= upper[row, at] * out[at]
        out[row] = rest / upper[row, row]
