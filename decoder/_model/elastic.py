"""The coarse search: the shapes, and a place for each, that explain most of a profile's slopes.

Squared error splits into one term for each cell and one for each pair of neighbours, so Viterbi's
algorithm finds the best. Letting every cell slip a little absorbs tilt, curvature and wrinkles.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.grids import FINE, LANES, MARGIN, MAX_SLIP, SAMPLES, SLOPE_REACH
from decoder._model.linear_algebra import dot

_IMPOSSIBLE = np.float32(1e9)
# The cost of a slip of one place, and of two. A digit that fits earns about 14.
_SLIP_COST, _FAR_COST = np.float32(0.15), np.float32(0.6)
# Only this many shapes of a cell, each in all its lanes, are continued from.
_BEAM = 7
# The search stops once it is past this many cells and has explained less than this share so far.
_TRIAL_CELLS, _TRIAL_SHARE = 4, 0.4
_STRIDE = FINE // SAMPLES


@leaf
def _add_own_costs(slopes: Floats, templates: Floats, width: int, costs: Floats) -> None:
    """Add what placing each shape in each lane adds to the squared error, four taps a pass."""
    lanes = np.uint64(costs.shape[1] - 2 * MAX_SLIP)
    taps, step = (width + 2 * SLOPE_REACH) * SAMPLES, np.uint64(_STRIDE)
    for done in range(0, taps, 4):
        # The count is even. If only two are left, the pass steps back and zeroes the two before.
        tap = min(done, taps - 4)
        fresh, window = np.float32(tap == done), slopes[tap * _STRIDE :]
        for shape in range(len(costs)):
            a, b = fresh * templates[shape, tap], fresh * templates[shape, tap + 1]
            c, d = templates[shape, tap + 2], templates[shape, tap + 3]
            energy = a * a + b * b + c * c + d * d
            for index in range(lanes):
                lane = np.uint64(index)
                overlap = a * window[lane] + b * window[lane + step]
                overlap += c * window[lane + step + step] + d * window[lane + step + step + step]
                costs[shape, lane + np.uint64(MAX_SLIP)] += energy - overlap - overlap


@leaf
def _arrive(earlier: Floats, pairs: Floats, costs: Floats) -> None:
    """Lower each shape's costs to those of coming from one earlier shape, with any slip."""
    for shape in range(len(costs)):
        far_on, far_back = pairs[shape, 4] + _FAR_COST, pairs[shape, 0] + _FAR_COST
        on, back = pairs[shape, 3] + _SLIP_COST, pairs[shape, 1] + _SLIP_COST
        level = pairs[shape, 2]
        for lane in range(costs.shape[1] - 2 * MAX_SLIP):
            ahead = min(earlier[lane] + far_on, earlier[lane + 1] + on)
            behind = min(earlier[lane + 3] + back, earlier[lane + 4] + far_back)
            straight = min(costs[shape, lane + 2], earlier[lane + 2] + level)
            costs[shape, lane + 2] = min(straight, min(ahead, behind))


@leaf
def _least_of_each(costs: Floats, least: Floats) -> float:
    """Fill in each shape's cost in its best lane. Gives the least of all."""
    overall = _IMPOSSIBLE
    for shape in range(len(costs)):
        lanes, lowest = costs[shape, MAX_SLIP:], _IMPOSSIBLE
        for lane in range(LANES // 4):
            near = min(lanes[lane], lanes[lane + LANES // 4])
            far = min(lanes[lane + LANES // 2], lanes[lane + 3 * LANES // 4])
            lowest = min(lowest, min(near, far))
        least[shape], overall = lowest, min(overall, lowest)
    return float(overall)


@leaf
def _lowest(values: Floats) -> int:
    best = 0
    for at in range(len(values)):
        best = at if values[at] < values[best] else best
    return best


@leaf
def _trace_back(costs: Floats, cells: Ints, pairs: Floats, shapes: Ints, lanes: Ints) -> None:
    """Fill in each cell's shape and lane on the cheapest path."""
    shapes[-1], lanes[-1] = cells[-1, 0], _lowest(costs[-1, 0]) - MAX_SLIP
    for cell in range(len(cells) - 1, 0, -1):
        first, least = cells[cell - 1, 0], _IMPOSSIBLE / np.float32(2)
        best, best_lane, shape, lane = first, 0, shapes[cell], lanes[cell]
        for choice in range(cells[cell - 1, 1]):
            for slip in range(-MAX_SLIP, MAX_SLIP + 1):
                cost = costs[cell - 1, choice, lane - slip + MAX_SLIP] + _SLIP_COST * np.float32(
                    slip * slip
                )
                cost += pairs[first + choice, shape, slip + MAX_SLIP]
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
    costs = np.empty((len(cells), cells[:, 1].max(), LANES + 2 * MAX_SLIP), np.float32)
    least, shapes, middles = np.empty(costs.shape[1], np.float32), path[0], path[1]
    for cell in range(len(cells)):
        first, here, start = cells[cell, 0], costs[cell, : cells[cell, 1]], cells[cell, 2]
        here.reshape(-1)[:] = _IMPOSSIBLE
        if cell == 0:
            here[:, MAX_SLIP:-MAX_SLIP] = 0
        else:
            earlier, options = costs[cell - 1], least[: cells[cell - 1, 1]]
            so_far = _least_of_each(earlier[: len(options)], options)
            if cell >= _TRIAL_CELLS and _explained(slopes, so_far, start) < _TRIAL_SHARE:
                return 0.0
            for _ in range(min(len(options), _BEAM)):
                choice = _lowest(options)
                _arrive(earlier[choice], pairs[cells[cell - 1, 0] + choice, first:], here)
                options[choice] = _IMPOSSIBLE
        _add_own_costs(slopes[start * FINE :], templates[first:], widths[first], here)
    _trace_back(costs, cells, pairs, shapes, middles)
    for cell in range(len(cells)):
        middle = (2 * cells[cell, 2] + widths[shapes[cell]]) * FINE // 2
        middles[cell] += MARGIN + middle - LANES // 2
    modules = cells[-1, 2] + widths[shapes[-1]]
    return _explained(slopes, _least_of_each(costs[-1, :1], least), modules + 2)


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
