"""Compiles every kernel, or loads it from the cache, so that no later picture waits for one."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from decoder._edge.matcher import find_symbols, room_for_matches
from decoder._grey import as_grey
from decoder._jit import Floats
from decoder._locate.combing import one_field
from decoder._locate.regions import draw_region, locate, locate_low
from decoder._model.fit import Seed, fit
from decoder._propose.any_length import any_length_seed
from decoder._propose.proposal import Proposal
from decoder._propose.templates import templates_of
from decoder._read.addon import something_follows
from decoder._read.picture import examine
from decoder._result import Symbology
from decoder._sample.blend import blend, coherence
from decoder._sample.gap import is_paper_between
from decoder._sample.labels import labels_in
from decoder._sample.patch import sample_span
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots
from decoder._selection import DEFAULT, Selection
from decoder._symbols.encode import encode
from decoder._symbols.families import Repertoire
from decoder._symbols.retail import EAN_13
from decoder._synth import Look, render

_NUMBER = "2001234567893"


@cache
def warm_up() -> None:
    """Load the kernels."""
    for step in warm_up_steps():
        step()


@lru_cache(8)
def repertoire_of(selection: Selection) -> Repertoire:
    """What is read under a selection, with the kernels loaded and its tables worked out."""
    warm_up()
    repertoire = Repertoire(selection)
    for family in repertoire.families.values():
        templates_of(family)
    return repertoire


def warm_up_steps() -> list[Callable[[], None]]:
    """The work of compiling, in steps that share few kernels, for processes to take in turn."""
    return [_fit_a_seed, _sample_and_trace, _find_labels, _propose_seeds]


def _sample_and_trace() -> None:
    """A sharp code, which needs no model."""
    image = render(encode(Symbology.EAN_13, _NUMBER), Look(module=2, height=20))
    field = one_field(as_grey(np.dstack([image] * 3)), 0)
    for finding in examine(field, lambda: False, Repertoire(DEFAULT)):
        finding.drawing()
        draw_region(finding.region)
        for band in finding.reader.whole.split(1) if finding.reader else ():
            something_follows(band.edges, 0, 0.0, 1.0)
            find_symbols(band.edges, band.levels, 0, room_for_matches(0, 1), 0)
            blend(band.patch.rows, band.patch.weights, band.profile)
            fill_dead_dots(band.profile, band.edges, band.levels)
            darken_traces(band.profile, band.edges, band.levels)
            clear_dark_ends(band.profile, band.edges, band.levels, 1.0)


def _find_labels() -> None:
    """The kernels for stacks and low bars."""
    image = render(encode(Symbology.EAN_13, _NUMBER), Look(module=3, height=20))
    pyramid, (region, *_) = locate(image, 1)
    locate_low(pyramid, 1)
    labels_in(pyramid, region)
    patch = sample_span(pyramid, region, -1.0, 1.0, 1.0)
    coherence(patch.rows, patch.bars)
    is_paper_between(image, ((0.0, 0.0), (99.0, 0.0)), ((0.0, 9.0), (99.0, 9.0)), EAN_13.modules)


def _profile() -> Floats:
    """A blurred code, with 2 samples a module and 11 modules of quiet zone."""
    image = render(encode(Symbology.EAN_13, _NUMBER), Look(module=2, height=20, blur=0.8))
    return np.array(image[len(image) // 2], np.float32)


def _fit_a_seed() -> None:
    fit(Seed(_profile(), False, EAN_13, EAN_13.firsts, 2 * (11 + EAN_13.middles)))


def _propose_seeds() -> None:
    image = render(encode(Symbology.CODE_128, _NUMBER[1:]), Look(module=3, height=20, blur=0.5))
    any_length_seed(Proposal(np.array(image[40], np.float32), False), Repertoire(DEFAULT))
    proposal = Proposal(_profile(), False)
    proposal.doubt(proposal.even_seeds(inner=True)[0])
