"""Matches runs of edges against the shapes of every symbology.

Shapes are told apart by the distances from an edge to the next similar one, which ink spread and
exposure leave alone. Only an EAN's 1 and 7, and its 2 and 8, need the widths of the bars too.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._jit.vectors import WIDEST, filled, load, store
from decoder._symbols.families import KINDS
from decoder._symbols.family import Family
from decoder._symbols.layout import OPENS_LIGHT, Alphabet

# Neighbouring cells differ in scale by less than this, even at the side of a can.
_MAX_SCALE_STEP = 1.5
# A match that is out by this many modules proves nothing, but still tells a fit where to start.
_MAX_ERROR = 1.0
# Guards carry no data, and their single modules suffer most from blur.
_GUARD_LENIENCE = 0.6
# Quiet zones in modules. Labels crowd them, so an EAN-13 needs little. A symbol of any length
# needs more than its gaps and most of its spaces.
_LEAST_QUIET, _ANY_LENGTH_QUIET = 1.5, 3.5
# A guard with fewer elements is measured by the cell before it, or too wide a bar would pass.
_FEWEST_FOR_SCALE = 7
_MOST_ELEMENTS, _MOST_CELLS = 10, 15
NO_MATCH = 9.0

# Columns of a match's whole numbers, which its shapes follow. The form is that of its proportions.
KIND, FORM, LIGHT_ON_DARK, CELLS, SHAPES = range(5)
# Columns of its measures, which its cells' centres follow. The error is its worst, and the gap is
# how much wider that is than the form's, both in modules.
ERROR, START, END, GAP, CENTRES = range(5)

Matches = tuple[Ints, Floats]

# Rows of the shapes' table, after the distances: the modules up to the last edge that is like the
# first, and the mean of the elements' widths with every second one negative.
_SPAN, _BALANCE = _MOST_ELEMENTS, _MOST_ELEMENTS + 1


def _table_of(alphabet: Alphabet) -> Floats:
    """A column for each shape, under each of the proportions in turn."""
    places, forms = np.vstack(list(alphabet.places)), len(alphabet.proportions)
    sizes, table = np.tile(alphabet.sizes, forms), np.zeros((_BALANCE + 1, len(places)), np.float32)
    table[: places.shape[1] - 2] = (places[:, 2:] - places[:, :-2]).T
    table[_SPAN] = places[np.arange(len(places)), sizes - sizes % 2]
    elements = np.arange(places.shape[1] - 1)
    table[_BALANCE] = (np.diff(places) * (-1) ** elements * (elements < sizes[:, None])).sum(1)
    table[_BALANCE] /= sizes
    return table


def _tables() -> tuple[Floats, Ints, Ints, Floats]:
    tables, cells, kinds = [], np.zeros((len(KINDS), _MOST_CELLS, 4), np.int32), []
    quiets, column = [], 0
    for kind, own in zip(KINDS, cells, strict=True):
        any_length = isinstance(kind, Family)
        layout = kind.layout(3) if isinstance(kind, Family) else kind
        alphabet, sizes = layout.alphabet, layout.alphabet.elements[layout.firsts]
        own[: len(sizes)] = np.column_stack([layout.ranges, sizes[:, : OPENS_LIGHT + 1]])
        forms, edges = len(alphabet.proportions), 0 if any_length else layout.edges
        kinds.append((column, len(alphabet.shapes), forms, len(sizes), edges))
        quiets.append(_ANY_LENGTH_QUIET if any_length else max(layout.quiet, _LEAST_QUIET))
        tables.append(_table_of(alphabet))
        column += tables[-1].shape[1]
    table = np.pad(np.hstack(tables), [(0, 0), (0, WIDEST)])
    return np.ascontiguousarray(table), cells, np.array(kinds, np.int32), np.array(quiets, "f4")


# By kind and cell: its first shape, their number, their elements, and 1 if they open with a space.
# By kind: its first column, its shapes, forms and cells, and its edges or 0 for any number.
_TABLE, _CELLS, _KINDS, _QUIETS = _tables()


@leaf
def _is_quiet(edges: Floats, at: int, way: int, room: float) -> bool:
    return not 0 <= at + way < len(edges) or way * (edges[at + way] - edges[at]) >= room


@leaf
def _nearest(
    run: Floats, kind: int, role: int, column: int, before: float, ink: float, costs: Floats
) -> tuple[int, float, float, float]:
    """The shape that starts a run best, its worst error, its module and its bars' surplus."""
    first, count = column + _CELLS[kind, role, 0], _CELLS[kind, role, 1]
    size, sign = _CELLS[kind, role, 2], 1 - 2 * _CELLS[kind, role, 3]
    guard, own, balance = count == 1 and size < _FEWEST_FOR_SCALE, run[size & ~1] - run[0], run[0]
    share, best = np.float32(1 / (before * _TABLE[_SPAN, first] if guard else own)), 0
    for at in range(1, size + 1):
        balance += run[at] * np.float32((2 - (at == size)) * (1 - 2 * (at & 1)))
    balance /= -own * np.float32(size)
    for lane in range(0, count if count > 1 else 0, WIDEST):
        spans = load(_TABLE[_SPAN], first + lane, WIDEST)
        error = balance * spans - load(_TABLE[_BALANCE], first + lane, WIDEST) - sign * ink
        sums = filled(0, WIDEST) + error * error
        for at in range(size - 1):
            error = (run[at + 2] - run[at]) * share * spans - load(_TABLE[at], first + lane, WIDEST)
            sums += error * error
        store(costs, lane, sums)
    least = costs[0]
    for shape in range(1, count):
        best, least = shape if costs[shape] < least else best, min(least, costs[shape])
    span = _TABLE[_SPAN, first + best]
    surplus = sign * (balance * span - _TABLE[_BALANCE, first + best])
    worst, module = 0.0 if guard else abs(surplus - ink), before if guard else own / span
    for at in range(size - 1):
        worst = max(worst, abs((run[at + 2] - run[at]) * share * span - _TABLE[at, first + best]))
    if not before < _MAX_SCALE_STEP * module < _MAX_SCALE_STEP**2 * before:
        worst = NO_MATCH
    return first - column + best, worst * (_GUARD_LENIENCE if guard else 1), module, surplus


