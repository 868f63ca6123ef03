"""Finds the characters of a symbol whose length is unknown, where the network has seen one.

The network's module is too rough to count cells by, so a beam search starts from several.
"""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter

import numpy as np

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
# Every start is followed for this many cells. Then each round takes so many of the best to their
# end, with so many paths.
_TRIAL_CELLS, _ROUNDS = 3, ((4, 2), (24, 3))
# No code has been read from a start or a path that cost more than this.
_DEAREST = 0.25
# The narrowest shape has this many modules.
_NARROWEST, _MOST_CELLS = 8, 100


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


def seeds_in(proposal: Proposal, family: Family, repertoire: Repertoire) -> Iterator[Seed]:
    """The cheapest path from a start to a stop of a quick search, and then of a wide one."""
    last, module, templates = len(proposal.profile) - 1, proposal.module, templates_of(family)[:]
    first, end = map(_onset, [proposal] * 2, proposal.ends, (module, -module))
    signals = [signal_of(proposal.profile, proposal.inverted, way) for way in (False, True)]
    extents, ranked = ((first, end), (last - end, last - first)), []
    scales = np.column_stack([module * _SCALES, _blurs_by_scale(proposal.blurs[0])])
    for way in 0, 1:
        costs = try_starts(signals[way], extents[way], scales, templates, _TRIAL_CELLS)
        for row, form in np.argwhere(costs < _DEAREST).tolist():
            trial = way, float(scales[row, 0]), form, int(scales[row, 1])
            ranked.append((float(costs[row, form]), trial))
    given, waiting = set(), [trial for _, trial in sorted(ranked)]
    for count, width in _ROUNDS:
        paths = []
        for way, module, form, blur in waiting[:count]:
            most = min(int(abs(end - first) / module / _NARROWEST) + _TRIAL_CELLS, _MOST_CELLS)
            cost, found, _ = follow(
                signals[way], extents[way], module, templates, form, blur, width, most
            )
            if found.size and cost < _DEAREST:
                paths.append((cost, way, form, blur, found))
        for _, way, form, blur, (shapes, centres) in sorted(paths, key=itemgetter(0))[:1]:
            if shapes.tobytes() not in given:
                given.add(shapes.tobytes())
                layout, places = (
                    repertoire.layout(family, len(shapes)),
                    last - centres if way else centres,
                )
                cells, camera = (layout, shapes.astype(np.int32), places), (BLURS[blur], 0.0)
                yield Seed(
                    proposal.profile, proposal.inverted, *cells, *camera, family.proportions[form]
                )
