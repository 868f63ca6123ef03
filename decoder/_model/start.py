"""The camera model that a fit starts from."""

from decoder._jit import Floats, Ints, kernel
from decoder._model.forward import BLUR, CONTRAST, MODEL, PAPER, PLACE, SEEN, compare
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.products import dot

# Paper and contrast are first measured without the outer quiet zone, which may be crowded.
_RIM = (QUIET - 2) * SAMPLES


@kernel
def starting_state(
    profile: Floats,
    area: Floats,
    shapes: Ints,
    cells: Ints,
    ink: Ints,
    curves: Floats,
    fitter: Floats,
    centres: Floats,
    prior: Floats,
) -> Floats:
    """The state for cells at these `centres`. The prior is put into the profile's units."""
    expected, deviation = prior[0], prior[1]
    state: Floats = expected.copy()
    for curve in range(len(fitter)):
        state[PLACE + curve] = dot(fitter[curve], centres)
    # With no paper, a contrast of 1 and no tone curve in range, darkness is minus the grey level.
    state[CONTRAST] = 1
    rows = compare(profile, area, shapes, cells, ink, curves, state)
    levels, model = rows[SEEN][_RIM:-_RIM], rows[MODEL][_RIM:-_RIM]
    state[CONTRAST] = levels.std() / model.std() + 1e-3
    state[PAPER] = state[CONTRAST] * model.mean() - levels.mean()
    for unknown in PLACE, PLACE + 1, PAPER, CONTRAST:
        expected[unknown] = state[unknown]
    module = 2 * state[PLACE + 1] / (rows.shape[1] / SAMPLES - 2 * QUIET)
    for unknown in range(BLUR):
        deviation[unknown] *= module if unknown < PAPER else state[CONTRAST]
    return state
