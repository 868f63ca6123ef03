"""Takes a seed to the valid symbol that best explains its profile, with the evidence for it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, Plain, kernel
from decoder._model.blurs import WIDTHS
from decoder._model.forward import MODEL, RESIDUAL, SEEN, place_samples
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.margins import misfits, worst_misfit
from decoder._model.priors import prior, symbol_of, tables_of
from decoder._model.refine import Problem, rank, settle
from decoder._model.seed import Seed
from decoder._model.start import begin
from decoder._symbols.layouts import EAN_13, Content, Layout

# The whitening's memory, early and late, at a blur of 0.7 modules. Under more blur the telling
# detail is fainter beside the smooth errors, so it rises by this much a module, up to a limit.
_MEMORIES, _AT_WIDTH, _MEMORY_SLOPE, _MAX_MEMORY = (0.2, 0.6), 0.7, 0.5, 0.9
# In clear fits, the lead was at least 0.65 of the clarity. So this much proves a long symbol twice
# over, and saves the search for its valid rivals.
_DECISIVE_CLARITY = 200.0
# Cameras store about this root of the light that they receive.
_GAMMA = 2.2

# A fit's misfit, flaw, stain, places and ends.
Measures = tuple[float, float, float, Floats, tuple[float, float]]


class Fit(NamedTuple):
    """A valid symbol and how well it fits. `content` is None for one that is never reported.

    Attributes:
        lead: Its advantage over the next best valid symbol, in variances of the noise.
        clarity: The same over symbols that differ in a character or two, whatever their check.
        misfit: The deviation of the residual, as a share of the model's.
        flaw: The same in the stretch, one digit wide, that fits worst.
        stain: The most darkness that is unexplained in the quiet zones, where a bar has 1.
        places: Where in the profile the borders of the samples lie.
        ends: Where in the profile the symbol starts and stops.
        rows: The comparison of the profile with the model: see `forward`.
        is_clipped: The model was that of `_clipped`.
    """

    seed: Seed
    shapes: Ints
    content: Content | None
    rival_shapes: Ints
    lead: float
    clarity: float
    misfit: float
    flaw: float
    stain: float
    places: Floats
    ends: tuple[float, float]
    rows: Floats
    is_clipped: bool = False

    @property
    def rival(self) -> Content | None:
        """What the next best symbol says, if it is valid."""
        return self.seed.layout.spell(self.rival_shapes.tolist())

    @property
    def seen(self) -> Floats:
        """The darkness of each sample."""
        return self.rows[SEEN, :]

    @property
    def model(self) -> Floats:
        """The darkness that the model gives each sample."""
        return self.rows[MODEL, :]


@cache
def memories(blur: int) -> tuple[float, float]:
    """The whitening's memory under a blur, early in a fit and late."""
    more = _MEMORY_SLOPE * (WIDTHS[blur] - _AT_WIDTH)
    early, late = (min(max(memory + more, 0.0), _MAX_MEMORY) for memory in _MEMORIES)
    return early, late


@kernel
def conclude(rows: Floats, smooth: Floats, state: Floats, backwards: bool, last: int) -> Measures:
    """The measures of a comparison, in a profile whose last sample is `last`."""
    (misfit, stain), places = misfits(rows[RESIDUAL], rows[MODEL]), place_samples(smooth, state)
    for at in range(len(places) if backwards else 0):
        places[at] = last - places[at]
    ends = places[QUIET * SAMPLES], places[-1 - QUIET * SAMPLES]
    return misfit, worst_misfit(rows[RESIDUAL], rows[MODEL]), stain, places, ends


@kernel
def _fit(
    start: Plain, tables: Plain, prior: Floats, memories: tuple[float, float], decisive: float
) -> tuple[Ints, Ints, float, float, Measures, Floats] | None:
    """The fields of a fit, from those of a seed that has no layout or blur."""
    profile, inverted, shapes, centres, spread, spelt = start
    symbol = symbol_of(tables)
    backwards, signal, prior, state = begin(
        profile, inverted, symbol, shapes, centres, prior, spread
    )
    problem = Problem(signal, symbol, prior, memories)
    if not spelt:
        hopeful, shapes = settle(problem, shapes, state)
        if not hopeful:
            return None
    shapes, nearest, rows, lead, clarity = rank(problem, shapes, state, decisive)
    if not len(shapes):
        return None
    measures = conclude(rows, symbol.curves, state, backwards, len(profile) - 1)
    return shapes, nearest, lead, clarity, measures, rows


def fit(seed: Seed, *, thorough: bool = False) -> Fit | None:
    """The fit that a seed leads to, or None if it leads nowhere.

    A `thorough` one seeks the nearest valid rival even where the clarity has decided.
    """
    profile, inverted, layout, shapes, centres, blur, spread, spelt = seed
    start = profile, inverted, shapes, centres, spread, spelt
    decisive = _DECISIVE_CLARITY if layout.modules >= EAN_13.modules and not thorough else np.inf
    if not (found := _fit(start, tables_of(layout), prior(blur), memories(blur), decisive)):
        return None
    shapes, nearest, lead, clarity, measures, rows = found
    return Fit(seed, shapes, layout.spell(shapes.tolist()), nearest, lead, clarity, *measures, rows)


def centres_of(layout: Layout, places: Floats) -> Floats:
    """Where in a profile the cells lie, given the places of the model's samples."""
    middles = (QUIET + layout.middles) * SAMPLES
    return np.interp(middles, np.arange(len(places)), places).astype(np.float32)


def linear_light(profile: Floats) -> Floats:
    """A profile with the camera's gamma undone."""
    return np.asarray(255 * (np.maximum(profile, 0) / 255) ** _GAMMA, np.float32)


def resumed(found: Fit) -> Seed:
    """A seed that goes on from a fit."""
    centres = centres_of(found.seed.layout, found.places)
    return found.seed._replace(shapes=found.shapes, centres=centres, spelt=True)


def in_linear_light(found: Fit) -> Seed:
    """A seed that goes on from a fit, with the camera's gamma undone.

    A lens blurs light, not grey levels. Where the paper is overexposed, that leaves narrow bars
    fainter than the fitted tone curve can make them.
    """
    return resumed(found)._replace(profile=linear_light(found.seed.profile))
