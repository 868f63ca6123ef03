"""Measures the run of edges on one line through a region."""

from decoder._jit import Floats, kernel

# A code's widest element is 4 modules and its mean 1.6; blur can merge a few more into one.
_MAX_GAP_TO_MEAN = 3.5


@kernel
def edge_run(edges: Floats, start: float, end: float) -> tuple[int, float, float, float]:
    """Count the edges between two places, and follow their run beyond both.

    Gives the count, the ends of the whole run, and the mean distance between the edges counted.
    """
    first, last = 0, len(edges) - 1
    while first <= last and edges[first] < start:
        first += 1
    while first <= last and edges[last] > end:
        last -= 1
    count = last - first + 1
    if count < 2:
        return count, start, end, 0.0
    spacing = (edges[last] - edges[first]) / (count - 1)
    while first > 0 and edges[first] - edges[first - 1] < _MAX_GAP_TO_MEAN * spacing:
        first -= 1
    while last < len(edges) - 1 and edges[last + 1] - edges[last] < _MAX_GAP_TO_MEAN * spacing:
        last += 1
    return count, min(edges[first], start), max(edges[last], end), spacing
