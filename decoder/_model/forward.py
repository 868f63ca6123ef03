"""The forward model: what a camera makes of given shapes, and how that changes with each unknown.

The unknowns are one vector, laid out by the offsets below. Places, paper and contrast vary along
the symbol as sums of smooth curves. The blur is a free filter, so that it can be a defocus disc, a
smear or a sharpening halo alike. A fit switches the later terms on by taking more of the vector.
"""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.signal import SAMPLES, TAPS, interpolate
from decoder._symbols.layout import OPENS_LIGHT, SIZE

# Modules of quiet zone that the model covers at each end.
QUIET = 5

CURVES = 10
PLACE, PAPER, CONTRAST, BLUR = 0, CURVES, CURVES + 6, CURVES + 9
# Of the places, these come after the middle, the size, the tilt and the curvature.
WRINKLES = PLACE + 4
# Ink spread in modules. Then two each of the camera's tone curve, which may bow and be S-shaped,
# and of the change of blur along the symbol.
INK = BLUR + TAPS
TONE, FOCUS = INK + 1, INK + 3
# The proportions, for a symbology that has any.
RATIO, GAP = FOCUS + 2, FOCUS + 3
# The terms for overexposure. Shake and sharpening make a blur lopsided, so the model is also copied
# this many samples ahead, less as far behind. The bars then show only where they are darker than a
# floor: a constant and bumps about a digit wide. The clipped pixels are interpolated, and smoothed.
_SKEW_REACHES, BUMPS = (2, 3, 4), 13
SKEW = GAP + 1
SMOOTHING = SKEW + len(_SKEW_REACHES)
FLOOR = SMOOTHING + 1
UNKNOWNS = FLOOR + 1 + BUMPS

# The last rows of a comparison, after those of the unknowns. Darkness is 0 for paper and 1 for ink.
# The excess is the model's darkness over the floor, and is negative where that hides it.
RESIDUAL, SEEN, MODEL, EXCESS = range(-4, 0)

# Shade can lower the contrast along a symbol, but not to less than this share.
_MIN_CONTRAST = 0.2
# Rows clip at different levels, so their mean bends within this much darkness of the floor.
_SOFTNESS = np.float32(0.1)
# Samples by which a sharp print is longer than the model, at each end.
_PAD = TAPS + 2
# The proportions' effect is found by changing them by this many modules.
_NUDGE = np.float32(0.05)


class Problem(NamedTuple):
    """What stays the same during a fit.

    Attributes:
        terms, elements, cells, marks: A layout's tables.
        curves: At the borders of the samples, the smooth curves, and then those of the floor.
        weights: How much each sample counts.
        prior: The expected value and the standard deviation of each unknown that is switched on.
    """

    terms: Floats
    elements: Ints
    cells: Ints
    marks: Ints
    signal: Floats
    curves: Floats
    weights: Floats
    prior: Floats


@kernel
def mix(curves: Floats, weights: Floats) -> Floats:
    """The weighted sum of the first curves."""
    total = np.zeros(curves.shape[1], np.float32)
    for curve in range(len(weights)):
        weight, values = weights[curve], curves[curve]
        for at in range(len(total)):
            total[at] += weight * values[at]
    return total


@leaf
def place_of(terms: Floats, shape: int, edge: int, state: Floats) -> float:
    """The modules from a shape's start to one of its edges."""
    fixed, wide, gaps = terms[shape, edge, 0], terms[shape, edge, 1], terms[shape, edge, 2]
    return float(fixed + wide * state[RATIO] + gaps * state[GAP])


@kernel
def cell_borders(terms: Floats, shapes: Ints, state: Floats, count: int) -> tuple[Floats, float]:
    """Where each cell starts and the last ends, among so many samples; and the samples a module."""
    borders = np.zeros(len(shapes) + 1, np.float32)
    for cell in range(len(shapes)):
        borders[cell + 1] = borders[cell] + place_of(terms, shapes[cell], -1, state)
    scale = (count - 2 * QUIET * SAMPLES) / borders[-1]
    for cell in range(len(borders)):
        borders[cell] = QUIET * SAMPLES + scale * borders[cell]
    return borders, scale


