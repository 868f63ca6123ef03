"""Fits the camera, the proportions and the shapes to a profile in turn, until all have settled."""

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import CONTRAST, MODEL, RESIDUAL
from decoder._model.margins import lead, misfits
from decoder._model.solve import refitted_errors, step, whiten
from decoder._model.start import calibrate
from decoder._widths.forward import CAMERA, compare
from decoder._widths.rivals import Table, rivals_of

# The prior's deviations are scaled by this.
_FREEDOM = 0.5
_ROUNDS, _STEPS_A_ROUND = 6, 4
# The model has settled when a step leaves this share of the squared error.
_SETTLED = 0.8
# A fit is given up if its residual is this large beside the model.
_HOPELESS = 0.7
# Limits of the ratio and of the gap, well beyond the standards'.
_LEAST, _MOST = (1.5, 0.3), (4.0, 7.0)


@leaf
def _improve(shapes: Ints, which: Ints, gains: Floats) -> bool:
    """Take the rivals that gain more than any other in their own cell or the next. True if any."""
    changed = False
    for rival in range(len(gains)):
        best = gains[rival] > 0
        for other in range(len(gains)):
            best &= abs(which[other, 0] - which[rival, 0]) > 1 or gains[other] <= gains[rival]
        if best:
            shapes[which[rival, 0]], changed = which[rival, 1], True
    return changed


@kernel
def refine(
    signal: Floats,
    shapes: Ints,
    table: Table,
    curves: Floats,
    state: Floats,
    prior: Floats,
    memory: float,
) -> tuple[Floats, float, int, int]:
    """Improve the shapes and the state, which starts with no paper or contrast.

    Gives the camera's comparison, the least lead of a shape over another (-1 if they do not
    settle), and that other's cell and shape.
    """
    terms, sizes, groups = table
    state[CAMERA + CONTRAST] = 1
    rows = compare(signal, shapes, terms, sizes, curves, state)
    calibrate(rows[CAMERA:], state[CAMERA:], prior[0, CAMERA:], prior[1, CAMERA:])
    for _ in range(_ROUNDS):
        for _ in range(_STEPS_A_ROUND):
            rows = compare(signal, shapes, terms, sizes, curves, state)
            white = whiten(rows[: CAMERA + RESIDUAL + 1], memory)
            left, factor, tension = step(white, state, prior, _FREEDOM**2 * rows.shape[1])
            for unknown in range(CAMERA):
                state[unknown] = min(max(state[unknown], _LEAST[unknown]), _MOST[unknown])
            if left > _SETTLED:
                break
        if not misfits(rows[CAMERA + RESIDUAL], rows[CAMERA + MODEL])[0] < _HOPELESS:
            break
        which, residuals = rivals_of(white[-1], rows.shape[1], shapes, table, state, memory)
        own = refitted_errors(white[-1:], white, factor, tension)[0]
        behind = refitted_errors(residuals, white, factor, tension) - own
        if not _improve(shapes, which, -behind):
            nearest, ahead = lead(white[-1][: rows.shape[1]], residuals, behind)
            return rows[CAMERA:], ahead, which[nearest, 0], which[nearest, 1]
        if shapes[0] >= groups[1] or shapes[-1] < groups[2]:
            break
    return rows[CAMERA:], -1.0, 0, 0
