"""Measures how much each edge of a profile looks like the end of a dark symbol."""

import numpy as np

from decoder._jit import Floats, kernel, leaf

# Levels over this many edges say what is white and what is black.
_NEIGHBOURS = 10
# Walking out from an end, the quiet zone counts in full while the profile stays this white, as a
# share of the contrast, and no longer once it has been this dark. Halos and stains stay above.
_WHITE, _DARK = 0.72, 0.42
# A symbol is taken to start where the profile has left white by a share of its contrast, within so
# many samples of the edge. The loose rule finds a guard that blur has merged with the next bar. The
# tight one is not misled by a shadow on the quiet zone.
Onset = tuple[float, int]
LOOSE, TIGHT = (0.25, 10_000), (0.4, 8)

# A walk may take this many samples to climb the edge that it starts on.
_RISE = 6

# Columns of the table of ends: the place; the samples of quiet zone outside and of bar inside; the
# depth of that bar and the whiteness of that zone; and the samples to the next edge outwards.
PLACE, QUIET, BAR, DEPTH, PURITY, GAP = range(6)


@leaf
def _walk(profile: Floats, start: float, way: int, full: float, none: float, most: int) -> float:
    """How far the profile stays near the level `full`; approaching `none` fades the count out."""
    total, share, at, scale = 0.0, 0.0, int(start) + (way > 0), 1 / (full - none)
    rising = True
    for _ in range(most):
        here = min((profile[min(max(at, 0), len(profile) - 1)] - none) * scale, 1.0)
        rising = rising and share < 1 and (here > share or share <= 0) and total < _RISE
        share = max(here, 0.0) if rising else min(share, here)
        if not rising and share <= 0:
            break
        total, at = total + (1 if rising else share), at + way
    return total


@leaf
def _onset(profile: Floats, edge: float, way: int, level: float, reach: int) -> float:
    """From an outer edge, where the profile has risen to `level` in the direction `way`."""
    at = min(max(round(edge), 1), len(profile) - 2)
    if profile[at] >= level:
        return edge
    while 0 < at + way < len(profile) - 1 and profile[at + way] < level and abs(at - edge) < reach:
        at += way
    return at + way * min((level - profile[at]) / max(profile[at + way] - profile[at], 1e-3), 1)


@kernel
def measure_ends(profile: Floats, edges: Floats, levels: Floats, onset: Onset) -> Floats:
    """What each edge would be like as a symbol's first, if it falls, or else as its last."""
    ends, most = np.empty((len(edges), GAP + 1), np.float32), len(profile) // 10
    for edge in range(len(edges)):
        way = -1 if levels[edge] > levels[edge + 1] else 1
        outer = edge + (way > 0)
        black = white = levels[outer]
        for step in range(_NEIGHBOURS + 1):
            level = levels[min(max(outer - way * step, 0), len(edges))]
            black, white = min(black, level), max(white, level)
        contrast, end = white - black, ends[edge]
        end[PLACE] = _onset(
            profile, edges[edge], way, levels[outer] - onset[0] * contrast, onset[1]
        )
        full, none = black + _WHITE * contrast, black + _DARK * contrast
        end[QUIET] = _walk(profile, end[PLACE], way, full, none, most)
        full, none = white - _WHITE * contrast, white - _DARK * contrast
        end[BAR] = _walk(profile, end[PLACE], -way, full, none, most)
        end[DEPTH] = (levels[outer] - levels[outer - way]) / contrast
        end[PURITY] = (levels[outer] - black) / contrast
        beyond = edges[edge + way] if 0 <= edge + way < len(edges) else len(profile) * (way > 0)
        end[GAP] = abs(beyond - edges[edge]) * end[PURITY] ** 2
    return ends
