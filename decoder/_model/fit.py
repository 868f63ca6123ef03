"""Takes a seed to the valid symbol that best explains its profile, with the evidence for it."""

from dataclasses import dataclass

from decoder._jit import Floats, Ints
from decoder._layouts import Content
from decoder._model import blurs, priors
from decoder._model.coarse import Seed
from decoder._model.forward import INK, MODEL, RESIDUAL, SEEN, place_samples
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.margins import misfits
from decoder._model.refine import Problem, rank, settle
from decoder._model.start import starting_state

# The whitening's memory, early and late, at a blur of 0.7 modules. Under more blur the telling
# detail is fainter beside the smooth errors, so it rises by this much a module, up to a limit.
_MEMORIES, _AT_WIDTH, _MEMORY_SLOPE, _MAX_MEMORY = (0.2, 0.6), 0.7, 0.5, 0.9


@dataclass(frozen=True)
class Fit:
    """A valid symbol and how well it fits. `content` is None for one that is never reported.

    Attributes:
        lead: Its advantage over `rival`, the next best valid symbol, in variances of the noise.
        clarity: The same over symbols that differ in one character: its lead without the check.
        misfit: The deviation of the residual, as a share of the model's.
        stain: The most darkness that is unexplained in the quiet zones, where a bar has 1.
        places: Where in the profile the borders of the samples lie.
        seen, model: The darkness of each sample.
    """

    seed: Seed
    shapes: Ints
    content: Content | None
    rival: Content | None
    lead: float
    clarity: float
    misfit: float
    stain: float
    places: Floats
    seen: Floats
    model: Floats

    @property
    def ends(self) -> tuple[float, float]:
        """Where in the profile the symbol starts and stops."""
        return float(self.places[QUIET * SAMPLES]), float(self.places[-1 - QUIET * SAMPLES])


def _memories(blur: int) -> tuple[float, float]:
    more = _MEMORY_SLOPE * (blurs.BLURS[blur].width - _AT_WIDTH)
    early, late = (min(max(memory + more, 0.0), _MAX_MEMORY) for memory in _MEMORIES)
    return early, late


def fit(seed: Seed) -> Fit | None:
    """The fit that a seed leads to, or None if it leads nowhere."""
    layout, alphabet, shapes = seed.layout, seed.layout.alphabet, seed.shapes
    backwards, last = bool(seed.centres[0] > seed.centres[-1]), len(seed.signal.profile) - 1
    profile, area, _ = seed.signal.reversed() if backwards else seed.signal
    centres = last - seed.centres if backwards else seed.centres
    curves, prior = priors.curves(layout), priors.prior(seed.blur).copy()
    prior[0, INK] += seed.spread
    symbol = layout.cells, alphabet.ink
    state = starting_state(
        profile, area, shapes, *symbol, curves, priors.place_fitter(layout), centres, prior
    )
    rule, memories = layout.check_rule, _memories(seed.blur)
    problem = Problem(profile, area, *symbol, alphabet.characters, rule, curves, prior, memories)
    if not seed.spelt:
        hopeful, shapes = settle(problem, shapes, state)
        if not hopeful:
            return None
    shapes, nearest, rows, lead, clarity = rank(problem, shapes, state)
    if not len(shapes):
        return None
    content, rival = layout.spell(shapes.tolist()), layout.spell(nearest.tolist())
    places = last - place_samples(curves, state) if backwards else place_samples(curves, state)
    evidence = lead, clarity, *misfits(rows[RESIDUAL], rows[MODEL])
    return Fit(seed, shapes, content, rival, *evidence, places, rows[SEEN], rows[MODEL])
