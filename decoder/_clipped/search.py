"""Finds seeds in a clipped profile, whose outer guards may not show at all."""

from itertools import product
from operator import itemgetter

import numpy as np

from decoder._jit import Floats
from decoder._model.blurs import LIGHT, THIN_INK, WIDTHS, bank
from decoder._model.coarse import BOTH_WAYS, CENTRES, SHAPES, Stretch, try_stretch
from decoder._model.seed import Seed
from decoder._symbols.layouts import EAN_13, RETAIL

# Darkness is raised to this power, which strengthens what is left of the narrow bars.
_BOOST = 0.6
# The best stretches are tried with these many modules hidden at each end.
_STRETCHES, _HIDDEN = 3, (0, 5)
# Under more blur than this, in modules, so little shows that wrong symbols have nearly been proven.
_MAX_BLUR = 0.75
# Clipping makes bars look sharper than they are, so a fit starts from this blur or more.
LEAST_BLUR = LIGHT + 1
# The best trials become seeds, if they explain this share of the slopes.
_SEEDS, _LEAST_SHARE = 2, 0.7


def clipped_seeds(profile: Floats, stretches: list[Stretch]) -> list[Seed]:
    """The likeliest symbols in or a little beyond some stretches, the best first."""
    darkness, trials = (profile.max() - profile).clip(2) / 255, []
    boosted, templates = (
        np.asarray(255 * (1 - darkness**_BOOST), np.float32),
        bank(RETAIL, THIN_INK),
    )
    for stretch, before, after in product(stretches[:_STRETCHES], _HIDDEN, _HIDDEN):
        module = (stretch.end - stretch.start) / (EAN_13.modules - before - after)
        wider = stretch._replace(
            start=stretch.start - before * module, end=stretch.end + after * module
        )
        blur, shares, found = try_stretch(
            boosted, wider[:], EAN_13.cells, 0, templates[:], 0, BOTH_WAYS
        )
        if WIDTHS[blur] < _MAX_BLUR:
            trials += [(s, found[way], blur) for way, s in enumerate(shares) if s > _LEAST_SHARE]
    seeds: dict[bytes, Seed] = {}
    for _, found, blur in sorted(trials, key=itemgetter(0), reverse=True):
        shapes, blur = found[SHAPES].astype(np.int32), max(blur, LEAST_BLUR)
        seeds.setdefault(
            shapes.tobytes(), Seed(profile, False, EAN_13, shapes, found[CENTRES], blur)
        )
    return list(seeds.values())[:_SEEDS]
