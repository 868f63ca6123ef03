"""Fits the camera, the floor and the characters of a clipped profile in turn.

Clipping is not linear: a rival may hide a bar by raising the floor. So each rival that comes near
is given a whole refit.
"""

from typing import NamedTuple

import numpy as np

from decoder._clipped.forward import CAMERA, EXCESS, compare, shown
from decoder._jit import Floats, Ints, Plain, kernel
from decoder._model.characters import LEAD, draw_shapes
from decoder._model.forward import BLUR, CONTRAST, INK, RESIDUAL, SEEN
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import padded
from decoder._model.solve import step

# A rival is first judged with the floor as it is, and this much lower and higher.
_LEEWAY = np.float32(0.1)


class Problem(NamedTuple):
    """What stays the same during a fit."""

    signal: Floats
    cells: Ints
    ink: Ints
    curves: Floats
    floors: Floats
    prior: Floats
    weights: Floats


@kernel
def _weighted(rows: Floats, weights: Floats) -> Floats:
    out = np.zeros((len(rows), padded(rows.shape[1])), np.float32)
    for row in range(len(rows)):
        for at in range(rows.shape[1]):
            out[row, at] = rows[row, at] * weights[at]
    return out


@kernel
def refit(
    fields: Plain, shapes: Ints, state: Floats, freedom: float, steps: int
) -> tuple[Floats, Floats, float]:
    """Improve the state. Gives the comparison, the weighted residual, and the strain on the prior.

    The residual is in grey levels, so that fits of different contrast can be compared.
    """
    p, strain = Problem(*fields), 0.0
    for _ in range(steps):
        rows = compare(p.signal, shapes, p.cells, p.ink, p.curves, p.floors, state)
        step(
            _weighted(rows[: CAMERA + RESIDUAL + 1], p.weights),
            state,
            p.prior,
            freedom**2 * rows.shape[1],
        )
    rows = compare(p.signal, shapes, p.cells, p.ink, p.curves, p.floors, state)[CAMERA:]
    residual = np.empty_like(p.weights)
    for at in range(len(residual)):
        residual[at] = rows[RESIDUAL, at] * p.weights[at] * state[CAMERA + CONTRAST]
    for unknown in range(len(state)):
        strain += ((state[unknown] - p.prior[0, unknown]) / (freedom * p.prior[1, unknown])) ** 2
    return rows, residual, strain


@kernel
def shape_costs(fields: Plain, shapes: Ints, state: Floats, rows: Floats, wanted: Ints) -> Floats:
    """By cell and shape, the squared error near a `wanted` cell if it alone were changed."""
    p, camera = Problem(*fields), state[CAMERA:]
    width = p.cells[2, 2] - p.cells[1, 2]
    drawn = draw_shapes(p.ink, width, camera[BLUR:INK], camera[INK], 0.0)
    costs, sums = np.full((len(shapes), drawn.shape[1]), np.float32(1e9)), np.empty_like(drawn[0])
    for cell in wanted:
        start = (QUIET + p.cells[cell, 2]) * SAMPLES - LEAD
        for lift in range(-1, 2):
            sums[:] = 0
            for at in range(max(-start, 0), min(len(drawn), rows.shape[1] - start)):
                near = np.float32(lift * (LEAD - SAMPLES <= at < len(drawn) - LEAD + SAMPLES))
                others = rows[EXCESS, start + at] - drawn[at, shapes[cell]] - near * _LEEWAY
                seen, weight = rows[SEEN, start + at], p.weights[start + at]
                for shape in range(len(sums)):
                    error = weight * (seen - shown(others + drawn[at, shape]))
                    sums[shape] += error * error
            for shape in range(p.cells[cell, 0], p.cells[cell, 0] + p.cells[cell, 1]):
                costs[cell, shape] = min(costs[cell, shape], sums[shape])
    return costs
