"""Tells an EAN-8 from the middle of a UPC-A whose ends are hidden.

The eight middle digits of a UPC-A lie just as an EAN-8's do, and the digit before them and the one
after end where its guards would. The fit takes the guards for granted, so they are tested here:
by their widths, and by their length, since true guards are printed longer than the other bars.
"""

import itertools

import numpy as np

from decoder._jit import Floats
from decoder._locate.pyramid import Pyramid
from decoder._model.blurs import taps
from decoder._model.fit import Fit
from decoder._model.forward import BLUR, CONTRAST, PAPER, PLACE, QUIET, RESIDUAL, WRINKLES
from decoder._model.signal import SAMPLES
from decoder._read.reading import Reading
from decoder._sample.patch import sample_span
from decoder._symbols.retail import EAN_8

# What the last modules of a digit may show in place of two of quiet zone and the guard's first two.
_GUARD = 0, 0, 1, 0
_CHANGES = np.array([m for m in itertools.product((0, 1), repeat=4) if m != _GUARD]) - _GUARD
# The camera's unknowns that could have bent to hide a difference at one end.
_PLIANT = [*range(PLACE, WRINKLES), *range(PAPER, PAPER + 3), *range(CONTRAST, BLUR)]
# A change counts against the guard if this share of it is seen. At 0.5 both would fit as well.
_SEEN = 0.3
# The locator may find only some of the bars' height, so rows are sampled this many modules further.
_BEYOND = 30
# The standard makes guards 5 modules longer. So many rows, a module apart, are compared either side
# of the digits' end. The paper is the brightest level up to this many modules from the bars.
_COMPARED, _QUIET = 3, 4
# A long guard keeps this share of its darkness there, and a short one this much less.
_LONG, _SHORTER = 0.55, 0.3
# The modules of each guard, the centre's first, and of the digits beside it.
_GUARDS_AND_DIGITS = np.s_[32:35, 17:50], np.s_[:3, 3:17], np.s_[64:, 50:64]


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


def only_the_centre_guard_is_long(reading: Reading, pyramid: Pyramid) -> bool:
    """Whether an EAN-8's centre guard goes on where its digits end, and neither side guard does."""
    band, patch, (start, end) = reading.band, reading.band.patch, reading.ends
    module = abs(end - start) * patch.step / EAN_8.modules
    known = [0, *EAN_8.middles, EAN_8.modules], [start, *reading.centres, end]
    samples = np.interp(np.arange(EAN_8.modules) + 0.5, *known)
    places = patch.start + patch.step * samples
    region = patch.region._replace(half_height=patch.region.half_height + _BEYOND * module)
    each_side = int(region.half_height / module)
    tall = sample_span(pyramid, region, places.min(), places.max(), patch.step, each_side)
    columns = np.rint((places - tall.start) / tall.step).astype(int)
    way, quiet = (-1 if reading.inverted else 1), _QUIET * module / patch.step
    paper = way * band.profile[max(int(samples.min() - quiet), 0) : int(samples.max() + quiet)]
    rows = paper.max() - way * tall.rows[:, columns]
    own, middle = -way * band.profile[np.rint(samples).astype(int)], len(rows) // 2
    for outwards in rows[middle:], rows[middle::-1]:
        centre, *sides = (_kept(outwards, own, *where) for where in _GUARDS_AND_DIGITS)
        if centre > _LONG and max(sides) < centre - _SHORTER:
            return True
    return False


def _kept(rows: Floats, own: Floats, guard: slice, digits: slice) -> float:
    """The share of its darkness that a guard keeps beyond the end of the digits beside it."""
    pattern = own[digits] - own[digits].mean()
    shown = rows[:, digits] @ pattern / (pattern @ pattern + 1)
    last, darkness = int(np.cumsum(shown - 0.5).argmax()), rows[:, guard].mean(1)
    before = darkness[max(last - _COMPARED, 0) : max(last, 1)].mean()
    beyond = darkness[last + 1 : last + 1 + _COMPARED]
    return float(beyond.min() / max(before, 1)) if len(beyond) == _COMPARED else 0.0
