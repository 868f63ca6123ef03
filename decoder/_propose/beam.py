"""A beam search: from a symbol's start, follows the likeliest shapes until one is a stop.

Each path keeps its own place and module, and corrects both at every shape. So neither the length
nor the tilt need be known. A shape costs what its template fails to correlate with the slopes.
"""

import numpy as np

from decoder._jit import Floats, Plain, kernel, leaf
from decoder._jit.vectors import filled, load, store
from decoder._model.linear_algebra import CHUNK
from decoder._model.signal import SAMPLES, interpolate
from decoder._propose.templates import QUIET, Templates

# Columns of a path's last step: its cost, shape and parent; where its next window opens, and with
# what module; by what share that grows a shape; its shape's centre; and the modules covered.
_COST, _SHAPE, _PARENT, _PLACE, _MODULE, _GROWTH, _CENTRE, _COVERED = range(8)
# No path goes through a shape that correlates less than this.
_LEAST_CORRELATION = 0.55
# A shape may slip by this many samples, at this cost for the first.
_MAX_SLIP, _SLIP_COST = 1.3, 0.03
# A slip is measured at a shape's middle. The next place moves by this many times as much, and the
# module and its growth take up these shares of it.
_PLACE_GAIN, _MODULE_GAIN, _GROWTH_GAIN = 1.4, 0.8, 0.25
# The cost of the share of the expected length by which a path ends early or late.
_END_COST = 0.4
IMPOSSIBLE = 1e9
_FEWEST_CELLS = 3


@leaf
def _correlate(signal: Floats, path: Floats, own: Floats, work: Floats, sums: Floats) -> None:
    """Fill in a window's slopes and their running energy, and its products at three slips."""
    places, slopes, areas, energy = work[0], work[1], work[2], work[3]
    for at in range(len(places)):
        places[at] = path[_PLACE] + np.float32(np.int32(at - 2)) * path[_MODULE] / np.float32(
            SAMPLES
        )
    interpolate(signal, places, slopes, areas)
    for at in range(len(places) - 2):
        slopes[at] = areas[at + 1] - areas[at] + areas[at + 1] - areas[at + 2]
    energy[0] = 1
    for at in range(len(own)):
        energy[at + 1] = energy[at] + slopes[at + 1] * slopes[at + 1]
    for shapes in range(0, own.shape[1], CHUNK):
        early = level = late = filled(0, CHUNK)
        for at in range(len(own)):
            each = load(own[at], shapes, CHUNK)
            early, level = early + slopes[at] * each, level + slopes[at + 1] * each
            late = late + slopes[at + 2] * each
        store(sums[0], shapes, early)
        store(sums[1], shapes, level)
        store(sums[2], shapes, late)


@leaf
def _add_tail(tail: Floats, own: Floats, slopes: Floats, energies: Floats, sums: Floats) -> None:
    """Count the last shape's tail as a part of every template. Their energies go in row 3."""
    early = level = late = energy = np.float32(0)
    for at in range(len(tail)):
        early, level = early + tail[at] * slopes[at], level + tail[at] * slopes[at + 1]
        late, energy = late + tail[at] * slopes[at + 2], energy + tail[at] * tail[at]
    for shapes in range(0, sums.shape[1], CHUNK):
        for slip, product in enumerate((early, level, late)):
            store(sums[slip], shapes, load(sums[slip], shapes, CHUNK) + product)
        together = load(energies, shapes, CHUNK) + energy
        for at in range(len(tail)):
            together += (tail[at] + tail[at]) * load(own[at], shapes, CHUNK)
        store(sums[3], shapes, together)


@leaf
def _peak(early: float, level: float, late: float) -> tuple[float, float]:
    """The slip at which a parabola through three products is highest, and its height there."""
    lean, bend = (late - early) / 2, max(2 * level - early - late, 1e-3)
    slip = min(max(lean / bend, -_MAX_SLIP), _MAX_SLIP)
    return slip, level + slip * (lean - slip * bend / 2)


@leaf
def _admit(paths: Floats, cost: float) -> int:
    """Make room for a cost among paths in order of cost. Gives its row."""
    row = len(paths) - 1
    while row > 0 and paths[row - 1, _COST] > cost:
        for column in range(paths.shape[1]):
            paths[row, column] = paths[row - 1, column]
        row -= 1
    paths[row, _COST] = cost
    return row


