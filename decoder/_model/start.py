"""The camera model that a fit starts from."""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import BLUR, CONTRAST, INK, MODEL, PAPER, PLACE, SEEN, compare
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import dot, mean_and_deviation
from decoder._model.priors import Symbol
from decoder._model.signal import signal_of

# Paper and contrast are first measured without the outer quiet zone, which may be crowded.
_RIM = (QUIET - 2) * SAMPLES


@kernel
def _starting_state(
    signal: Floats, symbol: Symbol, shapes: Ints, centres: Floats, prior: Floats
) -> Floats:
    """The state for cells at these `centres`. The prior is put into the profile's units."""
    state: Floats = prior[0].copy()
    for curve in range(len(symbol.place_fitter)):
        state[PLACE + curve] = dot(symbol.place_fitter[curve], centres)
    # With no paper, a contrast of 1 and no tone curve in range, darkness is minus the grey level.
    state[CONTRAST] = 1
    rows = compare(signal, shapes, symbol.cells, symbol.ink, symbol.curves, state)
    calibrate(rows, state, prior[0], prior[1])
    return state


@leaf
def calibrate(rows: Floats, state: Floats, expected: Floats, deviation: Floats) -> None:
    """Set paper and contrast from a comparison without them, and put the prior into their units."""
    seen_mean, seen_deviation = mean_and_deviation(rows[SEEN][_RIM:-_RIM])
    model_mean, model_deviation = mean_and_deviation(rows[MODEL][_RIM:-_RIM])
    state[CONTRAST] = seen_deviation / model_deviation + 1e-3
    state[PAPER] = state[CONTRAST] * model_mean - seen_mean
    for unknown in PLACE, PLACE + 1, PAPER, CONTRAST:
        expected[unknown] = state[unknown]
    module = 2 * state[PLACE + 1] / (rows.shape[1] / SAMPLES - 2 * QUIET)
    for unknown in range(BLUR):
        deviation[unknown] *= module if unknown < PAPER else state[CONTRAST]


@kernel
def begin(
    profile: Floats,
    inverted: bool,
    symbol: Symbol,
    shapes: Ints,
    centres: Floats,
    prior: Floats,
    spread: float,
) -> tuple[bool, Floats, Floats, Floats]:
    """Whether the symbol runs backwards; the signal in which it does not; its prior and state."""
    backwards, forwards, prior = centres[0] > centres[-1], np.empty_like(centres), prior.copy()
    for cell in range(len(centres)):
        forwards[cell] = len(profile) - 1 - centres[cell] if backwards else centres[cell]
    prior[0, INK] += spread
    signal = signal_of(profile, inverted, backwards)
    return backwards, signal, prior, _starting_state(signal, symbol, shapes, forwards, prior)