@leaf
def print_shape(
    p: Problem, shape: int, state: Floats, start: float, scale: float, out: Floats, lane: int
) -> None:
    """Add to a lane of `out`, by sample: the steps of a shape's edges, and then their rims."""
    size, first = p.elements[shape, SIZE], p.elements[shape, OPENS_LIGHT]
    for edge in range(first, size + 1 - (size - first + 1) % 2):
        place, sign = (
            start + scale * place_of(p.terms, shape, edge, state),
            1 - (edge - first) % 2 * 2,
        )
        left, before = int(place), int(place - 0.5)
        out[0, left, lane] += sign * (left + 1 - place)
        out[0, left + 1, lane] += sign * (place - left)
        out[1, before, lane] += SAMPLES / 2 * (before + 1.5 - place)
        out[1, before + 1, lane] += SAMPLES / 2 * (place - 0.5 - before)


@kernel
def _print(p: Problem, shapes: Ints, state: Floats) -> tuple[Floats, Floats]:
    """The padded samples of the sharp symbol, and what one module of ink spread adds to them."""
    count, total = len(p.weights), np.float32(0)
    borders, scale = cell_borders(p.terms, shapes, state, count)
    out = np.zeros((2, count + 2 * _PAD, 1), np.float32)
    for cell in range(len(shapes)):
        print_shape(p, shapes[cell], state, float(_PAD + borders[cell]), scale, out, 0)
    bars, rims = out[0].reshape(-1), out[1].reshape(-1)
    for at in range(len(bars)):
        total += bars[at]
        bars[at] = total + state[INK] * rims[at]
    return bars, rims


@kernel
def _filtered(sharp: Floats, taps: Floats, changes: Floats) -> Floats:
    """The filtered samples with two more at each end. `changes` gets the effect of each tap."""
    centre = sharp[TAPS : len(sharp) - TAPS]
    blurred, change = centre.copy(), np.empty_like(centre)
    for tap in range(TAPS):
        left, right, weight = sharp[TAPS - tap - 1 :], sharp[TAPS + tap + 1 :], taps[tap]
        for at in range(len(centre)):
            change[at] = left[at] + right[at] - centre[at] - centre[at]
            blurred[at] += weight * change[at]
        if len(changes):
            out = changes[tap]
            for at in range(len(out)):
                out[at] = change[at + 2]
    return blurred


@kernel
def _predict(p: Problem, shapes: Ints, state: Floats, rows: Floats) -> None:
    """Fill in MODEL, and the rows of the blur, the ink, the focus and the proportions."""
    (bars, rims), curves, model = _print(p, shapes, state), p.curves, rows[MODEL]
    blurred = _filtered(bars, state[BLUR:INK], rows[BLUR:INK])
    spread, tilt, bow = _filtered(rims, state[BLUR:INK], rows[:0]), state[FOCUS], state[FOCUS + 1]
    for at in range(len(model)):
        rows[INK, at] = spread[at + 2]
        rows[FOCUS, at] = blurred[at] + blurred[at + 4] - blurred[at + 2] - blurred[at + 2]
    for at in range(len(model)):
        rows[FOCUS + 1, at] = rows[FOCUS, at] * curves[2, at]
    for at in range(len(model)):
        rows[FOCUS, at] *= curves[1, at]
    for at in range(len(model)):
        model[at] = blurred[at + 2] + tilt * rows[FOCUS, at] + bow * rows[FOCUS + 1, at]
    for unknown in range(RATIO, min(SKEW, p.prior.shape[1])):
        nudged, row = state.copy(), rows[unknown]
        nudged[unknown] += _NUDGE
        other = _filtered(_print(p, shapes, nudged)[0], state[BLUR:INK], rows[:0])
        for at in range(len(model)):
            row[at] = (other[at + 2] - blurred[at + 2]) / _NUDGE


@leaf
def _gain(excess: np.float32) -> np.float32:
    """The slope of `shown`."""
    return min(max((excess + _SOFTNESS) / (_SOFTNESS + _SOFTNESS), np.float32(0)), np.float32(1))


@leaf
def shown(excess: np.float32) -> np.float32:
    """What is seen of a darkness that is so much over the floor."""
    return max(excess, _SOFTNESS * _gain(excess) * _gain(excess))


@leaf
def _scale_rows(rows: Floats, factors: Floats, out: Floats) -> None:
    for each in range(len(out)):
        values, row = rows[each], out[each]
        for at in range(len(row)):
            row[at] = values[at] * factors[at]


