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
# They are not sought where dark bars have a span of this merit.
_SURELY_DARK = 7.0
# Puts at 0 the merit that 99 true spans in 100 reach.
_BASE = -20.5

# Heavy blur leaves this share of a symbol's edges; dirt and halos add up to this many.
_MIN_EDGE_SHARE, _SPARE_EDGES = 0.25, 8
# Crisp bars have lost no more than a scratch can take.
_CRISP_EDGE_SHARE = 0.85
# A symbol of unknown length is taken for a slightly blurred Code 128.
_MODULES_PER_EDGE, _FEWEST_EDGES = 2.0, 18
_MOST_SPANS = 4

# Columns of a span.
_MERIT, _KIND, _INVERTED, _START, _END, _EDGES = range(6)

Extent = tuple[float, float]


@leaf
def _end_merit(end: Floats, scale: float) -> float:
    """`scale` is the modules in a sample."""
    merit = _QUIET_WORTH * min(end[QUIET] * scale, _FULL_QUIET)
    merit += _CLEAN_WORTH * min(end[GAP] * scale, _FULL_QUIET)
    merit += _PURITY_WORTH * end[PURITY]
    merit -= _BAR_COST * min(max(end[BAR] * scale - _WIDEST_BAR, 0), _MAX_EXCESS)
    return float(merit - _FAINT_COST * max(_GUARD_DEPTH - end[DEPTH], 0))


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
def _may_show(count: int, edges: int, share: float) -> bool:
    """Whether a symbol of so many `edges`, or of any length if 0, may show `count` of them."""
    return share * edges <= count <= edges + _SPARE_EDGES if edges else count >= _FEWEST_EDGES


@leaf
def _keep(spans: Floats, merit: float, start: float, end: float, count: int) -> None:
    """Put a span among others that are in order of merit, from which the last drops out."""
    row = len(spans) - 1
    while row > 0 and spans[row - 1, _MERIT] < merit:
        for column in range(spans.shape[1]):
            spans[row, column] = spans[row - 1, column]
        row -= 1
    span = spans[row]
    span[_MERIT], span[_START], span[_END], span[_EDGES] = merit, start, end, count


@leaf
def _keep_best(
    ends: Floats,
    levels: Floats,
    bars: Extent,
    kinds: Ints,
    share: float,
    base: float,
    spans: Floats,
) -> None:
    """By kind, replace the spans with any of more merit that show this `share` of its edges."""
    longest = 0
    for kind in range(len(kinds)):
        longest = max(longest, kinds[kind, 1])
    for first in range(int(levels[1] > levels[0]), len(ends), 2):
        opening, space, swings, black = ends[first], 0.0, 0.0, levels[first]
        for last in range(first + 1, len(ends), 2):
            closing, (left, bar, right) = ends[np.uint64(last)], levels[np.uint64(last - 1) :][:3]
            swings, black, count = (
                swings + left + right - bar - bar,
                min(black, bar),
                last - first + 1,
            )
            start, end, before, after = (
                opening[PLACE],
                closing[PLACE],
                opening[QUIET],
                closing[QUIET],
            )
            # The quiet zones allow a module of at most this size.
            room = min(min(before, after) / _MIN_QUIET, (before + after) / _FULL_QUIET)
            fits = end - start < room * max(count * _MODULES_PER_EDGE, longest)
            for kind in range(len(kinds) if fits else 0):
                edges, size = kinds[kind, 0], kinds[kind, 1] or count * _MODULES_PER_EDGE
                if not (_may_show(count, edges, share) and size < end - start < room * size):
                    continue
                scale, contrast = size / (end - start), (levels[first] + right) / 2 - black
                merit = base + kinds[kind, 2] + _place_merit(start, end, bars)
                merit += _count_merit(count, edges, min(swings / (count * contrast), 1))
                merit += _end_merit(opening, scale) + _end_merit(closing, scale)
                merit -= _SPACE_COST * min(max(space * scale - _WIDEST_SPACE, 0), _MAX_EXCESS)
                if merit > spans[kind, _MOST_SPANS - 1, _MERIT]:
                    _keep(spans[kind], merit, start, end, count)
            space = max(space, closing[GAP])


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
    spans, found = np.empty((2 * len(kinds) * _MOST_SPANS, _EDGES + 1), np.float32), 0
    for inverted in range(2 if len(edges) > 1 else 0):
        if inverted and found and spans[0, _MERIT] > _SURELY_DARK:
            break
        if inverted:
            profile, levels = -profile, -levels
        ends = measure_ends(profile, edges, levels, onset)
        best = np.zeros((len(kinds), _MOST_SPANS, _EDGES + 1), np.float32)
        _keep_best(ends, levels, bars, kinds, share, _BASE - _INVERTED_COST * inverted, best)
        for kind in range(len(kinds)):
            for row in range(_MOST_SPANS):
                for column in range(_EDGES + 1):
                    spans[found, column] = best[kind, row, column]
                spans[found, _KIND], spans[found, _INVERTED] = kind, inverted
                found += spans[found, _MERIT] > 0
    return spans[:found]
