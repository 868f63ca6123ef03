"""Finds seeds in a clipped profile, whose outer guards may not show at all."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._model.blurs import THIN_INK, WIDTHS, bank
from decoder._model.coarse import BOTH_WAYS, CENTRES, SHAPES, Stretch, try_stretch
from decoder._model.seed import Seed
from decoder._symbols.layouts import EAN_13, RETAIL

# Darkness is raised to this power, which strengthens what is left of the narrow bars.
_BOOST = 0.6
# Clipping that can hide a guard leaves bars so many modules too thin.
CLIPPED_INK = -0.7
# Each span is tried with these many modules hidden at each end.
_HIDDEN = 0, 4
# The best trials are made again with these tilts, and with the next likeliest blur.
_VARIED, _TILTS = 3, (-0.15, 0.0, 0.15)
# Under more blur than this, in modules, so little shows that wrong symbols have nearly been proven.
_MAX_BLUR = 0.9
# The best trials become seeds, if they explain this share of the slopes.
_SEEDS, _LEAST_SHARE = 2, 0.6


class _Trial(NamedTuple):
    explained: float
    stretch: Stretch
    ink: float
    blur: int
    found: Floats


def clipped_seeds(profile: Floats, spans: list[tuple[float, float]]) -> list[Seed]:
    """The likeliest symbols in or a little beyond some spans, the best first."""
    darkness = (profile.max() - profile).clip(2) / 255
    boosted = np.asarray(255 * (1 - darkness**_BOOST), np.float32)
    trials: list[_Trial] = []
    for (start, end), before, after in product(spans, _HIDDEN, _HIDDEN):
        module = (end - start) / (EAN_13.modules - before - after)
        stretch = Stretch(False, start - before * module, end + after * module, 0.0)
        for ink in (CLIPPED_INK,) if before or after else (CLIPPED_INK, THIN_INK):
            trials += _try(boosted, stretch, ink)
    for trial, tilt, choice in product(_best_first(trials)[:_VARIED], _TILTS, (0, 1)):
        if tilt or choice:
            trials += _try(boosted, trial.stretch._replace(tilt=tilt), trial.ink, choice)
    seeds: dict[bytes, Seed] = {}
    for explained, _, _, blur, found in _best_first(trials):
        if explained > _LEAST_SHARE and WIDTHS[blur] < _MAX_BLUR:
            shapes = found[SHAPES].astype(np.int32)
            seed = Seed(profile, False, EAN_13, shapes, found[CENTRES], blur)
            seeds.setdefault(shapes.tobytes(), seed)
    return list(seeds.values())[:_SEEDS]


def _try(boosted: Floats, stretch: Stretch, ink: float, choice: int = 0) -> Iterator[_Trial]:
    templates = bank(RETAIL, ink)[:]
    blur, shares, found = try_stretch(
        boosted, stretch[:], EAN_13.cells, 0, templates, choice, BOTH_WAYS
    )
    for way, share in enumerate(shares):
        if share > 0:
            yield _Trial(share, stretch, ink, blur, found[way])


def _best_first(trials: list[_Trial]) -> list[_Trial]:
    return sorted(trials, key=lambda trial: -trial.explained)
