"""What is expected of a print and a camera before a profile is seen, and the smooth curves used."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Ints, Plain, kernel
from decoder._model import blurs
from decoder._model.forward import (
    BLUR,
    CONTRAST,
    CURVES,
    FOCUS,
    INK,
    PAPER,
    PLACE,
    TONE,
    UNKNOWNS,
    WRINKLES,
)
from decoder._model.grids import QUIET, SAMPLES, TAPS
from decoder._symbols.layouts import CheckRule, Layout

# Standard deviations of the curves' weights. Places are in modules: the first two are all but free.
_PLACE = (30, 30, 2, 1, 0.15, 0.12, 0.08, 0.06, 0.05, 0.04)
# Paper and contrast are in shares of the contrast.
_PAPER = (3, 0.3, 0.1, 0.05, 0.02, 0.02)
_CONTRAST = (3, 0.2, 0.1)
# The deviation of a tap within the blur's reach, and far outside it.
_TAP, _FAR_TAP = 0.04, 0.004
# Expected value and deviation. Bars look a little thin, and cameras brighten the mid-tones.
_INK, _TONE = (-0.03, 0.15), (0.1, 0.2)
# Deviations of the tone curve's S-shape, and of the change of focus.
_TWIST, _FOCUS = 0.15, 0.05
# The error of a cell's place as a seed gives it, in modules.
_CENTRE_ERROR = 0.3
_STIFFNESS = np.diag([0, 0, *(_CENTRE_ERROR / np.array(_PLACE[2:])) ** 2])
_LENGTHS_KEPT = 64


def _curves_at(length: int, modules: NDArray[np.floating]) -> NDArray[np.float64]:
    """Four polynomials for place, size, tilt and curvature, then waves for wrinkles."""
    t = 2 * modules.astype(float) / length - 1
    waves = [np.cos(k * np.pi * (np.clip(t, -1, 1) + 1) / 2) for k in range(WRINKLES, CURVES)]
    return np.vstack([np.polynomial.legendre.legvander(t, 3).T, *waves])


@lru_cache(_LENGTHS_KEPT)
def curves(length: int) -> Floats:
    """The smooth curves at the borders of the model's samples, for a symbol of so many modules."""
    borders = np.arange((length + 2 * QUIET) * SAMPLES + 1) / SAMPLES - QUIET
    return np.ascontiguousarray(_curves_at(length, borders), np.float32)


def place_fitter(at_cells: NDArray[np.floating]) -> Floats:
    """The matrix that turns the cells' centres into weights of the curves, given those there."""
    return np.linalg.solve(at_cells @ at_cells.T + _STIFFNESS, at_cells).astype(np.float32)


class Symbol(NamedTuple):
    """What a fit needs to know of a layout."""

    cells: Ints
    ink: Ints
    characters: int
    curves: Floats
    place_fitter: Floats
    rule: CheckRule


@cache
def tables_of(layout: Layout) -> Plain:
    """The fields of a layout's `Symbol`."""
    alphabet, length = layout.alphabet, layout.modules
    smooth = curves(length), place_fitter(_curves_at(length, layout.middles))
    return layout.cells, alphabet.ink, alphabet.characters, *smooth, layout.check_rule[:]


@kernel
def symbol_of(tables: Plain) -> Symbol:
    """The tables with their names."""
    cells, ink, characters, smooth, fitter, rule = tables
    return Symbol(cells, ink, characters, smooth, fitter, CheckRule(*rule))


@cache
def prior(blur: int) -> Floats:
    """Expected values and standard deviations, with places in modules and a contrast of 1."""
    expected, deviation = table = np.zeros((2, UNKNOWNS), np.float32)
    deviation[PLACE:PAPER] = _PLACE
    deviation[PAPER:CONTRAST] = _PAPER
    deviation[CONTRAST:BLUR] = _CONTRAST
    expected[BLUR:INK] = blurs.taps(blur)
    width = 1.5 * blurs.WIDTHS[blur] + 0.5
    away = np.arange(1, TAPS + 1) / SAMPLES
    deviation[BLUR:INK] = _FAR_TAP + _TAP * np.exp(-0.5 * (away / width) ** 2)
    table[:, INK], table[:, TONE], deviation[TONE + 1] = _INK, _TONE, _TWIST
    deviation[FOCUS:] = _FOCUS
    return table
