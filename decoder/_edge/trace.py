"""Takes a band of rows to its profile, its edges and the symbols among them, in one call."""

import numpy as np

from decoder._edge.finder import ERROR, Matches, find_symbols, room_for_matches
from decoder._edge.reader import PATTERNS
from decoder._jit import Floats, kernel
from decoder._layouts import code_128_layout
from decoder._sample.blend import blend
from decoder._sample.border import whiten_outside
from decoder._sample.edges import find_edges, local_contrast

# A swing of this share of the local contrast is an edge: blur leaves little of a narrow bar.
_SENSITIVITY = 0.07
# In a sharp picture, halos and grain make edges too. Bold edges leave them out.
_BOLD_SENSITIVITY = 0.22
# Those are not sought once a match is within this many modules.
_CLOSE = 0.35
# The edges of the shortest symbol, a Code 128 of one character.
FEWEST_EDGES = code_128_layout(4).edges
# A profile crosses few symbols.
_MOST_MATCHES = 8

# Rows of a trace.
PROFILE, EDGES, LEVELS, BOLD_EDGES, BOLD_LEVELS = range(5)


@kernel
def trace_band(
    rows: Floats, weights: Floats, inside: Floats, first: int, end: int
) -> tuple[Floats, tuple[float, float], int, int, int, int, Matches | None]:
    """The trace, and the samples between which it is in the picture.

    Then the number of edges, and of bold edges (0 if they are no news); the number of matches
    among the first, and in all; and the matches, if there are any.
    """
    trace = np.empty((BOLD_LEVELS + 1, rows.shape[1]), np.float32)
    profile, shown = trace[PROFILE], inside[(first + end) // 2]
    blend(rows[first:end], weights[first:end], profile)
    whiten_outside(profile, shown[0], shown[1])
    contrast, bold, plain, found = local_contrast(profile), 0, 0, 0
    count = find_edges(profile, contrast, _SENSITIVITY, trace[EDGES], trace[LEVELS])
    matches, least = room_for_matches(count, PATTERNS, _MOST_MATCHES), 1.0
    if count >= FEWEST_EDGES:
        plain = found = find_symbols(trace[EDGES, :count], trace[LEVELS], PATTERNS, matches, found)
        for match in range(found):
            least = min(least, matches[1][match, ERROR])
    if count > FEWEST_EDGES and least > _CLOSE:
        edges, levels = trace[BOLD_EDGES], trace[BOLD_LEVELS]
        bold = find_edges(profile, contrast, _BOLD_SENSITIVITY, edges, levels)
        bold = bold if bold < count else 0
        if bold >= FEWEST_EDGES:
            found = find_symbols(edges[:bold], levels, PATTERNS, matches, found)
    return trace, (shown[0], shown[1]), count, bold, plain, found, matches if found else None
