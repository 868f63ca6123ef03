"""What is expected of a print and a camera, and the state that a fit starts from."""

from functools import cache

import numpy as np

from decoder._jit import Floats, Ints, Plain, kernel, leaf
from decoder._model import blurs
from decoder._model.forward import (
    BLUR,
    BUMPS,
    CONTRAST,
    CURVES,
    FLOOR,
    FOCUS,
    INK,
    MODEL,
    PAPER,
    PLACE,
    QUIET,
    RATIO,
    SKEW,
    SMOOTHING,
    TONE,
    UNKNOWNS,
    WRINKLES,
    Problem,
    cell_borders,
    compare,
    is_clipped,
    place_of,
    resample,
)
from decoder._model.linear_algebra import mean_and_deviation, padded
from decoder._model.signal import SAMPLES, TAPS
from decoder._model.solve import step
from decoder._symbols.layout import SIZE

# Standard deviations of the curves' weights. Places are in modules, or in hundredths of a longer
# symbol's length. The first two are all but free.
_PLACE = (30, 30, 2, 1, 0.15, 0.12, 0.08, 0.06, 0.05, 0.04)
# Paper and contrast are in shares of the contrast.
_LIGHTING = (3, 0.3, 0.1, 0.05, 0.02, 0.02, 3, 0.2, 0.1)
# The deviation of a tap within the blur's reach, and far outside it.
_TAP, _FAR_TAP = 0.04, 0.004
# Expected value and deviation. Bars look a little thin, and cameras brighten the mid-tones.
_INK, _TONE = (-0.03, 0.15), (0.1, 0.2)
# Deviations of the tone curve's S-shape, the change of focus, and the proportions.
_TWIST, _FOCUS, _PROPORTIONS = 0.15, 0.1, 0.6
# Under overexposure: the floor and the smoothing; the deviations of each bump and of the skew.
_FLOOR, _SMOOTHING, _BUMP, _SKEW = (0.35, 0.4), (0.1, 0.2), 0.17, 0.3
# White is then known, and the same all along. The profile is in linear light, so it has no tone
# curve, and what shows of the narrow bars hangs on the blur, which has this much more freedom.
_CLIPPED_LIGHTING, _FIXED, _BLUR_FREEDOM = (*[0.01] * 6, 0.3, 0.1, 0.05), 0.001, 2
# Errors then grow with the darkness that shows within a module, so faint bars count for more. A
# sample weighs 1 at the first darkness, and twice as much at none as at the second.
_NEUTRAL, _FAINT = 0.4, 0.02
# The error of a cell's place as a seed gives it, in modules.
_CENTRE_ERROR = 0.3
# Paper and contrast are first measured without the outer quiet zone, which may be crowded.
_RIM = (QUIET - 2) * SAMPLES


@cache
def prior(blur: int, rigid: bool, clipped: bool) -> Floats:
    """Expected values and standard deviations, with places in modules and a contrast of 1."""
    expected, deviation = table = np.zeros((2, UNKNOWNS), np.float32)
    deviation[PLACE:PAPER] = _PLACE
    deviation[PAPER:BLUR] = _CLIPPED_LIGHTING if clipped else _LIGHTING
    expected[BLUR:INK] = blurs.taps(blur)
    away = np.arange(1, TAPS + 1) / SAMPLES / (1.5 * blurs.WIDTHS[blur] + 0.5)
    deviation[BLUR:INK] = _FAR_TAP + _TAP * np.exp(-0.5 * away**2)
    table[:, INK], table[:, TONE], deviation[TONE + 1] = _INK, _TONE, _TWIST
    deviation[FOCUS:RATIO], deviation[RATIO:SKEW] = _FOCUS, _PROPORTIONS
    if not clipped:
        return table[:, : RATIO if rigid else SKEW].copy()
    deviation[BLUR:INK] *= _BLUR_FREEDOM
    expected[TONE], deviation[TONE:FOCUS], deviation[SKEW:SMOOTHING] = 0, _FIXED, _SKEW
    table[:, SMOOTHING], table[:, FLOOR], deviation[FLOOR + 1 :] = _SMOOTHING, _FLOOR, _BUMP
    return table