@leaf
def _match(
    run: Floats, kind: int, column: int, module: float, ink: float, out: Matches, costs: Floats
) -> float:
    """Fill in the match that starts a run, whose error may be too great. Gives its ink spread."""
    (numbers, measures), count, fixed = out, _KINDS[kind, 3], _KINDS[kind, 4] > 0
    at, worst, spread, gaps, measures[ERROR] = 0, 0.0, 0.0, 0.0, NO_MATCH
    for cell in range(count if fixed else len(numbers) - SHAPES):
        error = NO_MATCH
        # A symbol of any length goes on with its body, unless a stop and a quiet zone follow.
        for role in (
            range(cell, cell - 1, -1) if fixed else range(min(cell, 2), min(cell, 1) - 1, -1)
        ):
            last, closes = at + _CELLS[kind, role, 2], role == count - 1
            if last + (not closes) < len(run) and (
                not closes or _is_quiet(run, last, 1, _QUIETS[kind] * module)
            ):
                shape, error, scale, surplus = _nearest(
                    run[at:], kind, role, column, module, ink, costs
                )
                if error < _MAX_ERROR:
                    break
        if error >= _MAX_ERROR:
            break
        numbers[SHAPES + cell], measures[CENTRES + cell] = shape, (run[at] + run[last]) / 2
        module, worst, spread, size = scale, max(worst, error), spread + surplus, last - at
        if closes:
            numbers[CELLS], measures[ERROR], measures[GAP] = cell + 1, worst, gaps / cell
            measures[START], measures[END] = run[0], run[last]
            return spread / (cell + 1)
        at = last if fixed else last + (size & 1)
        if at > last:  # From the last bar's start, as ink spread leaves that distance alone.
            gaps += (run[at] - run[last - 1]) / module - _TABLE[size - 1, column + shape]
    return 0.0


@leaf
def _next_match(run: Floats, start: int, kind: int, out: Matches, costs: Floats) -> int:
    """Fill in the first match of a kind from an edge on, in its best form. Gives its edge or -1."""
    (numbers, measures), shapes, edges = out, _KINDS[kind, 1], _KINDS[kind, 4]
    # The second cell tells the module, since the first may be a guard.
    opening, second, size = _CELLS[kind, 0, 2], _CELLS[kind, 1, 0], _CELLS[kind, 1, 2] & ~1
    after, columns = opening + (0 if edges else opening & 1), _KINDS[kind, 0]
    quiet = _QUIETS[kind] / _TABLE[_SPAN, columns + second] / _MAX_SCALE_STEP
    for first in range(start, len(run) - max(edges - 1, after + size)):
        length, least, best, ink = (
            run[first + after + size] - run[first + after],
            _MAX_ERROR,
            0,
            0.0,
        )
        if not _is_quiet(run, first, -1, quiet * length):
            continue
        if edges and not _is_quiet(run, first + edges - 1, 1, quiet * length):
            continue
        for form in range(_KINDS[kind, 2]):
            column = columns + form * shapes
            module = length / _TABLE[_SPAN, column + second]
            if _is_quiet(run, first, -1, _QUIETS[kind] * module):
                spread = _match(run[first:], kind, column, module, 0.0, out, costs)
                if measures[ERROR] < least:
                    least, best, ink = measures[ERROR], form, spread
        if least < _MAX_ERROR:
            column, numbers[KIND], numbers[FORM] = columns + best * shapes, kind, best
            _match(
                run[first:], kind, column, length / _TABLE[_SPAN, column + second], ink, out, costs
            )
            if measures[ERROR] < _MAX_ERROR:
                return first
    return -1


@kernel
def room_for_matches(edges: int, most: int) -> Matches:
    """Tables for the `most` symbols that may be found among this many edges."""
    cells = max(_MOST_CELLS, edges // 6 + 2)
    return np.empty((most, SHAPES + cells), np.int32), np.empty((most, CENTRES + cells), np.float32)


@kernel
def find_symbols(edges: Floats, levels: Floats, kinds: int, matches: Matches, found: int) -> int:
    """Add those of some `kinds`, as bits, to the `found` that there are, while there is room.

    Gives their new number.
    """
    (numbers, measures), run = matches, np.empty_like(edges)
    costs = np.empty(_TABLE.shape[1], np.float32)
    for way in (1, -1):
        for at in range(len(run)):
            run[at] = edges[at] if way > 0 else -edges[-1 - at]
        for kind in range(len(_KINDS)):
            first = -1
            while kinds >> kind & 1 and found < len(numbers):
                match, places = numbers[found], measures[found]
                first = _next_match(run, first + 1, kind, (match, places), costs)
                if first < 0:
                    break
                outside = first if way > 0 else len(edges) - first
                match[LIGHT_ON_DARK] = levels[outside + way] > levels[outside]
                for column in range(START, CENTRES + match[CELLS]):
                    places[column] *= 1 if column == GAP else way
                found += 1
    return found
