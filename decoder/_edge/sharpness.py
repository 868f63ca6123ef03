"""Recognises a profile so sharp that blur can have hidden none of its edges."""

from decoder._jit import Floats, leaf

# Blur makes narrow bars fainter than wide ones. In every code that needed the long search, a
# quarter of the swings were under 0.53 of the largest; in most other symbologies they are not.
_FAINT, _FEW = 0.57, 0.25
# The heaviest blur leaves only the wide bars, which swing alike again. It leaves fewer edges.
_MIN_EDGES = 32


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