@kernel
def _curves(modules: int, clipped: bool) -> Floats:
    """Four polynomials for place, size, tilt and curvature, waves for wrinkles, and the floor's."""
    count = (modules + 2 * QUIET) * SAMPLES + 1
    curves = np.ones((CURVES + (1 + BUMPS) * clipped, count), np.float32)
    for at in range(count):
        t = 2 * (at / SAMPLES - QUIET) / modules - 1
        curves[1, at], curves[2, at], curves[3, at] = t, 1.5 * t * t - 0.5, t * (2.5 * t * t - 1.5)
        before, wave = 1.0, -np.sin(np.pi / 2 * min(max(t, -1), 1))
        twice = 2 * wave
        for order in range(2, CURVES):  # Cosines of rising frequency, by Chebyshev's rule.
            before, wave = wave, twice * wave - before
            if order >= WRINKLES:
                curves[order, at] = wave
        for bump in range(BUMPS * clipped):
            # A Gaussian, near enough, but with no tails.
            near = max(1 - ((t + 1) / 2 * (BUMPS - 1) - bump) ** 2 / 16, 0)
            curves[CURVES + 1 + bump, at] = ((near * near) ** 2) ** 2
    return curves


@kernel
def _place(p: Problem, shapes: Ints, centres: Floats, state: Floats) -> None:
    """Set the places that take the cells to their centres."""
    middles, scale = cell_borders(p.terms, shapes, state, len(p.weights))
    for cell, shape in enumerate(shapes):
        middles[cell] += scale * place_of(p.terms, shape, p.elements[shape, SIZE], state) / 2
    pace = (centres[-1] - centres[0]) / (middles[-2] - middles[0])
    rows, squares = np.zeros((CURVES + 1, padded(len(shapes))), np.float32), 1e-3
    state[PLACE + 1] = p.prior[0, PLACE + 1] = pace * (len(p.weights) / 2 - QUIET * SAMPLES)
    state[PLACE] = p.prior[0, PLACE] = centres[0] + pace * (len(p.weights) / 2 - middles[0])
    for cell in range(len(shapes)):
        left = int(middles[cell])
        for curve in range(CURVES):
            slope = p.curves[curve, left + 1] - p.curves[curve, left]
            rows[curve, cell] = p.curves[curve, left] + (middles[cell] - left) * slope
        rows[CURVES, cell] = centres[cell] - centres[0] - pace * (middles[cell] - middles[0])
        squares += rows[CURVES, cell] ** 2
    for curve in range(CURVES):
        p.prior[1, PLACE + curve] *= max(pace * SAMPLES, state[PLACE + 1] / 50)
    step(rows, state, p.prior, squares / (pace * SAMPLES * _CENTRE_ERROR) ** 2)


@leaf
def _lighting(levels: Floats, model: Floats) -> tuple[float, float]:
    """The paper and the contrast under which a model has the levels' mean and deviation."""
    (level, swing), (darkness, spread) = mean_and_deviation(levels), mean_and_deviation(model)
    contrast = swing / spread + 1e-3
    return level + contrast * darkness, contrast


@leaf
def _clipped_lighting(levels: Floats, weights: Floats) -> tuple[float, float]:
    """The white and the contrast. Fills in the samples' weights."""
    white = black = levels[_RIM]
    for level in levels[_RIM:-_RIM]:
        white, black = max(white, level), min(black, level)
    contrast = (white - black) / (1 - _FLOOR[0]) + 1
    for at in range(len(levels)):
        darkest = white
        for level in levels[max(at - SAMPLES, 0) : at + SAMPLES + 1]:
            darkest = min(darkest, level)
        weights[at] = (_NEUTRAL + _FAINT) / ((white - darkest) / contrast + _FAINT)
    return float(white), float(contrast)


@kernel
def begin(
    tables: Plain, signal: Floats, shapes: Ints, centres: Floats, prior: Floats, known: Plain
) -> tuple[Problem, Floats]:
    """The problem, with the prior in the profile's units, and its first state.

    The ink spread, the ratio and the gap are roughly `known`.
    """
    (terms, elements, cells, marks), state = tables, np.zeros(UNKNOWNS, np.float32)
    prior, length = prior.copy(), 0.0
    state[INK], state[RATIO], state[RATIO + 1] = known
    for unknown in range(prior.shape[1]):
        state[unknown] = prior[0, unknown] = state[unknown] + prior[0, unknown]
    for shape in shapes:
        length += place_of(terms, shape, -1, state)
    curves = _curves(round(length), prior.shape[1] > SKEW)
    weights = np.ones(curves.shape[1] - 1, np.float32)
    p = Problem(terms, elements, cells, marks, signal, curves, weights, prior)
    _place(p, shapes, centres, state)
    levels, state[CONTRAST] = resample(p, state)[0], 1
    if is_clipped(p):
        paper, contrast = _clipped_lighting(levels, weights)
    else:
        paper, contrast = _lighting(
            levels[_RIM:-_RIM], compare(p, shapes, state)[MODEL][_RIM:-_RIM]
        )
    state[PAPER], state[CONTRAST] = prior[0, PAPER], prior[0, CONTRAST] = paper, contrast
    for unknown in range(PAPER, BLUR):
        prior[1, unknown] *= contrast
    return p, state
