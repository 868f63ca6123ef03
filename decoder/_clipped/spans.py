"""Proposes where a symbol lies in a clipped profile.

The usual rules look for dark guards beside wide, white quiet zones. Here a guard may be a faint
trace, and the highlight leaves white stretches within the symbol.
"""

from itertools import product

import numpy as np

from decoder._jit import Floats

# Anything this many grey levels under white is ink.
_INK = 3
# The rest are shares of the length of the located bars. Ink that is wider than this is the
# label's surround.
_WIDEST_INK = 0.3
# An end has this much white beside it, and lies no further than this within the located bars.
_LEAST_QUIET, _INSIDE = 0.045, 0.2
# So many of the nearest are taken at each end.
_ENDS = 2


def outermost_spans(profile: Floats, bars: tuple[float, float]) -> list[tuple[float, float]]:
    """The samples between which a symbol may show, given the rough extent of the bars."""
    inked = np.concatenate([[False], profile < profile.max() - _INK, [False]])
    starts, ends = np.flatnonzero(inked[1:] != inked[:-1]).reshape(-1, 2).T - 0.5
    first, last = bars
    lefts = -_outer_ends(-ends[::-1], -starts[::-1], -first, last - first)
    return list(product(lefts.tolist(), _outer_ends(starts, ends, last, last - first).tolist()))


def _outer_ends(starts: Floats, ends: Floats, last: float, length: float) -> Floats:
    """The ends of the runs of ink that could be the last, from a little before `last` onwards."""
    gaps = np.append(starts[1:] - ends[:-1], np.inf)[: len(ends)]
    surround = (starts > last - _INSIDE * length / 2) & (ends - starts > _WIDEST_INK * length)
    possible = (ends > last - _INSIDE * length) & (gaps > _LEAST_QUIET * length)
    return np.asarray(ends[possible & (np.cumsum(surround) == 0)][:_ENDS])
