"""Compiles every kernel, or loads it from the cache, so that no later picture waits for one."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from decoder._clipped.fit import fit_clipped
from decoder._edge.reader import chains_in
from decoder._grey import as_grey, luma
from decoder._jit import Floats
from decoder._jit.cache_state import CacheState, probe_cache
from decoder._locate.combing import one_field
from decoder._locate.regions import draw_region, locate
from decoder._model.fit import fit
from decoder._model.margins import lead, outer_excess
from decoder._model.priors import tables_of
from decoder._model.seed import Seed
from decoder._model.signal import signal_of
from decoder._propose.any_length import CODE_128_TABLE, code_128_seeds
from decoder._propose.beam import follow
from decoder._propose.proposal import Proposal
from decoder._propose.templates import templates_of
from decoder._read.addon import something_follows
from decoder._read.band import Band
from decoder._read.picture import examine
from decoder._result import Symbology
from decoder._sample.blend import blend
from decoder._sample.patch import sample_span
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots
from decoder._sample.rows import BLOCK
from decoder._sample.warm_up import find_labels
from decoder._selection import DEFAULT, USUAL, Selection
from decoder._symbols.encode import encode
from decoder._symbols.layouts import EAN_13, RETAIL_LAYOUTS
from decoder._synth import Look, render

if TYPE_CHECKING:
    from decoder._read.widths import WidthReader

_NUMBER = "2001234567893"


@cache
def warm_up() -> None:
    """Load the kernels of the usual symbologies, and work out their tables."""
    for step in warm_up_steps(DEFAULT):
        step()
    for layout in RETAIL_LAYOUTS:
        tables_of(layout)


@lru_cache(8)
def width_reader(selection: Selection) -> "WidthReader | None":
    """The reader of what a selection has besides the usual symbologies, with its kernels loaded."""
    if selection.symbologies <= USUAL:
        return None
    from decoder._read.widths import WidthReader

    for step in warm_up_steps(selection):
        step()
    reader = WidthReader(selection)
    for family in reader.families:
        templates_of(family)
    return reader


def warm_up_steps(selection: Selection) -> list[Callable[[], None]]:
    """The work of compiling, in steps that share few kernels, for processes to take in turn."""
    steps = [_fit_a_seed, _sample_and_trace, find_labels, _propose_seeds, _fit_a_clipped_seed]
    if not selection.symbologies <= USUAL:
        from decoder._widths.warm_up import fit_a_seed

        steps.append(fit_a_seed)
    return steps


def _sample_and_trace() -> None:
    """A sharp code, which needs no model."""
    image = render(encode(Symbology.EAN_13, _NUMBER), Look(module=2, height=20))
    for finding in examine(one_field(as_grey(np.dstack([image] * 3)), 0), lambda: False):
        finding.drawing()
        draw_region(finding.region)
        sample_span(locate(image, 1)[0], finding.region, -1.0, 1.0, 1.0)
        for band in Band.split(finding.reader.patch, 1) if finding.reader else ():
            something_follows(band.edges, 0, 0.0, 1.0)
            fill_dead_dots(band.profile, band.edges, band.levels)
            darken_traces(band.profile, band.edges, band.levels)
            clear_dark_ends(band.profile, band.edges, band.levels, 1.0)
            list(chains_in(band.edges, EAN_13, 1.0))


def _profile() -> Floats:
    """A blurred code, with 2 samples a module and 11 modules of quiet zone."""
    image = render(encode(Symbology.EAN_13, _NUMBER), Look(module=2, height=20, blur=0.8))
    return np.array(image[len(image) // 2], np.float32)


def _fit_a_seed() -> None:
    shapes, centres = EAN_13.cells[:, 0].copy(), 2 * (11 + EAN_13.middles)
    fit(Seed(_profile(), False, EAN_13, shapes, centres))


def _fit_a_clipped_seed() -> None:
    blend(np.ones((1, BLOCK), np.float32), np.ones((1, 1), np.float32), np.empty(BLOCK, np.float32))
    profile = _profile()
    fit_clipped(
        [Seed(profile, False, EAN_13, EAN_13.cells[:, 0].copy(), 2 * (11 + EAN_13.middles))]
    )
    lead(profile, profile[None], profile[:1])
    outer_excess(profile)


def _propose_seeds() -> None:
    proposal, tables = Proposal(_profile(), False), templates_of(CODE_128_TABLE)[:]
    proposal.even_seeds(inner=True)
    list(code_128_seeds(proposal))
    follow(signal_of(proposal.profile, False, False), (0.0, 1.0), 1.0, tables, 0, 0, 1, 1)


def cache_state(selection: Selection = DEFAULT) -> CacheState:
    """Whether a start would compile nothing. To find out takes as long as a warm start."""

    def load() -> None:
        warm_up()
        width_reader(selection)

    return probe_cache(load, luma)
