"""The cheap tests for bars: lines through a region must be alike, and have a run of edges."""

import numpy as np

from decoder._jit import Floats, kernel

# A code's widest element is 4 modules and its mean 1.6; blur can merge a few more into one.
_MAX_GAP_TO_MEAN = 3.5
# Lines are compared in this many parts, each shifted by up to this many samples: bars fan out.
_PARTS, _MAX_SHIFT = 4, 3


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


@kernel
def _best_match(first: Floats, second: Floats) -> float:
    """The highest correlation of the slopes of two stretches, at any small shift."""
    own, best = np.float32(1), 0.0
    inner = first[_MAX_SHIFT : len(first) - _MAX_SHIFT]
    for slope in inner:
        own += slope * slope
    for shift in range(2 * _MAX_SHIFT + 1):
        other, shared, theirs = second[shift:], np.float32(0), np.float32(1)
        for at in range(len(inner)):
            shared, theirs = shared + inner[at] * other[at], theirs + other[at] * other[at]
        best = max(best, shared / np.sqrt(own * theirs))
    return best


@kernel
def likeness(lines: Floats) -> float:
    """How alike the two most alike neighbouring lines are, up to 1. Bars repeat; print does not."""
    slopes, best = lines[:, 2:] - lines[:, :-2], 0.0
    size = (slopes.shape[1] - 2 * _MAX_SHIFT) // _PARTS
    for line in range(len(lines) - 1):
        total = 0.0
        for part in range(_PARTS):
            stretch = slice(part * size, (part + 1) * size + 2 * _MAX_SHIFT)
            total += _best_match(slopes[line][stretch], slopes[line + 1][stretch])
        best = max(best, total / _PARTS)
    return best
