"""With the camera model held still, finds the other shapes that would explain a profile best.

Blur carries a shape into its neighbours' cells and no further. So the squared error of a symbol is
a sum of terms for single cells and for neighbours, and Viterbi's algorithm finds the least.
"""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, Plain, kernel, leaf
from decoder._jit.vectors import filled, lesser, load, store
from decoder._model.forward import (
    BLUR,
    INK,
    Problem,
    cell_borders,
    is_clipped,
    place_of,
    print_shape,
    shown,
)
from decoder._model.linear_algebra import CHUNK, padded
from decoder._model.signal import TAPS
from decoder._symbols.layout import MARK

# A window opens this many samples before its cell: the blur's reach, and one for ink spread.
_LEAD = TAPS + 1
_IMPOSSIBLE = np.float32(1e9)
# A refit can change their order, so this many rivals are kept of each cell, and of each two.
_RIVALS, _PAIRS = 2, 4
# Where white hides the model, the floor could be up to this much higher, and hide a rival's bar.
_LEEWAY = np.float32(0.1)


class Changes(NamedTuple):
    """What each other shape would change, by cell and then by its place in the cell's range.

    Attributes:
        drawn: By sample of the cell's window too, the change of the whitened model.
        costs: The change of the squared error.
        windows: The first sample of each window, and its length.
    """

    drawn: Floats
    costs: Floats
    windows: Ints


@kernel
def _draw(p: Problem, cell: int, room: float, state: Floats, memory: float) -> Floats:
    """By sample and shape, what a cell may hold: stretched to its room, blurred and whitened."""
    (first, count), size, taps = p.cells[cell], int(room) + 3, state[BLUR:INK]
    stride, previous = padded(count), 0.0
    printed = np.zeros((2, size, stride), np.float32)
    for shape in range(first, first + count):
        scale = room / place_of(p.terms, shape, -1, state)
        print_shape(p, shape, state, 1.0, scale, printed, shape - first)
    sharp, rims = printed[0].reshape(-1), printed[1].reshape(-1)
    for at in range(stride, len(sharp), CHUNK):
        store(sharp, at, load(sharp, at, CHUNK) + load(sharp, at - stride, CHUNK))
    for at in range(len(sharp)):
        sharp[at] += state[INK] * rims[at]
    out = np.zeros((size + 2 * TAPS + 3, stride), np.float32)
    for tap in range(2 * TAPS + 2):
        away = abs(tap - TAPS)
        weight = 0.0 if away > TAPS else taps[away - 1] if away else 1 - 2 * taps.sum()
        target, whitened = (
            out.reshape(-1)[(tap + 1) * stride :],
            np.float32(weight - memory * previous),
        )
        for at in range(len(sharp)):
            target[at] += whitened * sharp[at]
        previous = weight
    return out


@leaf
def _change(p: Problem, shapes: Floats, own: int, late: float, rest: Plain, out: Floats) -> None:
    """Fill in one cell's changes. Its shapes start this share of a sample `late`."""
    excess, weights, lanes = rest[0], rest[1], shapes.shape[1]
    for at in range(len(excess)):
        base = excess[at] - (1 - late) * shapes[at + 1, own] - late * shapes[at, own]
        for lane in range(0, lanes, CHUNK):
            here, before = load(shapes[at + 1], lane, CHUNK), load(shapes[at], lane, CHUNK)
            store(out[at], lane, here + (before - here) * late + base)
    for at in range(len(excess) if is_clipped(p) else 0):
        row, lift = out[at], min(max(-excess[at], np.float32(0)), _LEEWAY)
        base = shown(excess[at] - lift)
        for lane in range(lanes):
            row[lane] = shown(row[lane] - lift) - base
    for lane in range(0, lanes, CHUNK):
        costs = filled(0, CHUNK)
        for at in range(len(excess)):
            change = load(out[at], lane, CHUNK) * weights[at]
            costs += change * (change - 2 * rest[2][at])
            store(out[at], lane, change)
        store(rest[3], lane, costs)


@kernel
def changes_of(
    p: Problem, shapes: Ints, state: Floats, excess: Floats, residual: Floats, memory: float
) -> Changes:
    """The changes, given the comparison's excess and the whitened residual that `shapes` leave."""
    (borders, _), widest, most = cell_borders(p.terms, shapes, state, len(excess)), 0.0, 0
    for cell in range(len(shapes)):
        widest, most = max(widest, borders[cell + 1] - borders[cell]), max(most, p.cells[cell, 1])
    drawn = np.empty((len(shapes), int(widest) + 2 * _LEAD + 3, padded(most)), np.float32)
    costs, windows = np.zeros_like(drawn[:, 0]), np.zeros((len(shapes), 2), np.int32)
    every, drawn_for = costs, (-1, 0, 0.0)
    for cell in range(len(shapes)):
        (first, count), room = p.cells[cell], float(borders[cell + 1] - borders[cell])
        if count > 1:
            if first != drawn_for[0] or count > drawn_for[1] or abs(room - drawn_for[2]) > 0.01:
                every, drawn_for = _draw(p, cell, room, state, memory), (first, count, room)
            start = int(borders[cell]) - _LEAD
            low, high = max(start, 0), min(start + int(room) + 2 * _LEAD + 2, len(excess))
            windows[cell, 0], windows[cell, 1] = low, high - low
            rest = excess[low:high], p.weights[low:high], residual[low:high], costs[cell]
            late = borders[cell] - int(borders[cell])
            _change(p, every[low - start :], shapes[cell] - first, late, rest, drawn[cell])
        costs[cell, count:] = _IMPOSSIBLE
    return Changes(drawn, costs, windows)


