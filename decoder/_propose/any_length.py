"""Finds the characters of a symbol whose length is unknown, where the network has seen one.

The network's module is too rough to count cells by, so a beam search starts from several.
"""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints
from decoder._model import blurs
from decoder._model.seed import Seed
from decoder._model.signal import signal_of
from decoder._propose.beam import follow, try_starts
from decoder._propose.proposal import Proposal
from decoder._propose.templates import BLURS, templates_of
from decoder._symbols import tables
from decoder._symbols.family import Proportions, ShapeTable
from decoder._symbols.layouts import code_128_layout

# The network's module is tried at these shares. The search takes up an error of half a step.
_SCALES = 1.055 ** np.arange(-8, 5)
# The first bar is sought from so many modules before the network's end to so many after. It starts
# where the profile has gone this share of the way from paper to ink.
_AROUND_AN_END, _ONSET = np.arange(-7, 5, 0.25), 0.3
# Every start is followed for this many cells. Then each round takes so many of the best to their
# end, with so many paths.
_TRIAL_CELLS, _ROUNDS = 3, ((24, 2), (3, 8))
# No code has been read from a start or a path that cost more than this.
_DEAREST = 0.25
# The narrowest shape has this many modules.
_NARROWEST, _MOST_CELLS = 8, 100

_SHAPES_128 = ["".join(map(str, widths)) for widths in tables.CODE_128_SYMBOLS]
CODE_128_TABLE = ShapeTable(
    starts=tuple(_SHAPES_128[tables.START_A : tables.STOP]),
    body=tuple(_SHAPES_128[: tables.START_A]),
    stops=(f"{_SHAPES_128[tables.STOP]}{tables.CODE_128_CLOSING_BAR}",),
    proportions=(Proportions(2.0),),  # It has neither wide elements nor gaps.
)
_VALUES_128 = np.r_[tables.START_A : tables.STOP, : tables.START_A, tables.STOP].astype(np.int32)


class Path(NamedTuple):
    """Shapes of a table, with their centres in the profile. `blur` is an index of `blurs.BLURS`."""

    shapes: Ints
    centres: Floats
    proportions: Proportions
    blur: int


def _onset(proposal: Proposal, end: float, module: float) -> float:
    """Where the bars start, near one of the network's ends. `module` is signed, and leads in."""
    profile, places = proposal.profile, end + module * _AROUND_AN_END
    levels = np.interp(places, np.arange(len(profile)), -profile if proposal.inverted else profile)
    ink = int(np.where(_AROUND_AN_END >= 0, levels, np.inf).argmin())
    paper = int(levels[:ink].argmax())
    begun = levels[paper:] <= levels[paper] - _ONSET * (levels[paper] - levels[ink])
    return float(places[paper + begun.argmax()])


@cache
def _blurs_by_scale(likeliest: int) -> list[int]:
    """For each scale, a row of `BLURS` of the same kind. A smaller module is the more blurred."""
    kinds = [blur.kind for blur in blurs.BLURS]
    widths = [blurs.WIDTHS[each] if kinds[each] == kinds[likeliest] else np.inf for each in BLURS]
    wanted = blurs.WIDTHS[likeliest] / np.sqrt(_SCALES)
    return list(np.abs(np.subtract.outer(wanted, widths)).argmin(1))


def paths_in(proposal: Proposal, table: ShapeTable) -> Iterator[Path]:
    """The different paths from a start to a stop, in order of cost."""
    last, module, templates = len(proposal.profile) - 1, proposal.module, templates_of(table)[:]
    first, end = map(_onset, [proposal] * 2, proposal.ends, (module, -module))
    signals = [signal_of(proposal.profile, proposal.inverted, way) for way in (False, True)]
    extents, ranked = ((first, end), (last - end, last - first)), []
    scales = np.column_stack([module * _SCALES, _blurs_by_scale(proposal.blurs[0])])
    for way in 0, 1:
        costs = try_starts(signals[way], extents[way], scales, templates, _TRIAL_CELLS)
        for row, form in np.argwhere(costs < _DEAREST).tolist():
            trial = way, float(scales[row, 0]), form, int(scales[row, 1])
            ranked.append((float(costs[row, form]), trial, costs))
    for count, width in _ROUNDS:
        trials, ranked = sorted(ranked, key=itemgetter(0))[:count], []
        for _, trial, _ in trials:
            way, module, form, blur = trial
            most = min(int(abs(end - first) / module / _NARROWEST) + _TRIAL_CELLS, _MOST_CELLS)
            cost, found, _ = follow(
                signals[way], extents[way], module, templates, form, blur, width, most
            )
            if found.size and cost < _DEAREST:
                ranked.append((cost, trial, found))
    given = set()
    for _, (way, _, form, blur), (shapes, centres) in sorted(ranked, key=itemgetter(0)):
        if (key := shapes.tobytes()) not in given:
            given.add(key)
            places = last - centres if way else centres
            yield Path(shapes.astype(np.int32), places, table.proportions[form], BLURS[blur])


def code_128_seeds(proposal: Proposal) -> Iterator[Seed]:
    """A seed for each path through Code 128's table that has room for data and a check."""
    for shapes, centres, _, blur in paths_in(proposal, CODE_128_TABLE):
        if len(shapes) >= tables.CODE_128_FEWEST_CELLS:
            layout, values = code_128_layout(len(shapes)), _VALUES_128[shapes]
            yield Seed(proposal.profile, proposal.inverted, layout, values, centres, blur)
