"""The coarse search: the shapes, and a place for each, that explain most of a profile's slopes.

Squared error splits into one term for each cell and one for each pair of neighbours, so Viterbi's
algorithm finds the best. Letting every cell slip a little absorbs tilt, curvature and wrinkles.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._model.grids import FINE, LANES, MARGIN, MAX_SLIP, SAMPLES, SLOPE_REACH
from decoder._model.products import dot

_IMPOSSIBLE = np.float32(1e9)
# The price of a slip of one place, and of two. A digit that fits earns about 14.
_SLIP_PRICE, _FAR_PRICE = np.float32(0.15), np.float32(0.6)
# Only this many shapes of a cell, each in all its lanes, are continued from.
_BEAM = 7
# The search stops once it is past this many cells and has explained less than this share so far.
_TRIAL_CELLS, _TRIAL_SHARE = 4, 0.4
_STRIDE = FINE // SAMPLES


@kernel
def _add_own_costs(slopes: Floats, templates: Floats, width: int, costs: Floats) -> None:
    """Add what placing each shape in each lane adds to the squared error."""
    lanes = np.uint64(costs.shape[1] - 2 * MAX_SLIP)
    for tap in range(0, (width + 2 * SLOPE_REACH) * SAMPLES, 2):
        here, there = np.uint64(tap * _STRIDE), np.uint64((tap + 1) * _STRIDE)
        for shape in range(len(costs)):
            a, b = templates[shape, tap], templates[shape, tap + 1]
            energy, a, b = a * a + b * b, a + a, b + b
            for lane in range(lanes):
                overlap = a * slopes[here + lane] + b * slopes[there + lane]
                costs[shape, lane + np.uint64(MAX_SLIP)] += energy - overlap


@kernel
def _arrive(earlier: Floats, pairs: Floats, costs: Floats) -> None:
    """Lower each shape's costs to those of coming from one earlier shape, with any slip."""
    for shape in range(len(costs)):
        far_on, far_back = pairs[shape, 4] + _FAR_PRICE, pairs[shape, 0] + _FAR_PRICE
        on, back = pairs[shape, 3] + _SLIP_PRICE, pairs[shape, 1] + _SLIP_PRICE
        level = pairs[shape, 2]
        for lane in range(costs.shape[1] - 2 * MAX_SLIP):
            ahead = min(earlier[lane] + far_on, earlier[lane + 1] + on)
            behind = min(earlier[lane + 3] + back, earlier[lane + 4] + far_back)
            straight = min(costs[shape, lane + 2], earlier[lane + 2] + level)
            costs[shape, lane + 2] = min(straight, min(ahead, behind))


@kernel
def _least_of_each(costs: Floats) -> Floats:
    least = np.full(len(costs), _IMPOSSIBLE)
    for lane in range(costs.shape[1]):
        for shape in range(len(costs)):
            least[shape] = min(least[shape], costs[shape, lane])
    return least


@kernel
def _trace_back(costs: Floats, cells: Ints, pairs: Floats) -> tuple[Ints, Ints]:
    """Each cell's shape and lane on the cheapest path."""
    shapes, lanes = cells[:, 0].copy(), np.zeros(len(cells), np.int32)
    lanes[-1] = np.argmin(costs[-1, 0]) - MAX_SLIP
    for cell in range(len(cells) - 1, 0, -1):
        first, least = cells[cell - 1, 0], _IMPOSSIBLE / 2
        for choice in range(cells[cell - 1, 1]):
            for slip in range(-MAX_SLIP, MAX_SLIP + 1):
                lane = lanes[cell] - slip
                cost = costs[cell - 1, choice, lane + MAX_SLIP] + _SLIP_PRICE * slip * slip
                cost += pairs[first + choice, shapes[cell], slip + MAX_SLIP]
                if cost < least:
                    least, lanes[cell - 1], shapes[cell - 1] = cost, lane, first + choice
    return shapes, lanes


@kernel
def _explained(slopes: Floats, cost: float, modules: int) -> float:
    """The share that a cost explains of the slopes from two modules before the symbol onwards."""
    part = slopes[MARGIN - 2 * FINE : MARGIN + modules * FINE]
    return -cost * _STRIDE / (dot(part, part) + 1e-6)


@kernel
def search(
    slopes: Floats, places: Floats, cells: Ints, widths: Ints, templates: Floats, pairs: Floats
) -> tuple[float, Ints, Floats]:
    """The share of the slopes' energy explained, and each cell's shape and middle."""
    costs = np.full((len(cells), cells[:, 1].max(), LANES + 2 * MAX_SLIP), _IMPOSSIBLE)
    costs[0, :, MAX_SLIP:-MAX_SLIP] = 0
    for cell in range(len(cells)):
        first, here, start = cells[cell, 0], costs[cell, : cells[cell, 1]], cells[cell, 2]
        if cell:
            least = _least_of_each(costs[cell - 1, : cells[cell - 1, 1]])
            if cell >= _TRIAL_CELLS and _explained(slopes, least.min(), start) < _TRIAL_SHARE:
                return 0.0, cells[:, 0].copy(), places[:0]
            for _ in range(min(len(least), _BEAM)):
                choice = np.argmin(least)
                _arrive(costs[cell - 1, choice], pairs[cells[cell - 1, 0] + choice, first:], here)
                least[choice] = _IMPOSSIBLE
        _add_own_costs(slopes[start * FINE :], templates[first:], widths[first], here)
    shapes, lanes = _trace_back(costs, cells, pairs)
    centres = np.empty(len(cells), np.float32)
    for cell in range(len(cells)):
        middle = (2 * cells[cell, 2] + widths[shapes[cell]]) * FINE // 2
        centres[cell] = places[MARGIN + middle + lanes[cell] - LANES // 2]
    modules = cells[-1, 2] + widths[shapes[-1]]
    return _explained(slopes, costs[-1, 0].min(), modules + 2), shapes, centres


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
