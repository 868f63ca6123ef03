"""The cheap tests for bars: lines through a region must be alike, and have a run of edges."""

import numpy as np

from decoder._jit import Floats, Grey, kernel, leaf
from decoder._locate.pyramid import Pyramid, level_of
from decoder._locate.regions import Region
from decoder._sample.edges import find_edges, local_contrast
from decoder._sample.rows import frame_of, sample_lines

# The probe is one line, this many times the region's length, in steps of this many pixels.
_PROBE_REACH = 2.6
_PROBE_STEP = 0.8
_PROBE_SENSITIVITY = 0.12
# If the bars run on to its end, the region is only a part of them. It is lengthened so many times.
_LENGTHENINGS = 2
# Where the probe is tried, as shares of the half height: the middle may be glare or a crease.
_PROBE_ROWS = (0.0, -0.55, 0.55)
# Lines that are compared, in the same shares or, on a tall region, in shares of this many pixels.
_COMPARED_ROWS, _COMPARED_HEIGHT = (-0.6, -0.2, 0.2, 0.6), 40
# Print and most textures score less than this; 99 codes in 100 score over 0.85.
_MIN_LIKENESS = 0.6
# A badly blurred UPC-E still has this many edges.
MIN_EDGES = 10
# A code's widest element is 4 modules and its mean 1.6; blur can merge a few more into one.
MAX_GAP_TO_MEAN = 3.5
# Lines are compared in this many parts, each shifted by up to this many samples: bars fan out.
_PARTS, _MAX_SHIFT = 4, 3


@leaf
def _edge_run(edges: Floats, start: float, end: float) -> tuple[int, float, float, float]:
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
    while first > 0 and edges[first] - edges[first - 1] < MAX_GAP_TO_MEAN * spacing:
        first -= 1
    while last < len(edges) - 1 and edges[last + 1] - edges[last] < MAX_GAP_TO_MEAN * spacing:
        last += 1
    return count, min(edges[first], start), max(edges[last], end), spacing


@leaf
def _best_match(first: Floats, second: Floats) -> float:
    """The highest correlation of the slopes of two stretches, at any small shift."""
    own, best = np.float32(1), 0.0
    inner = first[_MAX_SHIFT : len(first) - _MAX_SHIFT]
    for at in range(len(inner)):
        own += inner[at] * inner[at]
    for shift in range(2 * _MAX_SHIFT + 1):
        other, shared, theirs = second[shift:], np.float32(0), np.float32(1)
        for at in range(len(inner)):
            shared, theirs = shared + inner[at] * other[at], theirs + other[at] * other[at]
        best = max(best, shared / np.sqrt(own * theirs))
    return best


@kernel
def _likeness(lines: Floats) -> float:
    """How alike the two most alike neighbouring lines are, up to 1. Bars repeat; print does not."""
    slopes, best = np.empty((len(lines), max(lines.shape[1] - 2, 0)), np.float32), 0.0
    for line in range(len(lines)):
        for at in range(slopes.shape[1]):
            slopes[line, at] = lines[line, at + 2] - lines[line, at]
    size = (slopes.shape[1] - 2 * _MAX_SHIFT) // _PARTS
    for line in range(len(lines) - 1):
        total = 0.0
        for part in range(_PARTS):
            stretch = slice(part * size, (part + 1) * size + 2 * _MAX_SHIFT)
            total += _best_match(slopes[line][stretch], slopes[line + 1][stretch])
        best = max(best, total / _PARTS)
    return best


@kernel
def _repetition(image: Grey, region: Region) -> float:
    """How far the region looks the same at different heights, as bars do."""
    pixel = float(1 << region.level)
    height = min(region.half_height, _COMPARED_HEIGHT * pixel)
    frame = frame_of(region, region.level, -region.half_length, pixel, height)
    rows, count = np.array(_COMPARED_ROWS, np.float32), int(2 * region.half_length / pixel)
    return _likeness(sample_lines(image, frame, rows, count))


@kernel
def _run_through(
    image: Grey, region: Region, reach: float, fewest: int
) -> tuple[float, float, float]:
    step = _PROBE_STEP * (1 << region.level)
    frame = frame_of(region, region.level, -reach, step, region.half_height)
    count, middle, inner = int(2 * reach / step), reach / step, region.half_length / step
    edges, greys = np.empty(count, np.float32), np.empty(count, np.float32)
    for row in _PROBE_ROWS:
        line = sample_lines(image, frame, np.full(1, np.float32(row)), count)[0]
        found = find_edges(line, local_contrast(line), _PROBE_SENSITIVITY, edges, greys)
        inside, first, last, spacing = _edge_run(edges[:found], middle - inner, middle + inner)
        if inside >= MIN_EDGES and last - first >= (fewest - 1.5) * spacing:
            return first * step - reach, last * step - reach, spacing * step
        if inside < MIN_EDGES / 2:
            break
    return 0.0, 0.0, 0.0


@kernel
def probe(pyramid: Pyramid, region: Region, fewest: int) -> tuple[float, float, float]:
    """The u at which a run of edges starts and ends, and their mean spacing: 0 if there is none.

    The run must have the `fewest` edges.
    """
    image = level_of(pyramid, region.level)
    if _repetition(image, region) <= _MIN_LIKENESS:
        return 0.0, 0.0, 0.0
    reach = _PROBE_REACH * region.half_length
    first, last, spacing = _run_through(image, region, reach, fewest)
    for _ in range(_LENGTHENINGS):
        if spacing and max(-first, last) + MAX_GAP_TO_MEAN * spacing > reach:
            reach *= _PROBE_REACH
            first, last, spacing = _run_through(image, region, reach, fewest)
    return first, last, spacing
