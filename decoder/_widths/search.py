"""Chooses the seeds of one profile that deserve a fit: by its edges, or by ever wider searches."""

from collections.abc import Iterator, Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._model.blurs import LIGHT, WIDTHS, signatures
from decoder._model.coarse import Stretch
from decoder._model.signal import signal_of
from decoder._symbols.family import Family, Proportions
from decoder._widths.beam import follow, try_starts
from decoder._widths.edges import CENTRES, SHAPES, match
from decoder._widths.fit import Seed
from decoder._widths.scales import possible_scales
from decoder._widths.templates import BLURS, templates_of

# Every start is followed for this many cells. Then each round takes so many of the best to their
# end, with so many paths.
_TRIAL_CELLS, _ROUNDS = 3, ((24, 2), (3, 8))
# No code has been read from a start that cost more than the first, or a path over the second.
_DEAREST_START, _DEAREST_PATH = 0.25, 0.25
# The more blur is assumed, the less there is to explain. So each module of it is given this cost.
_BLUR_COST = 0.12
# The narrowest shape has this many modules.
_NARROWEST, _MOST_CELLS = 8, 100


class _Start(NamedTuple):
    family: Family
    backwards: bool
    module: float
    form: int
    blur: int


def edge_seeds(
    profile: Floats, edges: Floats, levels: Floats, families: Sequence[Family]
) -> list[Seed]:
    """A seed for each family whose structure a run of the edges has, the longest first."""
    seeds = []
    for family in families:
        found, form, gap, inverted = match(
            edges, levels, _places_by_edge(family), family.sizes, family.groups
        )
        if found.size:
            shapes, ratio = found[SHAPES].astype(np.int32), family.proportions[form].ratio
            proportions = Proportions(ratio, max(gap, 0.5))
            seeds.append(
                Seed(profile, inverted, family, shapes, found[CENTRES], proportions, LIGHT, True)
            )
    return sorted(seeds, key=lambda seed: -abs(seed.centres[-1] - seed.centres[0]))


@cache
def _places_by_edge(family: Family) -> Floats:
    return np.ascontiguousarray(family.places.swapaxes(1, 2))


@cache
def _signatures() -> Floats:
    return signatures()[list(BLURS)]


def _handicap(start: _Start) -> float:
    return _BLUR_COST * WIDTHS[BLURS[start.blur]]


def model_seeds(
    profile: Floats, stretch: Stretch, crisp: bool, families: Sequence[Family]
) -> Iterator[Seed]:
    """Seeds for a symbol that fills a stretch, in order of promise."""
    inverted, start, end, edges = stretch[:4]
    last = len(profile) - 1
    signals = signal_of(profile, inverted, False), signal_of(profile, inverted, True)
    extents = (start, end), (last - end, last - start)
    scales = possible_scales(signals[0], start, end, edges, crisp, _signatures())
    ranked = []
    for family in families:
        for way in False, True:
            tables = templates_of(family)[:]
            costs = try_starts(signals[way], extents[way], scales, tables, _TRIAL_CELLS)
            for row, form in np.argwhere(costs < _DEAREST_START).tolist():
                module, blur = scales[row].tolist()
                trial = _Start(family, way, module, form, int(blur))
                ranked.append((float(costs[row, form]) + _handicap(trial), trial, scales))
    for count, width in _ROUNDS:
        trials, ranked = sorted(ranked, key=itemgetter(0))[:count], []
        for _, trial, _ in trials:
            family, way, module, form, blur = trial
            most = min(int((end - start) / module / _NARROWEST) + _TRIAL_CELLS, _MOST_CELLS)
            tables = templates_of(family)[:]
            cost, found, _ = follow(
                signals[way], extents[way], module, tables, form, blur, width, most
            )
            if found.size and cost < _DEAREST_PATH:
                ranked.append((cost + _handicap(trial), trial, found))
    given = set()
    for _, (family, way, _, form, blur), found in sorted(ranked, key=itemgetter(0)):
        if (key := found[SHAPES].tobytes()) not in given:
            given.add(key)
            shapes, centres = found[SHAPES].astype(np.int32), found[CENTRES]
            centres = last - centres if way else centres
            proportions = family.proportions[form]
            yield Seed(profile, inverted, family, shapes, centres, proportions, BLURS[blur])