@leaf
def _overlaps(c: Changes, cell: int, choice: int, other: int, count: int, out: Floats) -> None:
    """What a choice in a cell adds to the cost of each of the `count` choices in a neighbour."""
    (own, length), (theirs, room) = c.windows[cell], c.windows[other]
    low, high = max(own, theirs), min(own + length, theirs + room)
    first, second = c.drawn[cell], c.drawn[other]
    for lane in range(0, count, CHUNK):
        sums = filled(0, CHUNK)
        for at in range(low, high):
            sums += first[at - own, choice] * load(second[at - theirs], lane, CHUNK)
        store(out, lane, sums + sums)


@leaf
def _least(first: Floats, second: Floats, count: int, but: int) -> int:
    """Where the sum of two rows is least, `but` for one place."""
    best, least = 0, np.float32(2) * _IMPOSSIBLE
    for at in range(count):
        if at != but and first[at] + second[at] < least:
            best, least = at, first[at] + second[at]
    return best


@kernel
def cheapest(p: Problem, shapes: Ints, c: Changes, depth: int) -> Ints:
    """The shapes that cost least. Then, for each two neighbours, so many that differ in both."""
    totals, pairs, row = c.costs.copy(), np.empty_like(c.costs[0]), np.empty_like(c.costs[0])
    found, count, cells = np.empty((1 + depth * len(shapes), len(shapes)), np.int32), 1, p.cells
    for cell in range(1, len(shapes)):
        (first, choices), (before, earlier) = cells[cell], cells[cell - 1]
        totals[cell], pairs[:] = _IMPOSSIBLE, _IMPOSSIBLE
        for choice in range(earlier):
            _overlaps(c, cell - 1, choice, cell, choices, row)
            alone = (
                _IMPOSSIBLE if before + choice == shapes[cell - 1] else c.costs[cell - 1, choice]
            )
            for lane in range(0, choices, CHUNK):
                added = load(row, lane, CHUNK) + load(c.costs[cell], lane, CHUNK)
                path = added + totals[cell - 1, choice]
                store(totals[cell], lane, lesser(load(totals[cell], lane, CHUNK), path))
                store(pairs, lane, lesser(load(pairs, lane, CHUNK), added + alone))
        for _ in range(min(depth, choices - 1) if earlier > 1 else 0):
            for each in range(len(shapes)):
                found[count, each] = shapes[each]
            choice = _least(pairs, pairs, choices, shapes[cell] - first)
            _overlaps(c, cell, choice, cell - 1, earlier, row)
            other = _least(c.costs[cell - 1], row, earlier, shapes[cell - 1] - before)
            found[count, cell - 1], found[count, cell] = before + other, first + choice
            count, pairs[choice] = count + 1, _IMPOSSIBLE
    row[:] = 0
    for cell in range(len(shapes) - 1, -1, -1):
        choice = _least(totals[cell], row, cells[cell, 1], -1)
        found[0, cell] = cells[cell, 0] + choice
        if cell:
            _overlaps(c, cell, choice, cell - 1, cells[cell - 1, 1], row)
    return found[:count]


@kernel
def rivals_of(p: Problem, shapes: Ints, c: Changes) -> Ints:
    """Those of `cheapest`, and each cell's cheapest other shapes of the same number set."""
    joint = cheapest(p, shapes, c, _PAIRS)
    rivals, count = (
        np.empty((len(joint) + _RIVALS * len(shapes), len(shapes)), np.int32),
        len(joint),
    )
    for row in range(len(rivals)):
        for cell in range(len(shapes)):
            rivals[row, cell] = joint[row, cell] if row < count else shapes[cell]
    for cell, own in enumerate(shapes):
        (first, choices), costs = p.cells[cell], c.costs[cell].copy()
        for shape in range(first, first + choices):
            if shape == own or p.elements[shape, MARK] != p.elements[own, MARK]:
                costs[shape - first] = _IMPOSSIBLE
        for _ in range(min(_RIVALS, choices - 1)):
            choice = _least(costs, costs, choices, -1)
            rivals[count, cell], costs[choice], count = first + choice, _IMPOSSIBLE, count + 1
    return rivals[:count]


@kernel
def residuals_of(
    p: Problem, rivals: Ints, shapes: Ints, c: Changes, residual: Floats
) -> tuple[Floats, Ints]:
    """The residual that each rival would leave, and the span of samples that it changes."""
    spans = np.zeros((len(rivals), 2), np.int32)
    out = np.empty((len(rivals), len(residual)), np.float32)
    for rival in range(len(rivals)):
        row, spans[rival, 0] = out[rival], len(residual)
        for at in range(len(row)):
            row[at] = residual[at]
        for cell in range(len(shapes)):
            if rivals[rival, cell] != shapes[cell]:
                (start, length), choice = c.windows[cell], rivals[rival, cell] - p.cells[cell, 0]
                spans[rival, 0], spans[rival, 1] = min(spans[rival, 0], start), start + length
                for at in range(length):
                    row[start + at] -= c.drawn[cell, at, choice]
    return out, spans
