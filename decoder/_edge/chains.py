"""Matches runs of edges against a chain of cells: an EAN, a UPC or an add-on.

Digits are told apart by distances from an edge to the next similar one, which ink spread and
exposure leave alone. Only 1 and 7, and 2 and 8, need the widths of the bars themselves.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel

# Neighbouring cells differ in scale by less than this, even at the side of a can.
_MAX_SCALE_STEP = 1.35
# At half a module a distance is as near to another digit's.
_MAX_ERROR = 0.5
# Guards carry no data, and their single modules suffer most from blur.
_GUARD_LENIENCE = 0.6
# Look-alike digits differ by two modules of bar, so an error there counts half.
_BAR_ERROR_WEIGHT = 0.5
_REFUSED = 9.0


@kernel
def _elements(widths: Ints) -> int:
    count = 0
    while count < len(widths) and widths[count]:
        count += 1
    return count


@kernel
def _compare(edges: Floats, widths: Ints, module: float) -> tuple[float, float]:
    """The worst similar-edge error, and by how much the even elements are too wide."""
    count, error, excess = _elements(widths), 0.0, 0.0
    for at in range(count):
        surplus = (edges[at + 1] - edges[at]) / module - widths[at]
        excess += -surplus if at % 2 else surplus
        if at + 1 < count:
            distance = (edges[at + 2] - edges[at]) / module
            error = max(error, abs(distance - widths[at] - widths[at + 1]))
    return error, excess / count


@kernel
def _match(
    edges: Floats, cells: Ints, widths: Ints, dark: Ints, ink: float, shapes: Ints
) -> tuple[float, float]:
    """Fill in each cell's nearest shape. Gives the worst error and the ink spread, in modules."""
    at, worst, previous, spread = 0, 0.0, 0.0, 0.0
    for cell in range(len(cells)):
        first, choices = cells[cell, 0], cells[cell, 1]
        count, run = _elements(widths[first]), edges[at:]
        module = (run[count] - run[0]) / widths[first].sum()
        least, wider, sign = _REFUSED, 0.0, 2 * dark[first] - 1
        for shape in range(first, first + choices):
            error, excess = _compare(run, widths[shape], module)
            error = max(error, 2 * _BAR_ERROR_WEIGHT * abs(sign * excess - ink))
            if error < least:
                least, wider, shapes[cell] = error, sign * excess, shape
        if choices == 1:
            least = _GUARD_LENIENCE * _compare(run, widths[first], previous or module)[0]
        elif previous and not 1 / _MAX_SCALE_STEP < module / previous < _MAX_SCALE_STEP:
            return _REFUSED, 0.0
        else:
            previous = module
        worst, spread, at = max(worst, least), spread + wider, at + count
        if worst > 2 * _MAX_ERROR:
            return _REFUSED, 0.0
    return worst, spread / len(cells)


@kernel
def find_chain(
    edges: Floats, cells: Ints, widths: Ints, dark: Ints, count: int, quiet: float, start: int
) -> tuple[int, float, Ints]:
    """The first run of `count` edges, from edge `start` on, that fits between two quiet zones.

    Gives its first edge (-1 if there is none), its worst error in modules, and its shapes.
    """
    shapes = np.zeros(len(cells), np.int32)
    for first in range(start, len(edges) - count + 1):
        last = first + count - 1
        # A guard and a digit's outer elements span about 10 modules in 7 elements.
        before, after = (edges[first + 7] - edges[first]) / 10, (edges[last] - edges[last - 7]) / 10
        if first > 0 and edges[first] - edges[first - 1] < quiet * before:
            continue
        if last + 1 < len(edges) and edges[last + 1] - edges[last] < quiet * after:
            continue
        run = edges[first:]
        ink = (run[1] - run[0] + run[3] - run[2]) / (4 * before) - (run[2] - run[1]) / (2 * before)
        for guess in (0.0, ink):
            error, spread = _match(run, cells, widths, dark, guess, shapes)
            if error < _REFUSED:
                error, _ = _match(run, cells, widths, dark, spread, shapes)
            if error < _MAX_ERROR:
                return first, error, shapes
    return -1, _REFUSED, shapes