@leaf
def _extend(
    path: Floats,
    parent: int,
    shapes: tuple[int, int],
    sums: Floats,
    energy: Floats,
    lengths: Floats,
    middles: Floats,
    paths: Floats,
) -> None:
    """Put a path with each of a range of shapes among the `paths`, if it is cheap enough."""
    module, covered = path[_MODULE], path[_COVERED]
    for shape in range(shapes[0], shapes[1]):
        slip, product = _peak(sums[0, shape], sums[1, shape], sums[2, shape])
        length = lengths[shape]
        scale = sums[3, shape] * energy[int(length * SAMPLES + 0.99)]
        if product * abs(product) < _LEAST_CORRELATION**2 * scale:
            continue
        own = max(1 - product / np.sqrt(scale), 0) + _SLIP_COST * slip * slip * (covered > 0)
        cost = (path[_COST] * covered + own * length) / (covered + length)
        if cost < paths[-1, _COST]:
            step, shift = paths[_admit(paths, cost)], slip / SAMPLES
            step[_SHAPE], step[_PARENT], step[_COVERED] = shape, parent, covered + length
            step[_CENTRE] = path[_PLACE] + (middles[shape] + shift) * module
            step[_PLACE] = (
                path[_PLACE] + (length + shift * (_PLACE_GAIN if covered else 1)) * module
            )
            error = shift / length if covered else 0.0
            step[_GROWTH] = path[_GROWTH] + _GROWTH_GAIN * error
            step[_MODULE] = module * (1 + _MODULE_GAIN * error + step[_GROWTH])


@kernel
def follow(
    signal: Floats,
    extent: tuple[float, float],
    module: float,
    tables: Plain,
    form: int,
    blur: int,
    width: int,
    most: int,
) -> tuple[float, Floats, float]:
    """Follow `width` paths from the start of an extent, for at most `most` cells.

    Gives the cost of the best path that stops, and a row each for its shapes and their centres.
    Also gives the cost of the best that goes on. Either is `IMPOSSIBLE` if there is none.
    """
    t, (start, end) = Templates(*tables), extent
    own, tails, groups = t.own[form, blur], t.tails[form, blur], t.groups
    paths = np.full((most + 1, width + 1, _COVERED + 1), np.float32(IMPOSSIBLE))
    work, sums = np.empty((4, len(own) + 4), np.float32), np.empty((4, own.shape[1]), np.float32)
    root, least, last = paths[0, 0], IMPOSSIBLE, 0
    root[:] = 0
    root[_PLACE], root[_MODULE] = start - QUIET * module, module
    for cell in range(most):
        # The last row of each cell is for the best path that stops there.
        going, stopped = paths[cell + 1, :width], paths[cell + 1, width:]
        for parent in range(width):
            path = paths[cell, parent]
            if path[_COST] >= IMPOSSIBLE or path[_PLACE] > end + (end - start) / 2:
                break
            _correlate(signal, path, own, work, sums)
            tail = tails[int(path[_SHAPE])] if cell else tails[0, :0]
            _add_tail(tail, own, work[1], t.energies[form, blur], sums)
            for group in range(min(cell, 1), 1 + min(cell, 1) + (cell + 1 >= _FEWEST_CELLS)):
                shapes, into = (groups[group], groups[group + 1]), stopped if group == 2 else going
                _extend(path, parent, shapes, sums, work[3], t.lengths[form], t.middles[form], into)
        stop = stopped[0, _PLACE] - QUIET * stopped[0, _MODULE]
        cost = stopped[0, _COST] + _END_COST * abs(stop - end) / (end - start)
        least, last = (cost, cell + 1) if cost < least else (least, last)
        if going[0, _COST] >= IMPOSSIBLE:
            break
    found, row = np.empty((2, last), np.float32), width
    for cell in range(last, 0, -1):
        step = paths[cell, row]
        found[0, cell - 1], found[1, cell - 1], row = (
            step[_SHAPE],
            step[_CENTRE],
            int(step[_PARENT]),
        )
    return least, found, paths[most, 0, _COST]


@kernel
def try_starts(
    signal: Floats, extent: tuple[float, float], scales: Floats, tables: Plain, cells: int
) -> Floats:
    """By row of `scales` (a module and a blur) and proportions, the cost of the first cells."""
    costs, width = np.empty((len(scales), len(tables[0])), np.float32), min(cells, 1)
    for row in range(len(scales)):
        module, blur = np.float64(scales[row, 0]), int(scales[row, 1])
        for form in range(costs.shape[1]):
            stops, _, goes = follow(signal, extent, module, tables, form, blur, width, cells)
            costs[row, form] = min(stops, goes)
    return costs
