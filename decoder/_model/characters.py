"""With the camera model held still, what each other character would cost in each cell."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._jit.vectors import filled, load, store
from decoder._model.grids import QUIET, SAMPLES, TAPS
from decoder._model.linear_algebra import CHUNK, padded

# A template starts this many samples before its cell: the blur's reach, and one for ink spread.
LEAD = TAPS + 1
_IMPOSSIBLE = np.float32(1e9)


class Costs(NamedTuple):
    """The squared error of any symbol, up to a constant, is a sum of `own` and `pairs` terms.

    Attributes:
        drawn: Each character as it appears in a whitened comparison, by sample and shape.
        own: By cell and shape.
        pairs: By shape and following shape, where neither is a guard.
        ahead: By cell and choice, the least cost of that choice and everything after it.
    """

    drawn: Floats
    own: Floats
    pairs: Floats
    ahead: Floats


@kernel
def draw_shapes(ink: Ints, width: int, taps: Floats, spread: float, memory: float) -> Floats:
    """Each shape, blurred and whitened, by sample and shape."""
    size, stride = width * SAMPLES + 2, padded(len(ink))
    bars = np.zeros((size + 2, stride), np.float32)
    for at in range(width * SAMPLES):
        for shape in range(len(ink)):
            bars[at + 2, shape] = ink[shape, at // SAMPLES]
    flat = bars.reshape(-1)
    before, here, after = flat, flat[stride:], flat[2 * stride :]
    sharp, rim = np.empty(size * stride, np.float32), np.float32(spread * SAMPLES / 4)
    for at in range(len(sharp)):
        sharp[at] = here[at] + rim * (abs(here[at] - before[at]) + abs(after[at] - here[at]))
    out, previous = np.zeros((size + 2 * TAPS + 1, stride), np.float32), 0.0
    for tap in range(2 * TAPS + 2):
        away = abs(tap - TAPS)
        weight = 0.0 if away > TAPS else taps[away - 1] if away else 1 - 2 * taps.sum()
        target, whitened = out.reshape(-1)[tap * stride :], np.float32(weight - memory * previous)
        for at in range(len(sharp)):
            target[at] += whitened * sharp[at]
        previous = weight
    return out


@kernel
def _pair_costs(drawn: Floats, offset: int) -> Floats:
    count = drawn.shape[1]
    pairs = np.empty((count, count), np.float32)
    for shape in range(count):
        for others in range(0, count, CHUNK):
            overlaps = filled(0, CHUNK)
            for at in range(len(drawn) - offset):
                overlaps += drawn[at + offset, shape] * load(drawn[at], others, CHUNK)
            store(pairs[shape], others, overlaps + overlaps)
    return pairs


@leaf
def _add(residual: Floats, drawn: Floats, shape: int, module: int, sign: float) -> None:
    start = (QUIET + module) * SAMPLES - LEAD
    part, samples = residual[max(start, 0) :], drawn[max(-start, 0) :, shape]
    for at in range(min(len(samples), len(part))):
        part[at] += np.float32(sign) * samples[at]


@kernel
def _windows(residual: Floats, drawn: Floats, shapes: Ints, cells: Ints) -> Floats:
    """For each cell, what there is to explain if it and its neighbours are taken out."""
    windows, offset = np.zeros((len(cells), len(drawn)), np.float32), len(drawn) - 2 * LEAD - 1
    for cell in range(len(cells)):
        if cells[cell, 1] == 1:
            continue
        out, start = windows[cell], (QUIET + cells[cell, 2]) * SAMPLES - LEAD
        for at in range(len(out)):
            inside = 0 <= start + at < len(residual)
            out[at] = drawn[at, shapes[cell]] + (residual[start + at] if inside else np.float32(0))
        for at in range(len(out) - offset):
            if cell and cells[cell - 1, 1] > 1:
                out[at] += drawn[at + offset, shapes[cell - 1]]
            if cells[cell + 1, 1] > 1:
                out[at + offset] += drawn[at, shapes[cell + 1]]
    return windows


@kernel
def _own_costs(windows: Floats, drawn: Floats) -> Floats:
    own = np.empty((len(windows), drawn.shape[1]), np.float32)
    for cell in range(len(windows)):
        for shapes in range(0, drawn.shape[1], CHUNK):
            costs = filled(0, CHUNK)
            for at in range(len(drawn)):
                samples = load(drawn[at], shapes, CHUNK)
                costs += samples * (samples - (windows[cell, at] + windows[cell, at]))
            store(own[cell], shapes, costs)
    return own


@kernel
def _costs_to_end(costs: Floats, pairs: Floats, cells: Ints) -> Floats:
    ahead = np.zeros((len(cells), cells[:, 1].max()), np.float32)
    for cell in range(len(cells) - 2, -1, -1):
        first, choices = cells[cell, 0], cells[cell, 1]
        later, next_first = ahead[cell + 1, : cells[cell + 1, 1]], cells[cell + 1, 0]
        if choices == 1 or len(later) == 1:
            ahead[cell, :choices] = later.min()
        else:
            for choice in range(choices):
                pair, least = pairs[first + choice, next_first:], _IMPOSSIBLE
                for other in range(len(later)):
                    least = min(least, pair[other] + later[other])
                ahead[cell, choice] = least
        for choice in range(choices if choices > 1 else 0):
            ahead[cell, choice] += costs[cell, first + choice]
    return ahead


@kernel
def character_costs(
    residual: Floats,
    shapes: Ints,
    cells: Ints,
    ink: Ints,
    taps: Floats,
    spread: float,
    memory: float,
) -> Costs:
    """The costs of all characters, given the whitened residual that `shapes` leave."""
    width = cells[2, 2] - cells[1, 2]
    drawn = draw_shapes(ink, width, taps, spread, memory)
    own = _own_costs(_windows(residual, drawn, shapes, cells), drawn)
    pairs = _pair_costs(drawn, width * SAMPLES)
    return Costs(drawn, own, pairs, _costs_to_end(own, pairs, cells))


@kernel
def cheapest(costs: Costs, cells: Ints) -> Ints:
    """The shapes that cost least, valid or not."""
    shapes, ahead, pairs = np.empty(len(cells), np.int32), costs.ahead, costs.pairs
    for cell in range(len(cells)):
        first, least = cells[cell, 0], _IMPOSSIBLE
        joined, shapes[cell] = cell > 0 and cells[cell - 1, 1] > 1 and cells[cell, 1] > 1, first
        for choice in range(cells[cell, 1]):
            cost = ahead[cell, choice] + (pairs[shapes[cell - 1], first + choice] if joined else 0)
            if cost < least:
                least, shapes[cell] = cost, first + choice
    return shapes


@kernel
def residuals_of(
    candidates: Ints, residual: Floats, drawn: Floats, shapes: Ints, cells: Ints
) -> Floats:
    """The residual that each candidate would leave in place of `shapes`."""
    out = np.empty((len(candidates), len(residual)), np.float32)
    for which in range(len(candidates)):
        row = out[which]
        for at in range(len(row)):
            row[at] = residual[at]
        for cell in range(len(cells)):
            if candidates[which, cell] != shapes[cell]:
                _add(row, drawn, shapes[cell], cells[cell, 2], 1.0)
                _add(row, drawn, candidates[which, cell], cells[cell, 2], -1.0)
    return out
