"""The camera model that a fit starts from."""

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._model.forward import CURVES, PLACE
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.linear_algebra import padded
from decoder._model.signal import signal_of
from decoder._model.solve import step
from decoder._widths.forward import CAMERA, cell_starts, place_of

# The error of a cell's place as a search gives it, in modules.
_CENTRE_ERROR = 0.3


@kernel
def _places_through(middles: Floats, centres: Floats, curves: Floats, deviations: Floats) -> Floats:
    """The weights of the curves that take these samples of the model to the cells' centres."""
    module = (centres[-1] - centres[0]) / (middles[-1] - middles[0]) * SAMPLES
    rows = np.zeros((CURVES + 1, padded(len(middles))), np.float32)
    prior = np.zeros((2, CURVES), np.float32)
    prior[0, 1] = module * (curves.shape[1] // SAMPLES - 2 * QUIET) / 2
    prior[0, 0] = centres[0] - (middles[0] / SAMPLES - QUIET) * module + prior[0, 1]
    squares = 0.0
    for cell in range(len(middles)):
        left = int(middles[cell])
        for curve in range(CURVES):
            slope = curves[curve, left + 1] - curves[curve, left]
            rows[curve, cell] = curves[curve, left] + (middles[cell] - left) * slope
        rows[CURVES, cell] = centres[cell] - prior[0, 0] - prior[0, 1] * rows[1, cell]
        squares += rows[CURVES, cell] ** 2
    for curve in range(CURVES):
        prior[1, curve] = deviations[curve]
    places = prior[0].copy()
    step(rows, places, prior, (squares + 1e-3) / _CENTRE_ERROR**2)
    return places  # type: ignore[no-any-return]


@kernel
def begin(
    profile: Floats,
    inverted: bool,
    shapes: Ints,
    centres: Floats,
    terms: Floats,
    sizes: Ints,
    curves: Floats,
    prior: Floats,
    ratio: float,
    gap: float,
) -> tuple[bool, Floats, Floats, Floats]:
    """Whether the symbol runs backwards; the signal in which it does not; its prior and state."""
    backwards, prior = centres[0] > centres[-1], prior.copy()
    prior[0, 0], prior[0, 1] = ratio, gap
    state, starts = prior[0].copy(), cell_starts(shapes, terms)
    scale = (curves.shape[1] - 1 - 2 * QUIET * SAMPLES) / place_of(starts[-1], state)
    middles, forwards = np.empty_like(centres), np.empty_like(centres)
    for cell in range(len(shapes)):
        own = place_of(terms[shapes[cell], sizes[shapes[cell]]], state)
        middles[cell] = QUIET * SAMPLES + scale * (place_of(starts[cell], state) + own / 2)
        forwards[cell] = len(profile) - 1 - centres[cell] if backwards else centres[cell]
    places = _places_through(middles, forwards, curves, prior[1, CAMERA + PLACE :])
    for curve in range(CURVES):
        state[CAMERA + PLACE + curve] = places[curve]
    return backwards, signal_of(profile, inverted, backwards), prior, state
