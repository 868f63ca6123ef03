"""The coarse search: the shapes, and a place for each, that explain most of a profile's slopes.

Squared error splits into one term for each cell and one for each pair of neighbours, so Viterbi's
algorithm finds the best. Letting every cell slip a little absorbs tilt, curvature and wrinkles.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._jit.vectors import filled, lesser, load, lowest, store
from decoder._model.grids import FINE, LANES, MARGIN, MAX_SLIP, SAMPLES, SLOPE_REACH
from decoder._model.linear_algebra import dot

_IMPOSSIBLE = np.float32(1e9)
# Only this many shapes of a cell, each in all its lanes, are continued from.
_BEAM = 7
# The search stops once it is past this many cells and has explained less than this share so far.
_TRIAL_CELLS, _TRIAL_SHARE = 4, 0.4
_STRIDE = FINE // SAMPLES


@leaf
def _clear(costs: Floats) -> None:
    """Make every lane free, and those that a slip could reach beyond them impossible."""
    for shape in range(len(costs)):
        store(costs[shape], MAX_SLIP, filled(0, LANES))
        for slip in range(MAX_SLIP):
            costs[shape, slip] = costs[shape, MAX_SLIP + LANES + slip] = _IMPOSSIBLE


@leaf
def _add_own_costs(slopes: Floats, templates: Floats, width: int, costs: Floats) -> None:
    """Add what placing each shape in each lane adds to the squared error, two shapes a pass."""
    for shape in range(0, len(costs), 2):
        other = min(shape + 1, len(costs) - 1)
        first, second = filled(0, LANES), filled(0, LANES)
        first_energy = second_energy = np.float32(0)
        for tap in range((width + 2 * SLOPE_REACH) * SAMPLES):
            seen = load(slopes, tap * _STRIDE, LANES)
            a, b = templates[shape, tap], templates[other, tap]
            first, second = first + a * seen, second + b * seen
            first_energy, second_energy = first_energy + a * a, second_energy + b * b
        first = load(costs[shape], MAX_SLIP, LANES) + first_energy - first - first
        second = load(costs[other], MAX_SLIP, LANES) + second_energy - second - second
        store(costs[shape], MAX_SLIP, first)
        store(costs[other], MAX_SLIP, second)


@leaf
def _arrive(earlier: Floats, beam: Ints, pairs: Floats, first: int, costs: Floats) -> None:
    """Fill in each shape's least costs of coming from the earlier shapes of the beam."""
    for shape in range(0, len(costs), 2):
        other = min(shape + 1, len(costs) - 1)
        one = two = filled(_IMPOSSIBLE, LANES)
        for choice in beam:
            before, steps = earlier[np.uint32(choice)], pairs[np.uint32(choice), first:]
            for slip in range(2 * MAX_SLIP + 1):
                so_far = load(before, 2 * MAX_SLIP - slip, LANES)
                one = lesser(one, so_far + steps[shape, slip])
                two = lesser(two, so_far + steps[np.uint64(other), slip])
        store(costs[shape], MAX_SLIP, one)
        store(costs[other], MAX_SLIP, two)


@leaf
def _choose_beam(costs: Floats, least: Floats, beam: Ints) -> float:
    """Fill in the shapes whose best lanes cost least, the cheapest first. Gives its cost."""
    for shape in range(len(costs)):
        least[shape] = lowest(load(costs[shape], MAX_SLIP, LANES))
    for shape in range(len(costs)):
        rank = 0
        for other in range(len(costs)):
            rank += (least[other] < least[shape]) | (least[other] == least[shape]) & (other < shape)
        beam[rank] = shape
    return float(least[beam[0]])


@leaf
def _lowest(values: Floats) -> int:
    best = 0
    for at in range(len(values)):
        best = at if values[at] < values[best] else best
    return best


@leaf
def _trace_back(costs: Floats, beams: Ints, cells: Ints, pairs: Floats, path: Ints) -> None:
    """Fill in each cell's shape and lane on the cheapest path."""
    shapes, lanes = path[0], path[1]
    shapes[-1], lanes[-1] = cells[-1, 0], _lowest(costs[-1, 0]) - MAX_SLIP
    for cell in range(len(cells) - 1, 0, -1):
        first, least = cells[cell - 1, 0], _IMPOSSIBLE / np.float32(2)
        best, best_lane, shape, lane = first, 0, shapes[cell], lanes[cell]
        for choice in beams[cell - 1, : min(cells[cell - 1, 1], _BEAM)]:
            before, steps = costs[cell - 1, choice, lane:], pairs[first + choice, shape]
            for slip in range(-MAX_SLIP, MAX_SLIP + 1):
                cost = before[MAX_SLIP - slip] + steps[MAX_SLIP + slip]
                if cost < least:
                    least, best_lane, best = cost, lane - slip, first + choice
        shapes[cell - 1], lanes[cell - 1] = best, best_lane


@leaf
def _explained(slopes: Floats, cost: float, modules: int) -> float:
    """The share that a cost explains of the slopes from two modules before the symbol onwards."""
    part = slopes[MARGIN - 2 * FINE : MARGIN + modules * FINE]
    return -cost * _STRIDE / (dot(part, part) + 1e-6)


@kernel
def search(
    slopes: Floats, cells: Ints, widths: Ints, templates: Floats, pairs: Floats, path: Ints
) -> float:
    """The share of the slopes' energy explained, or 0. Fills in each cell's shape and middle."""
    most, so_far = cells[:, 1].max(), 0.0
    costs = np.empty((len(cells), most, LANES + 2 * MAX_SLIP), np.float32)
    beams, least = np.empty((len(cells), most), np.int32), np.empty(most, np.float32)
    for cell in range(len(cells)):
        first, here, start = cells[cell, 0], costs[cell, : cells[cell, 1]], cells[cell, 2]
        if cell >= _TRIAL_CELLS and _explained(slopes, so_far, start) < _TRIAL_SHARE:
            return 0.0
        _clear(here)
        if cell:
            beam = beams[cell - 1, : min(cells[cell - 1, 1], _BEAM)]
            _arrive(costs[cell - 1], beam, pairs[cells[cell - 1, 0] :], first, here)
        _add_own_costs(slopes[start * FINE :], templates[first:], widths[first], here)
        so_far = _choose_beam(here, least, beams[cell])
    _trace_back(costs, beams, cells, pairs, path)
    shapes, middles = path[0], path[1]
    for cell in range(len(cells)):
        middle = (2 * cells[cell, 2] + widths[shapes[cell]]) * FINE // 2
        middles[cell] += MARGIN + middle - LANES // 2
    modules = cells[-1, 2] + widths[shapes[-1]]
    return _explained(slopes, so_far, modules + 2)


@kernel
def ends_explained(slopes: Floats, cells: Ints, widths: Ints, templates: Floats) -> float:
    """The lesser share of slopes explained by the first cell and by the last, near their places."""
    lesser, middle = 1.0, MAX_SLIP + LANES // 2
    for cell in (0, len(cells) - 1):
        first, window = cells[cell, 0], slopes[cells[cell, 2] * FINE :]
        costs = np.zeros((cells[cell, 1], LANES + 2 * MAX_SLIP), np.float32)
        _add_own_costs(window, templates[first:], widths[first], costs)
        part = window[MARGIN - 1 : MARGIN + widths[first] * FINE + 2]
        cost = costs[:, middle - FINE : middle + FINE + 1].min()
        lesser = min(lesser, -cost * _STRIDE / (dot(part, part) + 1e-6))
    return lesser
