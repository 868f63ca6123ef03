"""Tells an EAN-8 from the middle of a UPC-A whose ends are hidden.

The eight middle digits of a UPC-A lie just as an EAN-8's do, and the digit before them and the one
after end where its guards would. The fit takes the guards for granted, so they are tested here.
"""

import itertools

import numpy as np

from decoder._model.blurs import taps
from decoder._model.fit import Fit
from decoder._model.forward import BLUR, CONTRAST, PAPER, PLACE, RESIDUAL, WRINKLES
from decoder._model.grids import QUIET, SAMPLES

# What the last modules of a digit may show in place of two of quiet zone and the guard's first two.
_GUARD = 0, 0, 1, 0
_CHANGES = np.array([m for m in itertools.product((0, 1), repeat=4) if m != _GUARD]) - _GUARD
# The camera's unknowns that could have bent to hide a difference at one end.
_PLIANT = [*range(PLACE, WRINKLES), *range(PAPER, PAPER + 3), *range(CONTRAST, BLUR)]
# A change counts against the guard if this share of it is seen. At 0.5 both would fit as well.
_SEEN = 0.3


def guards_fit(found: Fit) -> bool:
    """Whether both outer guards fit clearly better than the end of any digit."""
    side, residual = taps(found.seed.blur), found.rows[RESIDUAL]
    blur = np.concatenate([side[::-1], [1 - 2 * side.sum()], side])
    modules = np.zeros((len(_GUARD), len(residual)))
    for module, row in enumerate(modules, QUIET - 2):
        row[module * SAMPLES : (module + 1) * SAMPLES] = 1
        row[:] = np.convolve(row, blur, "same")
    changes = _CHANGES @ modules
    changes = np.vstack([changes, changes[:, ::-1]])
    pliant = found.rows[_PLIANT].astype(float)
    changes -= np.linalg.solve(pliant @ pliant.T, pliant @ changes.T).T @ pliant
    return bool((changes @ residual < _SEEN * (changes * changes).sum(1)).all())
