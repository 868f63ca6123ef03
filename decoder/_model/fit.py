"""Takes a seed to the symbol that best explains its profile, with the evidence for it."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints, Plain, kernel
from decoder._model.blurs import LIGHT, WIDTHS
from decoder._model.forward import (
    GAP,
    MODEL,
    PAPER,
    PLACE,
    QUIET,
    RATIO,
    SEEN,
    cell_borders,
    mix,
    place_of,
)
from decoder._model.measures import Measures, shortcomings
from decoder._model.priors import begin, prior
from decoder._model.refine import NO_RIVAL, refine
from decoder._model.signal import SAMPLES, signal_of
from decoder._symbols.layout import SIZE, Content, Layout, Proportions

# The whitening's memory, early and late, at a blur of 0.7 modules. Under more blur the telling
# detail is fainter beside the smooth errors, so it rises by this much a module, up to a limit.
_MEMORIES, _AT_WIDTH, _MEMORY_SLOPE, _MAX_MEMORY = (0.2, 0.6), 0.7, 0.5, 0.9
_EARLY_ROUNDS = 5
# A rival that is this many variances of the noise behind is of no account.
_FAR = 200.0
# With less clarity than this, a fit is never near a proof, so its valid rivals are not sought.
LEAST_CLARITY = 1.5


class Seed(NamedTuple):
    """A first idea of the symbol in a profile, whose bars are dark, or light if `inverted`.

    Attributes:
        centres: The cells' places in the profile. They descend if the symbol runs backwards.
        blur, spread: An index into `blurs.BLURS`, and the ink spread in modules.
        spelt: How closely edges have spelt the shapes, from 0 for not at all to 1.
        clipped: True if the paper is overexposed. The profile is then in linear light.
    """

    profile: Floats
    inverted: bool
    layout: Layout
    shapes: Ints
    centres: Floats
    blur: int = LIGHT
    spread: float = 0.0
    proportions: Proportions = Proportions()
    spelt: float = 0.0
    clipped: bool = False

    @classmethod
    def of_edges(cls, profile: Floats, read: EdgeRead) -> "Seed":
        """A seed from what the edge reader found, which can only be lightly blurred."""
        _, layout, shapes, error, _, centres, inverted, proportions = read
        return cls(profile, inverted, layout, shapes, centres, LIGHT, 0.0, proportions, 1 - error)


class Fit(NamedTuple):
    """A symbol, valid or not, and how well it fits.

    Attributes:
        seed: The seed that goes on from it, with its shapes and their places.
        rivals, leads: Other shapes, and its lead over each in variances of the noise.
        places: Where in the profile the borders of the model's samples lie.
        rows: The comparison of the profile with the model: see `forward`.
        clarity: The least of the leads.
        lead: The least over a valid rival.
        doubt: How unlikely the network finds its least likely digit, as a logarithm.
    """

    seed: Seed
    content: Content | None
    rivals: Ints
    leads: Floats
    measures: Measures
    places: Floats
    rows: Floats
    clarity: float
    lead: float = _FAR
    doubt: float = 0.0

    def valid_rivals(self, within: float = _FAR) -> Iterator[tuple[float, Content]]:
        """What each valid rival says, with the lead over it, the nearest first."""
        for rival in self.leads.argsort().tolist():
            if (lead := self.leads.item(rival)) >= min(within, NO_RIVAL):
                return
            if content := self.seed.layout.spell(self.rivals[rival].tolist()):
                yield lead, content

    @property
    def modules(self) -> int:
        """The length of the symbol."""
        return len(self.places) // SAMPLES - 2 * QUIET

    @property
    def ends(self) -> tuple[float, float]:
        """Where in the profile the symbol starts and stops."""
        return self.places.item(QUIET * SAMPLES), self.places.item(-1 - QUIET * SAMPLES)

    @property
    def seen(self) -> Floats:
        """The darkness of each sample."""
        return self.rows[SEEN, :]

    @property
    def model(self) -> Floats:
        """The darkness that the model gives each sample."""
        return self.rows[MODEL, :]


@cache
def _memories(blur: int, clipped: bool) -> tuple[float, float]:
    """Clipping comes after the blur, so a clipped model's changes cannot be drawn whitened."""
    more = _MEMORY_SLOPE * (WIDTHS[blur] - _AT_WIDTH)
    early, late = (0.0 if clipped else min(max(m + more, 0.0), _MAX_MEMORY) for m in _MEMORIES)
    return early, late


@kernel
def _fit(start: Plain, tables: Plain, prior: Floats, known: Plain, memories: Plain) -> Plain | None:
    profile, inverted, first, centres, rounds = start
    backwards, last, centres = centres[0] > centres[-1], len(profile) - 1, centres.copy()
    for cell in range(len(centres) if backwards else 0):
        centres[cell] = last - centres[cell]
    p, state = begin(tables, signal_of(profile, inverted, backwards), first, centres, prior, known)
    own, rivals, ahead = refine(p, first, state, memories, rounds)
    if not len(rivals):
        return None
    shapes, state, places = own.shapes, own.state, mix(p.curves, own.state[PLACE:PAPER])
    for at in range(len(places) if backwards else 0):
        places[at] = last - places[at]
    (borders, scale), clarity = cell_borders(p.terms, shapes, state, len(p.weights)), ahead[0]
    for cell, shape in enumerate(shapes):
        middle = (
            borders[cell] + scale * place_of(p.terms, shape, p.elements[shape, SIZE], state) / 2
        )
        left = int(middle)
        centres[cell] = places[left] + (middle - left) * (places[left + 1] - places[left])
    for lead in ahead:
        clarity = min(clarity, lead)
    measures = (*shortcomings(own.rows, p.curves, state), own.strain)
    return (
        shapes,
        centres,
        (state[RATIO], state[GAP]),
        rivals,
        ahead,
        measures,
        places,
        own.rows,
        clarity,
    )


def fit(seed: Seed) -> Fit | None:
    """The fit that a seed leads to, or None if it leads nowhere."""
    profile, inverted, layout, shapes, centres, blur, spread, proportions, spelt, clipped = seed
    start = profile, inverted, shapes, centres, 0 if spelt else _EARLY_ROUNDS
    belief, memories = prior(blur, layout.alphabet.rigid, clipped), _memories(blur, clipped)
    if not (found := _fit(start, layout.tables, belief, (spread, *proportions), memories)):
        return None
    own, centres, fitted, rivals, leads, measures, places, rows, clarity = found
    camera, spelt = (
        (blur, spread, Proportions(*fitted)),
        spelt * (own.tobytes() == shapes.tobytes()),
    )
    seed = Seed(profile, inverted, layout, own, centres, *camera, spelt, clipped)
    content = layout.spell(own.tolist())
    result = Fit(seed, content, rivals, leads, Measures(*measures), places, rows, clarity)
    nearest = next(result.valid_rivals(), None) if LEAST_CLARITY < clarity < _FAR else None
    return result._replace(
        lead=nearest[0] if nearest else max(clarity, _FAR * (clarity > LEAST_CLARITY))
    )