@kernel
def _clip(floors: Floats, state: Floats, rows: Floats) -> None:
    """Take MODEL and the rows that it has so far through an overexposure, and add that one's."""
    model, excess, gains = rows[MODEL], rows[EXCESS], mix(floors, state[FLOOR:])
    rows[SKEW:FLOOR] = 0
    for which, reach in enumerate(_SKEW_REACHES):
        change, ahead = rows[SKEW + which][reach:-reach], model[2 * reach :]
        before, after = model[reach - 1 :], model[reach + 1 :]
        for at in range(len(change)):
            change[at] = ahead[at] - model[at] - np.float32(reach) * (after[at] - before[at])
    skew = mix(rows[SKEW:], state[SKEW:SMOOTHING])
    for at in range(len(model)):
        excess[at] = model[at] + skew[at] - gains[at]
    for at in range(len(model)):
        model[at], gains[at], skew[at] = shown(excess[at]), _gain(excess[at]), -_gain(excess[at])
    for row in range(BLUR, SMOOTHING):
        for at in range(0 if TONE <= row < FOCUS else len(model)):
            rows[row, at] *= gains[at]
    _scale_rows(floors, skew, rows[FLOOR:UNKNOWNS])
    for at in range(len(model) - 2):
        rows[SMOOTHING, at + 1] = model[at] + model[at + 2] - model[at + 1] - model[at + 1]
    for at in range(len(model)):
        model[at] += state[SMOOTHING] * rows[SMOOTHING, at]


@kernel
def resample(p: Problem, state: Floats) -> tuple[Floats, Floats]:
    """The profile's mean level in each sample, and its change as the sample moves on."""
    borders = mix(p.curves, state[PLACE:PAPER])
    totals, levels = np.empty_like(borders), np.empty_like(borders)
    interpolate(p.signal, borders, levels, totals)
    means, slopes = np.empty_like(p.weights), np.empty_like(p.weights)
    for at in range(len(means)):
        width = max(borders[at + 1] - borders[at], np.float32(0.05))
        means[at] = (totals[at + 1] - totals[at]) / width
        slopes[at] = (levels[at + 1] - levels[at]) / width
    return means, slopes


@kernel
def _observe(p: Problem, state: Floats, rows: Floats) -> None:
    """Fill in the other rows, given MODEL."""
    (levels, slopes), curves = resample(p, state), p.curves
    paper, contrast = mix(curves, state[PAPER:CONTRAST]), mix(curves, state[CONTRAST:BLUR])
    least, one = np.float32(_MIN_CONTRAST * state[CONTRAST]), np.float32(1)
    seen, model, bow, twist = rows[SEEN], rows[MODEL], state[TONE], state[TONE + 1]
    for at in range(len(levels)):
        scale = one / max(contrast[at], least)
        darkness = (paper[at] - levels[at]) * scale
        grey = min(max(darkness, np.float32(0)), one)
        middle, side = grey * (one - grey), one - grey - grey
        seen[at] = darkness + middle * (bow + twist * side)
        scale *= one + side * (bow + twist * side) - twist * (middle + middle)
        slopes[at], paper[at], contrast[at] = slopes[at] * scale, -scale, model[at] * scale
    for at in range(len(levels)):
        rows[RESIDUAL, at] = seen[at] - model[at]
    for at in range(len(levels)):
        rows[TONE, at] = model[at] * (model[at] - one)
    for at in range(len(levels)):
        rows[TONE + 1, at] = rows[TONE, at] * (one - model[at] - model[at])
    _scale_rows(curves, slopes, rows[PLACE:PAPER])
    _scale_rows(curves, paper, rows[PAPER:CONTRAST])
    _scale_rows(curves, contrast, rows[CONTRAST:BLUR])


@leaf
def is_clipped(p: Problem) -> bool:
    """Whether the terms for overexposure are on."""
    return len(p.prior[0]) > SKEW


@kernel
def compare(p: Problem, shapes: Ints, state: Floats) -> Floats:
    """Rows of samples: how fast each unknown lowers the residual, then RESIDUAL and the rest."""
    rows = np.empty((p.prior.shape[1] - RESIDUAL, len(p.weights)), np.float32)
    rows[EXCESS] = 0
    _predict(p, shapes, state, rows)
    if is_clipped(p):
        _clip(p.curves[CURVES:], state, rows)
    _observe(p, state, rows)
    return rows
