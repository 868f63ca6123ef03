"""With the camera model held still, finds the other shapes that would cost least in each cell."""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import BLUR, INK
from decoder._model.grids import QUIET, SAMPLES, TAPS
from decoder._model.linear_algebra import dot
from decoder._widths.forward import CAMERA, cell_starts, place_of

# A refit can change their order, so this many are kept for each cell.
RIVALS = 3
# Samples before a cell from which a change of its shape is drawn: one or two for ink spread.
_LEAD = 2
_REACH = TAPS + _LEAD + 2

# A family's terms, sizes and groups.
Table = tuple[Floats, Ints, Ints]


@kernel
def _step_response(taps: Floats, memory: float, length: int) -> Floats:
    """The blurred and whitened picture of an edge at sample `length`, over twice that length."""
    response, total, before = np.empty(2 * length, np.float32), 0.0, 0.0
    for at in range(len(response)):
        away = abs(at - length)
        total += 0.0 if away > TAPS else taps[away - 1] if away else 1 - 2 * taps.sum()
        response[at], before = total - memory * before, total
    return response


@leaf
def _draw(
    terms: Floats, size: int, state: Floats, cell: tuple[float, float], step: Floats, out: Floats
) -> None:
    """A shape as it is compared, stretched to fill a cell of (start, length) in samples."""
    scale, spread = cell[1] / place_of(terms[size], state), state[CAMERA + INK] * SAMPLES / 2
    out[:] = 0
    for edge in range(size + size % 2):
        sign = 1 - 2 * (edge % 2)
        place = cell[0] + scale * place_of(terms[edge], state) - sign * spread
        left = min(max(int(place), 0), len(out) - 2)
        late = np.float32(sign * (place - left))
        early, here, later = (
            np.float32(sign) - late,
            step[len(out) - left :],
            step[len(out) - left - 1 :],
        )
        for at in range(len(out)):
            out[at] += early * here[at] + late * later[at]


@leaf
def _keep(residual: Floats, shape: int, kept: Floats, shapes: Ints, costs: Floats) -> None:
    """Put a shape and its residual in place of the dearest that is kept, if it costs less."""
    dearest, cost = 0, dot(residual, residual)
    for row in range(len(costs)):
        dearest = row if costs[row] > costs[dearest] else dearest
    if cost < costs[dearest]:
        costs[dearest], shapes[dearest] = cost, shape
        for at in range(len(residual)):
            kept[dearest, at] = residual[at]


@kernel
def _rivals_in_cell(
    residual: Floats,
    start: float,
    scale: float,
    own: int,
    choices: tuple[int, int],
    table: Table,
    state: Floats,
    memory: float,
) -> tuple[Ints, Floats, int]:
    """The cheapest other shapes, their residuals around the cell, and the first sample of those."""
    terms, sizes, _ = table
    first, length = int(start) - TAPS - _LEAD, scale * place_of(terms[own, sizes[own]], state)
    room, wanted = (start - first, length), np.empty(int(length) + 2 * _REACH, np.float32)
    step = _step_response(state[CAMERA + BLUR : CAMERA + INK], memory, len(wanted))
    low, high = max(-first, 0), min(len(wanted), len(residual) - first)
    _draw(terms[own], sizes[own], state, room, step, wanted)
    for at in range(low, high):
        wanted[at] += residual[first + at]
    shapes, kept = np.empty(RIVALS, np.int32), np.empty((RIVALS, high - low), np.float32)
    other, costs, count = np.empty_like(wanted), np.full(RIVALS, np.float32(1e9)), 0
    for shape in range(choices[0], choices[1]):
        if shape != own and sizes[shape] == sizes[own]:
            count += 1
            _draw(terms[shape], sizes[shape], state, room, step, other)
            for at in range(len(other)):
                other[at] = wanted[at] - other[at]
            _keep(other[low:high], shape, kept, shapes, costs)
    return shapes[:count], kept, first + low


@kernel
def rivals_of(
    residual: Floats, count: int, shapes: Ints, table: Table, state: Floats, memory: float
) -> tuple[Ints, Floats]:
    """For each rival, its cell and shape, and the residual that it would leave.

    `residual` is whitened, and has `count` samples before its padding. Codabar's shapes differ in
    width, and a rival is given the room that there is. A start or stop has the body's shapes for
    rivals too, as it may be a character of a longer symbol.
    """
    starts, which = cell_starts(shapes, table[0]), np.empty((len(shapes) * RIVALS, 2), np.int32)
    scale = (count - 2 * QUIET * SAMPLES) / place_of(starts[-1], state)
    residuals, found = np.empty((len(which), len(residual)), np.float32), 0
    for cell in range(len(shapes)):
        start = QUIET * SAMPLES + scale * place_of(starts[cell], state)
        choices = table[2][min(cell, 1)], table[2][2 + (cell == len(shapes) - 1)]
        others, parts, first = _rivals_in_cell(
            residual[:count], start, scale, shapes[cell], choices, table, state, memory
        )
        for row in range(len(others)):
            which[found, 0], which[found, 1] = cell, others[row]
            for at in range(len(residual)):
                residuals[found, at] = residual[at]
            for at in range(parts.shape[1]):
                residuals[found, first + at] = parts[row, at]
            found += 1
    return which[:found], residuals[:found]
