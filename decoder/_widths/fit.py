"""Takes a first idea of a symbol to the shapes that best explain its profile, with the evidence."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints
from decoder._model.fit import conclude, memories
from decoder._model.forward import INK, MODEL, PAPER, PLACE, SEEN, WRINKLES
from decoder._model.priors import curves, prior
from decoder._selection import Selection
from decoder._symbols.family import Family, Proportions
from decoder._symbols.layouts import Content
from decoder._widths.ends import measure_ends
from decoder._widths.forward import CAMERA
from decoder._widths.refine import refine
from decoder._widths.start import begin

# How far the ratio and the gap are expected to be from where they start, in modules.
_PROPORTION_ERROR = 0.6
# The model's length is rounded to this many modules, so that fewer sets of curves are made.
_ROUNDING = 4


class Seed(NamedTuple):
    """A first idea of the symbol in a profile. The fields are as in `_model.seed.Seed`.

    It is `spelt` if the edge reader found it.
    """

    profile: Floats
    inverted: bool
    family: Family
    shapes: Ints
    centres: Floats
    proportions: Proportions
    blur: int
    spelt: bool = False


class Ends(NamedTuple):
    """Measures of a fit's two ends, each at the worse one.

    Attributes:
        stain: The most darkness that is unexplained in the near quiet zones, where a bar has 1.
        pallor: How much paler the ink is than elsewhere, as a share of `mean_contrast`.
        mean_contrast: That of the whole symbol, in grey levels.
        contrast: The share of that which an end keeps.
        misfit, inner_misfit: The misfit of an end, and of all between the two.
    """

    stain: float
    pallor: float
    mean_contrast: float
    contrast: float
    misfit: float
    inner_misfit: float


class Fit(NamedTuple):
    """A symbol and how well it fits. The fields are as in `_model.fit.Fit`.

    The shapes were chosen with no regard to any check, and `lead` is that of the weakest.
    `camera` is the state of `_model.forward`.
    """

    seed: Seed
    shapes: Ints
    content: Content | None
    rival: Content | None
    proportions: Proportions
    modules: int
    lead: float
    misfit: float
    flaw: float
    stain: float
    places: Floats
    ends: tuple[float, float]
    rows: Floats
    camera: Floats

    def measure_ends(self) -> Ends:
        """How surely its ends are its own."""
        return Ends(*measure_ends(self.rows, curves(self.modules), self.camera))

    @property
    def wrinkle(self) -> float:
        """The modules by which the bars are moved, beyond what tilt and curvature explain."""
        places = self.camera[:PAPER].tolist()
        return math.hypot(*places[WRINKLES:]) * self.modules / float(2 * places[PLACE + 1])

    @property
    def is_spelt(self) -> bool:
        """Whether the edges, by themselves, gave the same shapes."""
        return self.seed.spelt and self.shapes.tobytes() == self.seed.shapes.tobytes()

    @property
    def ink_spread(self) -> float:
        """The modules by which the bars look too wide."""
        return float(self.camera[INK])

    @property
    def seen(self) -> Floats:
        """The darkness of each sample."""
        return self.rows[SEEN, :]

    @property
    def model(self) -> Floats:
        """The darkness that the model gives each sample."""
        return self.rows[MODEL, :]


@cache
def _prior(blur: int) -> Floats:
    return np.hstack([np.full((2, CAMERA), _PROPORTION_ERROR, np.float32), prior(blur)])


def fit(seed: Seed, selection: Selection) -> Fit | None:
    """The fit that a seed leads to, or None if it leads nowhere."""
    family, shapes, last = seed.family, seed.shapes.copy(), len(seed.profile) - 1
    terms, sizes, (ratio, gap) = family.terms, family.sizes, seed.proportions
    fixed, wide, gaps = map(sum, zip(*terms[shapes, -1].tolist(), strict=True))
    length = fixed + wide * ratio + gaps * gap
    modules = _ROUNDING * round(length / _ROUNDING)
    smooth = curves(modules)
    backwards, signal, belief, state = begin(
        seed.profile,
        seed.inverted,
        shapes,
        seed.centres,
        terms,
        sizes,
        smooth,
        _prior(seed.blur),
        ratio,
        gap,
    )
    table, memory = (terms, sizes, family.groups), memories(seed.blur)[1]
    rows, lead, cell, shape = refine(signal, shapes, table, smooth, state, belief, memory)
    if lead < 0:
        return None
    own = shapes.tolist()
    content, other = family.spell(own, selection), [*own[:cell], shape, *own[cell + 1 :]]
    rival = family.spell(other, selection) if 0 < cell < len(own) - 1 else None
    measures = conclude(rows, smooth, state[CAMERA:], backwards, last)
    proportions = Proportions(*state[:CAMERA].tolist())
    return Fit(
        seed, shapes, content, rival, proportions, modules, lead, *measures, rows, state[CAMERA:]
    )
