"""Matches runs of edges against a chain of cells: an EAN, a UPC or an add-on.

Digits are told apart by distances from an edge to the next similar one, which ink spread and
exposure leave alone. Only 1 and 7, and 2 and 8, need the widths of the bars themselves.
"""

from decoder._jit import Floats, Ints, leaf

# Neighbouring cells differ in scale by less than this, even at the side of a can.
_MAX_SCALE_STEP = 1.5
# At half a module a distance is as near to another digit's.
_MAX_ERROR = 0.5
# A rougher match proves nothing, but tells the model reader where every cell lies.
_MAX_ROUGH_ERROR = 1.0
# Guards carry no data, and their single modules suffer most from blur.
_GUARD_LENIENCE = 0.6
# Look-alike digits differ by two modules of bar, so an error there counts half.
_BAR_ERROR_WEIGHT = 0.5
_REFUSED = 9.0


@leaf
def _measure(widths: Ints, shape: int) -> tuple[int, int]:
    """A shape's elements and modules."""
    count = modules = 0
    for at in range(widths.shape[1]):
        count, modules = count + (widths[shape, at] > 0), modules + widths[shape, at]
    return count, modules


@leaf
def _guard(edges: Floats, at: int, widths: Ints, shape: int, module: float) -> tuple[float, float]:
    """The worst similar-edge error, and by how much the even elements are too wide."""
    count, error, excess, before = _measure(widths, shape)[0], 0.0, 0.0, 0.0
    own = (edges[at + count] - edges[at]) / _measure(widths, shape)[1]
    for element in range(count):
        size = edges[at + element + 1] - edges[at + element]
        surplus = size / module - widths[shape, element]
        excess += (size / own - widths[shape, element]) * (-1 if element % 2 else 1)
        error, before = max(error, abs(surplus + before)) if element else 0.0, surplus
    return _GUARD_LENIENCE * error, excess / count


@leaf
def _digit(
    edges: Floats, at: int, widths: Ints, first: int, choices: int, module: float, ink: float
) -> tuple[int, float, float]:
    """The nearest digit, its worst error, and by how much its even elements are too wide."""
    a, b = (edges[at + 1] - edges[at]) / module, (edges[at + 2] - edges[at + 1]) / module
    c = (edges[at + 3] - edges[at + 2]) / module
    best, least, wider = first, _REFUSED, 0.0
    for shape in range(first, first + choices):
        da, db, dc = a - widths[shape, 0], b - widths[shape, 1], c - widths[shape, 2]
        excess = (da + dc) / 2
        error = max(abs(da + db), abs(db + dc), 2 * _BAR_ERROR_WEIGHT * abs(excess - ink))
        if error < least:
            best, least, wider = shape, error, excess
    return best, least, wider


@leaf
def _match(
    edges: Floats, cells: Ints, widths: Ints, dark: Ints, ink: float, shapes: Ints
) -> tuple[float, float]:
    """Fill in each cell's nearest shape. Gives the worst error and the ink spread, in modules."""
    # The first guard is measured by the next digit: by its own width, too wide a bar would pass.
    after = _measure(widths, int(cells[0, 0]))[0]
    elements, modules = _measure(widths, int(cells[1, 0]))
    at, worst, previous, spread = 0, 0.0, (edges[after + elements] - edges[after]) / modules, 0.0
    for cell in range(len(cells)):
        first, choices = int(cells[cell, 0]), int(cells[cell, 1])
        (count, modules), sign = _measure(widths, first), 2 * dark[first] - 1
        module = (edges[at + count] - edges[at]) / modules
        if choices == 1:
            shapes[cell], (error, wider) = first, _guard(edges, at, widths, first, previous)
        elif not 1 / _MAX_SCALE_STEP < module / previous < _MAX_SCALE_STEP:
            return _REFUSED, 0.0
        else:
            shapes[cell], error, wider = _digit(
                edges, at, widths, first, choices, module, sign * ink
            )
            previous = module
        worst, spread, at = max(worst, error), spread + sign * wider, at + count
        if worst > _MAX_ROUGH_ERROR:
            return _REFUSED, 0.0
    return worst, spread / len(cells)


@leaf
def find_chain(
    edges: Floats,
    cells: Ints,
    widths: Ints,
    dark: Ints,
    count: int,
    quiet: float,
    start: int,
    shapes: Ints,
) -> tuple[int, float]:
    """The first run of `count` edges, from edge `start` on, that fits between two quiet zones.

    Fills in its shapes. Gives its first edge (-1 if there is none) and its worst error in modules.
    """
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
                return first, error
        if error < _MAX_ROUGH_ERROR:
            return first, error
    return -1, _REFUSED
