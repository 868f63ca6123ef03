"""Proposes where in a profile a symbol starts and ends: between two open, white stretches.

A span's merit only orders the search. Its weights are rounded from a softmax fit to 2,300 mostly
hard profiles, real and rendered. It put the true span first in 75%, and in the first five in 97%.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.ends import BAR, DEPTH, GAP, PLACE, PURITY, QUIET, Onset, measure_ends

# Merit for each module of quiet zone, up to a full one; and again if it has no edge at all.
_QUIET_WORTH, _CLEAN_WORTH, _MIN_QUIET, _FULL_QUIET = 0.75, 0.5, 1.0, 7.0
# For a quiet zone that is the whitest thing near.
_PURITY_WORTH = 1.7
# For covering the whole located region, and for lying wholly within it.
_COVER_WORTH, _WITHIN_WORTH = 3.8, 7.4
# The cost of each module by which an inner space, or an outer bar, is wider than it can be.
_SPACE_COST, _WIDEST_SPACE, _BAR_COST, _WIDEST_BAR, _MAX_EXCESS = 0.3, 4.5, 0.35, 3.0, 6.0
# Even blurred, an outer guard is this dark, as a share of the contrast.
_FAINT_COST, _GUARD_DEPTH = 19.0, 0.3
# Sharpness is the mean swing of an edge as a share of the contrast. About this many times as large
# a share of a symbol's edges shows, or up to this much more. Either side of that has its cost.
_SHOWN_PER_SHARPNESS, _SHOWN_SLACK, _TOO_FEW_COST, _TOO_MANY_COST = 1.4, 0.3, 6.7, 9.0
# Sharp bars that the edge reader has left are seldom a code, unless their edges are just enough.
_SHARP_COST, _EXACT_WORTH, _HIDDEN_WORTH = 7.0, 4.0, 2.9
# Light bars on dark paper are rare.
_INVERTED_COST = 2.5
# Puts at 0 the merit that 99 true spans in 100 reach.
_BASE = -20.5

# Heavy blur leaves this share of a symbol's edges; dirt and halos add up to this many.
_MIN_EDGE_SHARE, _SPARE_EDGES = 0.25, 8
# Crisp bars have lost no more than a scratch can take.
_CRISP_EDGE_SHARE = 0.85
# A symbol of unknown length is taken for a slightly blurred Code 128.
_MODULES_PER_EDGE, _FEWEST_EDGES = 2.0, 18
_MOST_SPANS = 4

Extent = tuple[float, float]


@leaf
def _end_merit(ends: Floats, edge: int, scale: float) -> float:
    """`scale` is the modules in a sample."""
    merit = _QUIET_WORTH * min(ends[edge, QUIET] * scale, _FULL_QUIET)
    merit += _CLEAN_WORTH * min(ends[edge, GAP] * scale, _FULL_QUIET)
    merit += _PURITY_WORTH * ends[edge, PURITY]
    merit -= _BAR_COST * min(max(ends[edge, BAR] * scale - _WIDEST_BAR, 0), _MAX_EXCESS)
    return float(merit - _FAINT_COST * max(_GUARD_DEPTH - ends[edge, DEPTH], 0))


@leaf
def _count_merit(count: int, edges: int, sharpness: float) -> float:
    """For showing `count` of a symbol's `edges`."""
    if not edges:
        return -_SHARP_COST * sharpness
    share, expected = count / edges, _SHOWN_PER_SHARPNESS * sharpness
    merit = _EXACT_WORTH * (count == edges) + _HIDDEN_WORTH * max(1 - share, 0)
    merit -= _TOO_FEW_COST * max(min(expected, 1) - share, 0) + _SHARP_COST * sharpness
    return merit - _TOO_MANY_COST * (max(share - 1, 0) + max(share - expected - _SHOWN_SLACK, 0))


@leaf
def _place_merit(start: float, end: float, bars: Extent) -> float:
    shared = min(end, bars[1]) - max(start, bars[0])
    return shared * (_COVER_WORTH / (bars[1] - bars[0]) + _WITHIN_WORTH / (end - start))


@leaf
def _keep_best(
    ends: Floats, levels: Floats, bars: Extent, kind: Ints, share: float, spans: Floats
) -> None:
    """Replace the spans with any of more merit that show this `share` of the kind's edges."""
    edges, modules, worst = kind[0], kind[1], 0
    fewest, most = share * edges or _FEWEST_EDGES, (edges or len(ends)) + _SPARE_EDGES
    for first in range(int(levels[1] > levels[0]), len(ends), 2):
        space, swings, black, start = 0.0, 0.0, levels[first], ends[first, PLACE]
        for last in range(first + 1, min(first + most, len(ends)), 2):
            swings += levels[last - 1] - 2 * levels[last] + levels[last + 1]
            count, black, end = last - first + 1, min(black, levels[last]), ends[last, PLACE]
            length, size = end - start, modules or count * _MODULES_PER_EDGE
            before, after = ends[first, QUIET], ends[last, QUIET]
            room = min(min(before, after) / _MIN_QUIET, (before + after) / _FULL_QUIET)
            if count >= fewest and size < length < room * size:
                scale = size / length
                contrast = (levels[first] + levels[last + 1]) / 2 - black
                merit = _BASE + kind[2] + _place_merit(start, end, bars)
                merit += _count_merit(count, edges, min(swings / (count * contrast), 1))
                merit += _end_merit(ends, first, scale) + _end_merit(ends, last, scale)
                merit -= _SPACE_COST * min(max(space * scale - _WIDEST_SPACE, 0), _MAX_EXCESS)
                if merit > spans[worst, 0]:
                    span = spans[worst]
                    span[0], span[3], span[4], span[5] = merit, start, end, count
                    for row in range(len(spans)):
                        worst = row if spans[row, 0] < spans[worst, 0] else worst
            space = max(space, ends[last, GAP])


@kernel
def find_spans(
    profile: Floats,
    edges: Floats,
    levels: Floats,
    bars: Extent,
    kinds: Ints,
    crisp: bool,
    onset: Onset,
) -> Floats:
    """The best places for a symbol that have any merit, given the rough extent of the bars.

    A kind of symbol is its edges, its modules (both 0 for any length) and merit added. One row a
    span: merit, kind, 1 if light on dark, start, end, number of edges.
    """
    share = _CRISP_EDGE_SHARE if crisp else _MIN_EDGE_SHARE
    spans, found = np.empty((2 * len(kinds) * _MOST_SPANS, 6), np.float32), 0
    for inverted in range(2 if len(edges) > 1 else 0):
        if inverted:
            profile, levels = -profile, -levels
        ends = measure_ends(profile, edges, levels, onset)
        for kind in range(len(kinds)):
            rows = np.zeros((_MOST_SPANS, 6), np.float32)
            _keep_best(ends, levels, bars, kinds[kind], share, rows)
            for row in rows:
                row[0], row[1], row[2] = row[0] - _INVERTED_COST * inverted, kind, inverted
                for column in range(len(row)):
                    spans[found, column] = row[column]
                found += row[0] > 0
    return spans[:found]
