"""Finds the characters of a symbol whose length is unknown, where the network has seen one.

The network's module is too rough to count cells by, so a beam search starts from several.
"""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._model import blurs
from decoder._model.fit import Seed
from decoder._model.signal import signal_of
from decoder._propose.beam import follow, try_starts
from decoder._propose.proposal import Proposal
from decoder._propose.templates import BLURS, templates_of
from decoder._symbols.families import Repertoire
from decoder._symbols.family import Family

# The network's module is tried at these shares. The search takes up an error of half a step.
_SCALES = 1.055 ** np.arange(-8, 5)
# The first bar is sought from so many modules before the network's end to so many after. It starts
# where the profile has gone this share of the way from paper to ink.
_AROUND_AN_END, _ONSET = np.arange(-7, 5, 0.25), 0.3
# Every start is followed for this many cells. So many of the best are then taken to their end, each
# with so many paths.
_TRIAL_CELLS, _FOLLOWED, _WIDTH = 3, 8, 3
# A path that costs more than the first seldom gives a read. One under the second is taken at once.
_DEAREST, _PLAIN = 0.2, 0.06
# The narrowest shape has this many modules.
_NARROWEST, _MOST_CELLS = 8, 100

# A signal, and the places in it between which the network sees the symbol.
_Side = tuple[Floats, tuple[float, float]]


class _Start(NamedTuple):
    """A way to begin, and the cost of its first cells. `blur` is a row of `BLURS`."""

    cost: float
    family: Family
    way: int
    module: float
    form: int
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


def _starts(proposal: Proposal, sides: list[_Side], family: Family) -> Iterator[_Start]:
    scales = np.column_stack([proposal.module * _SCALES, _blurs_by_scale(proposal.blurs[0])])
    for way, side in enumerate(sides):
        costs = try_starts(*side, scales, templates_of(family)[:], _TRIAL_CELLS)
        for row, form in np.argwhere(costs < _DEAREST).tolist():
            module, blur = scales[row].tolist()
            yield _Start(costs.item(row, form), family, way, module, form, int(blur))


def any_length_seed(proposal: Proposal, repertoire: Repertoire) -> Seed | None:
    """The cheapest path from a start to a stop, of any symbology that the network may have seen."""
    families = [repertoire.families[n] for n in proposal.symbologies if n in repertoire.families]
    if not families:
        return None
    profile, last, module = proposal.profile, len(proposal.profile) - 1, proposal.module
    first, end = map(_onset, [proposal] * 2, proposal.ends, (module, -module))
    sides = [
        (signal_of(profile, proposal.inverted, False), (first, end)),
        (signal_of(profile, proposal.inverted, True), (last - end, last - first)),
    ]
    starts = (start for family in families for start in _starts(proposal, sides, family))
    least, best = _DEAREST, None
    for start in sorted(starts, key=itemgetter(0))[:_FOLLOWED]:
        _, family, way, module, form, blur = start
        most = min(int(abs(end - first) / module / _NARROWEST) + _TRIAL_CELLS, _MOST_CELLS)
        tables = templates_of(family)[:]
        cost, found, _ = follow(*sides[way], module, tables, form, blur, _WIDTH, most)
        if found.size and cost < least:
            least, best = cost, (start, found)
        if least < _PLAIN:
            break
    if not best:
        return None
    (_, family, way, _, form, blur), (shapes, centres) = best
    layout, places = repertoire.layout(family, len(shapes)), last - centres if way else centres
    camera = BLURS[blur], 0.0, family.proportions[form]
    return Seed(profile, proposal.inverted, layout, shapes.astype(np.int32), places, *camera)
