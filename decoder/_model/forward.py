"""The forward model: what a camera makes of given shapes, and how that changes with each unknown.

The unknowns are one vector, laid out by the offsets below. Places, paper and contrast vary along
the symbol as sums of smooth curves. The blur is a free filter, so that it can be a defocus disc, a
smear or a sharpening halo alike.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.grids import QUIET, SAMPLES, TAPS
from decoder._model.signal import interpolate

CURVES = 10
PLACE, PAPER, CONTRAST, BLUR = 0, CURVES, CURVES + 6, CURVES + 9
# Of the places, these come after the middle, the size, the tilt and the curvature.
WRINKLES = PLACE + 4
# Ink spread in modules. Then two each of the camera's tone curve, which may bow and be S-shaped,
# and of the change of blur along the symbol.
INK = BLUR + TAPS
TONE, FOCUS, UNKNOWNS = INK + 1, INK + 3, INK + 5

# Rows of a comparison, after those of the unknowns. Darkness is 0 for paper and 1 for ink.
RESIDUAL, SEEN, MODEL = UNKNOWNS, UNKNOWNS + 1, UNKNOWNS + 2

# Shade can lower the contrast along a symbol, but not to less than this share.
_MIN_CONTRAST = 0.2
# Samples by which a sharp print is longer than the model, at each end.
PAD = TAPS + 2


@kernel
def mix(curves: Floats, weights: Floats) -> Floats:
    """The weighted sum of the first curves."""
    total = np.zeros(curves.shape[1], np.float32)
    for curve in range(len(weights)):
        weight, values = weights[curve], curves[curve]
        for at in range(len(total)):
            total[at] += weight * values[at]
    return total


@kernel
def place_samples(curves: Floats, state: Floats) -> Floats:
    """Where in the profile the borders of the model's samples lie."""
    return mix(curves, state[PLACE:PAPER])


@kernel
def resample(signal: Floats, borders: Floats) -> tuple[Floats, Floats]:
    """The mean level between each two borders, and its change as both move on by one sample."""
    totals, levels = np.empty_like(borders), np.empty_like(borders)
    interpolate(signal, borders, levels, totals)
    means, slopes = np.empty(len(borders) - 1, np.float32), np.empty(len(borders) - 1, np.float32)
    for at in range(len(means)):
        width = max(borders[at + 1] - borders[at], np.float32(0.05))
        means[at] = (totals[at + 1] - totals[at]) / width
        slopes[at] = (levels[at + 1] - levels[at]) / width
    return means, slopes


@kernel
def print_symbol(shapes: Ints, cells: Ints, ink: Ints, count: int) -> tuple[Floats, Floats]:
    """The padded samples of the sharp symbol, and what one module of ink spread adds to them."""
    bars, rims = np.zeros(count + 2 * PAD, np.float32), np.zeros(count + 2 * PAD, np.float32)
    for cell in range(len(cells)):
        start = PAD + (QUIET + cells[cell, 2]) * SAMPLES
        for module in range(ink.shape[1]):
            for part in range(SAMPLES):
                bars[start + module * SAMPLES + part] = ink[shapes[cell], module]
    for at in range(len(bars) - 2):
        edges = abs(bars[at + 1] - bars[at]) + abs(bars[at + 2] - bars[at + 1])
        rims[at + 1] = edges * np.float32(SAMPLES / 4)
    return bars, rims


@kernel
def filtered(sharp: Floats, taps: Floats, changes: Floats) -> Floats:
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
def predict(bars: Floats, rims: Floats, curves: Floats, state: Floats, rows: Floats) -> None:
    """Fill in MODEL and the rows of blur, ink and focus, from a print that this uses up."""
    for at in range(len(bars)):
        bars[at] += state[INK] * rims[at]
    blurred = filtered(bars, state[BLUR:INK], rows[BLUR:INK])
    spread, tilt, bow = filtered(rims, state[BLUR:INK], rows[:0]), state[FOCUS], state[FOCUS + 1]
    for at in range(rows.shape[1]):
        rows[INK, at] = spread[at + 2]
        rows[FOCUS, at] = blurred[at] + blurred[at + 4] - blurred[at + 2] - blurred[at + 2]
    for at in range(rows.shape[1]):
        rows[FOCUS + 1, at] = rows[FOCUS, at] * curves[2, at]
    for at in range(rows.shape[1]):
        rows[FOCUS, at] *= curves[1, at]
    for at in range(rows.shape[1]):
        rows[MODEL, at] = blurred[at + 2] + tilt * rows[FOCUS, at] + bow * rows[FOCUS + 1, at]


@leaf
def _scale_curves(curves: Floats, factors: Floats, out: Floats) -> None:
    for curve in range(len(out)):
        values, row = curves[curve], out[curve]
        for at in range(len(row)):
            row[at] = values[at] * factors[at]


@kernel
def observe(levels: Floats, slopes: Floats, curves: Floats, state: Floats, rows: Floats) -> None:
    """Fill in the other rows, given MODEL and the resampled profile."""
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
    _scale_curves(curves, slopes, rows[PLACE:PAPER])
    _scale_curves(curves, paper, rows[PAPER:CONTRAST])
    _scale_curves(curves, contrast, rows[CONTRAST:BLUR])


@kernel
def compare(
    signal: Floats, shapes: Ints, cells: Ints, ink: Ints, curves: Floats, state: Floats
) -> Floats:
    """Rows of samples: how fast each unknown lowers the residual, then RESIDUAL, SEEN and MODEL."""
    levels, slopes = resample(signal, place_samples(curves, state))
    rows = np.empty((MODEL + 1, len(levels)), np.float32)
    bars, rims = print_symbol(shapes, cells, ink, len(levels))
    predict(bars, rims, curves, state, rows)
    observe(levels, slopes, curves, state, rows)
    return rows
