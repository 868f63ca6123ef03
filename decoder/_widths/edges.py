"""Matches runs of edges against a family's shapes, by distances between similar edges."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.blurs import LIGHT
from decoder._symbols.family import Family, Proportions
from decoder._widths.fit import Seed

# A quiet zone is at least this many times the mean of the elements beside it: about 3 modules.
_QUIET, _BESIDE = 2.0, 6
# Neighbouring characters differ in scale by less than this.
_MAX_SCALE_STEP = 1.3
# A match only tells the fit where to start, so one distance may be out by this many modules.
_MAX_ERROR = np.float32(0.95)
# A shape with fewer elements cannot give its own scale.
_FEWEST_FOR_SCALE = 4
_FEWEST_CELLS, _REFUSED = 3, 1e9
# Rows of what is found.
SHAPES, CENTRES = 0, 1


@leaf
def _is_quiet(edges: Floats, at: int, way: int) -> bool:
    """Whether there is room beyond an edge, in the direction `way`."""
    if not 0 <= at + way < len(edges):
        return True
    beside = (edges[at] - edges[at - way * _BESIDE]) / _BESIDE
    return bool((edges[at + way] - edges[at]) / beside > _QUIET)


@leaf
def _nearest(
    run: Floats, places: Floats, size: int, first: int, end: int, before: float, costs: Floats
) -> tuple[int, float, float]:
    """The shape in a range that starts the run best (-1 if none), its mean error and its module.

    The shapes all have `size` elements. `places` are by edge and shape.
    """
    if size >= len(run):
        return -1, _REFUSED, 0.0
    even, scaled = size - size % 2, size >= _FEWEST_FOR_SCALE
    spans, costs = places[even, first:end], costs[: end - first]
    length = run[even] - run[0] if scaled else np.float32(before) * spans[0]
    costs[:] = 0
    for at in range(size - 1):
        share, near, far = (
            (run[at + 2] - run[at]) / length,
            places[at, first:],
            places[at + 2, first:],
        )
        for shape in range(len(costs)):
            error = share * spans[shape] - far[shape] + near[shape]
            costs[shape] += error * error if abs(error) < _MAX_ERROR else np.float32(_REFUSED)
    best, least = -1, _REFUSED
    for shape in range(len(costs)):
        if costs[shape] < least:
            module = length / spans[shape]
            if not before or 1 / _MAX_SCALE_STEP < module / before < _MAX_SCALE_STEP:
                best, least = shape, costs[shape]
    return first + best if best >= 0 else -1, least / (size - 1), length / spans[best]


@leaf
def _read(
    edges: Floats, at: int, places: Floats, sizes: Ints, groups: Ints, found: Floats, costs: Floats
) -> tuple[int, float, float]:
    """Fill in the cells from a start at edge `at`. Gives their count or 0, error and gap."""
    module = total = gaps = 0.0
    for cell in range(found.shape[1]):
        group, last = min(cell, 1), at + sizes[groups[2]]
        if cell and last < len(edges) and _is_quiet(edges, last, 1):
            shape, error, scale = _nearest(
                edges[at:], places, last - at, groups[2], groups[3], module, costs
            )
            if shape >= 0:
                found[SHAPES, cell], found[CENTRES, cell] = shape, (edges[at] + edges[last]) / 2
                return cell + 1, (total + error) / (cell + 1), gaps / cell
        shape, error, scale = _nearest(
            edges[at:],
            places,
            sizes[groups[group]],
            groups[group],
            groups[group + 1],
            module,
            costs,
        )
        last = at + sizes[shape]
        if shape < 0 or last + 1 >= len(edges):
            break
        found[SHAPES, cell], found[CENTRES, cell] = shape, (edges[at] + edges[last]) / 2
        at, module, total = last + sizes[shape] % 2, scale, total + error
        # From the last bar's start, as ink spread leaves that distance alone.
        gaps += (edges[at] - edges[last - 1]) / module
        gaps -= places[sizes[shape], shape] - places[sizes[shape] - 1, shape]
    return 0, _REFUSED, 0.0


@kernel
def match(
    edges: Floats, levels: Floats, places: Floats, sizes: Ints, groups: Ints
) -> tuple[Floats, int, float, bool]:
    """The longest run in either direction that has a symbol's structure, with no cells if none.

    Also gives which of the proportions suit it best, its gap, and whether it is light on dark.
    """
    run, found = np.empty_like(edges), np.empty((2, len(edges) // _BESIDE + 2), np.float32)
    best, least, form, gap, inverted = found[:, :0].copy(), _REFUSED, 0, 0.0, False
    costs = np.empty(len(sizes), np.float32)
    for way in (1, -1):
        for at in range(len(run)):
            run[at] = edges[at] if way > 0 else -edges[-1 - at]
        for first in range(len(run) - _FEWEST_CELLS * _BESIDE):
            for each in range(len(places) if _is_quiet(run, first, -1) else 0):
                cells, error, gaps = _read(run, first, places[each], sizes, groups, found, costs)
                if cells >= _FEWEST_CELLS and error - cells < least:
                    best, least, form, gap = found[:, :cells].copy(), error - cells, each, gaps
                    for cell in range(cells):
                        best[CENTRES, cell] *= way
                    outside = first if way > 0 else len(edges) - first
                    inverted = levels[outside + way] > levels[outside]
    return best, form, gap, inverted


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
