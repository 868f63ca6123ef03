"""Takes a band of rows to its profile, its edges and the symbols among them, in one call."""

from typing import NamedTuple

import numpy as np

from decoder._edge.matcher import (
    CELLS,
    ERROR,
    NO_MATCH,
    SHAPES,
    Matches,
    find_symbols,
    room_for_matches,
)
from decoder._jit import Floats, Ints, kernel, leaf
from decoder._sample.blend import blend
from decoder._sample.border import whiten_outside
from decoder._sample.edges import bold_edges, find_edges, local_contrast
from decoder._symbols.retail import EAN_13

# A swing of this share of the local contrast is an edge: blur leaves little of a narrow bar.
_SENSITIVITY = 0.07
# In a sharp picture, halos and grain make edges too. Bold edges leave them out.
_BOLD_SENSITIVITY = 0.22
# Those are not sought once a match is within this many modules.
_CLOSE = 0.35
# The edges of the shortest symbol, a Code 128 of one character.
FEWEST_EDGES = 26
# Bold edges tell how sharp the bars are, and where they end, if there are as many as an EAN-13 has.
TELLING_EDGES = EAN_13.edges
# Blur makes narrow bars fainter than wide ones. In every code that needed the long search, a
# quarter of the swings were under 0.53 of the largest; in most other symbologies they are not.
_FAINT, _FEW = 0.57, 0.25
# The heaviest blur leaves only the wide bars, which swing alike again. It leaves fewer edges.
_MIN_EDGES = 32
# A profile crosses few symbols.
_MOST_MATCHES = 8

# Rows of a trace.
PROFILE, EDGES, LEVELS, BOLD_EDGES, BOLD_LEVELS = range(5)

# The row of the closest match (-1 if the halves were not read), and its error in either half.
Halves = tuple[int, float, float]


class _Traced(NamedTuple):
    trace: Floats
    edges: int
    bold_edges: int
    plain_matches: int
    all_matches: int
    matches: Matches


@leaf
def is_crisp(edges: Floats, levels: Floats, bars: tuple[float, float], left_out: int) -> bool:
    """Whether nearly every edge between two places swings almost as far as the strongest.

    `left_out` more edges were too faint to be among those given.
    """
    count, faint, largest = left_out, left_out, 0.0
    for at in range(len(edges)):
        if bars[0] < edges[at] < bars[1]:
            count, largest = count + 1, max(largest, abs(levels[at + 1] - levels[at]))
    for at in range(len(edges)):
        if bars[0] < edges[at] < bars[1]:
            faint += abs(levels[at + 1] - levels[at]) < _FAINT * largest
    return count >= _MIN_EDGES and faint < _FEW * count


@leaf
def _closest(matches: Matches, found: int) -> tuple[int, float]:
    """The row of the match with the least error, and that error."""
    best, least = 0, NO_MATCH
    for row in range(found):
        if matches[1][row, ERROR] < least:
            best, least = row, matches[1][row, ERROR]
    return best, least


@kernel
def _trace(
    rows: Floats, weights: Floats, shown: Floats, first: int, end: int, kinds: int
) -> _Traced:
    trace = np.empty((BOLD_LEVELS + 1, rows.shape[1]), np.float32)
    profile, middle = trace[PROFILE], (first + end) // 2
    blend(rows[first:end], weights[first:end], profile)
    whiten_outside(profile, shown[middle, 0], shown[middle, 1])
    contrast, bold, plain, found = local_contrast(profile), 0, 0, 0
    count = find_edges(profile, contrast, _SENSITIVITY, trace[EDGES], trace[LEVELS])
    matches = room_for_matches(count, _MOST_MATCHES)
    if count >= FEWEST_EDGES:
        plain = found = find_symbols(trace[EDGES, :count], trace[LEVELS], kinds, matches, found)
    if count > FEWEST_EDGES and _closest(matches, found)[1] > _CLOSE:
        edges, levels = trace[BOLD_EDGES], trace[BOLD_LEVELS]
        bold = bold_edges(
            trace[EDGES, :count], trace[LEVELS], contrast, _BOLD_SENSITIVITY, edges, levels
        )
        bold = bold if bold < count else 0
        if bold >= FEWEST_EDGES:
            found = find_symbols(edges[:bold], levels, kinds, matches, found)
    return _Traced(trace, count, bold, plain, found, matches)


@leaf
def _error_of(wanted: Ints, traced: _Traced) -> float:
    """The error of a band's closest match, if that is of the same symbol as another match."""
    row, error = _closest(traced.matches, traced.all_matches)
    for column in range(SHAPES + wanted[CELLS]):
        if error == NO_MATCH or traced.matches[0][row, column] != wanted[column]:
            return NO_MATCH
    return error


@kernel
def trace_band(
    rows: Floats,
    weights: Floats,
    shown: Floats,
    bars: tuple[float, float],
    first: int,
    end: int,
    kinds: int,
) -> tuple[Floats, tuple[float, float], bool, int, int, int, int, Matches | None, Halves]:
    """The trace, the samples between which it is in the picture, and whether its bars are crisp.

    Then the numbers of edges, of bold edges (0 if they are no news), of matches among the first and
    of all matches; the matches, if there are any; and, for a whole patch, what its halves say.
    """
    trace, count, bold, plain, found, matches = _trace(rows, weights, shown, first, end, kinds)
    (row, error), middle = _closest(matches, found), (first + end) // 2
    halves = -1, NO_MATCH, NO_MATCH
    if error < _CLOSE and end - first == len(rows):
        upper = _error_of(matches[0][row], _trace(rows, weights, shown, first, middle, kinds))
        halves = (
            row,
            upper,
            _error_of(matches[0][row], _trace(rows, weights, shown, middle, end, kinds)),
        )
    inside = shown[middle, 0], shown[middle, 1]
    if bold >= TELLING_EDGES:
        crisp = is_crisp(trace[BOLD_EDGES, :bold], trace[BOLD_LEVELS], bars, count - bold)
    else:
        crisp = is_crisp(trace[EDGES, :count], trace[LEVELS], bars, 0)
    return trace, inside, crisp, count, bold, plain, found, matches if found else None, halves
