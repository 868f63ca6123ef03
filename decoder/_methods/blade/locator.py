"""Mean shift finds the centres of barcodes, and a sweep verifies their scanlines (section 2.3)."""

import math

import numpy as np

from decoder._jit import Floats, Grey, Ints, kernel
from decoder._methods._regions import Region, point_on, shifted
from decoder._methods.blade.orientation import (
    BIN_ANGLE,
    ORIENTATIONS,
    PATCH,
    gradients,
    modes,
    patch_votes,
)
from decoder._result import Line, Point

# In patches: the mean shift kernel's standard deviation, its reach, and the step that ends it.
_BANDWIDTH = 1.5
_REACH = 4
_SETTLED = 0.05
_MAX_SHIFTS = 20
# Edge pixels under the kernel: what two patches full of bars give.
_MIN_WEIGHT = 500
# Bounds the work on a picture that is full of stripes.
_MAX_CENTRES = 12
# In bins: how far an edge may be turned from the orientation that is swept.
_SLOP = 2
# A sweep starts with this score, and gains 1 for each edge of the other polarity than the last.
_CREDIT = 4.0
# The cost of each pixel of an edge that is turned too far.
_STRAY_COST = 0.5
# In mean distances between edges, which are 1.6 modules: more than any space, less than a margin.
_GAP = 3.2
# The cost of going as far again without an edge. It is more than a whole code can have earned.
_GAP_COST = 100.0
# The score that verifies a segment: half of a code's 60 edges, since blur hides the others.
_MIN_SCORE = 30
# Where scanlines lie, as shares of the height of the bars from their middle.
_SCANLINES = (0.0, -0.1, 0.1, -0.2, 0.2, -0.3, 0.3, -0.4, 0.4)


@kernel
def mean_shift(weights: Ints, x: float, y: float) -> tuple[float, float, float]:
    """The weight of the mode that a patch with some weight climbs to, and its column and row."""
    rows, columns = weights.shape
    across = np.empty(columns, np.float64)
    total = 0.0
    for _ in range(_MAX_SHIFTS):
        left, right = max(round(x) - _REACH, 0), min(round(x) + _REACH + 1, columns)
        for column in range(left, right):
            across[column] = math.exp(-0.5 * ((column - x) / _BANDWIDTH) ** 2)
        total = dx = dy = 0.0
        for row in range(max(round(y) - _REACH, 0), min(round(y) + _REACH + 1, rows)):
            down = math.exp(-0.5 * ((row - y) / _BANDWIDTH) ** 2)
            for column in range(left, right):
                weight = weights[row, column] * across[column] * down
                total += weight
                dx += weight * (column - x)
                dy += weight * (row - y)
        x, y = x + dx / total, y + dy / total
        if math.hypot(dx, dy) < _SETTLED * total:
            break
    return total, x, y


def centres(weights: Ints) -> list[tuple[float, Point]]:
    """The weight and the place, in pixels, of each heavy cluster of patches."""
    peaks = [mean_shift(weights, float(x), float(y)) for y, x in np.argwhere(weights).tolist()]
    found: list[tuple[float, Point]] = []
    for weight, column, row in sorted(peaks, reverse=True):
        if weight < _MIN_WEIGHT or len(found) == _MAX_CENTRES:
            break
        point = (column + 0.5) * PATCH - 0.5, (row + 0.5) * PATCH - 0.5
        if all(math.dist(point, other) > _BANDWIDTH * PATCH for _, other in found):
            found.append((weight, point))
    return found


@kernel
def sweep(
    magnitudes: Floats, bins: Grey, start: Point, orientation: float, gap: float
) -> tuple[float, int, int]:
    """Follow alternating edges one way: the best score, and the edges and pixels up to it.

    Only a step from dark to light can be the end. `orientation` is from 0 to 36.
    """
    dx, dy = math.cos(orientation * BIN_ANGLE), math.sin(orientation * BIN_ANGLE)
    score, best, strongest = _CREDIT, _CREDIT, 0.0
    edges = best_edges = end = last = polarity = step = 0
    while score > 0:
        x, y = round(start[0] + step * dx), round(start[1] + step * dy)
        if not (0 <= x < bins.shape[1] and 0 <= y < bins.shape[0]):
            break
        if magnitudes[y, x] > 0:
            turn = abs(
                (bins[y, x] - orientation + 3 * ORIENTATIONS) % (2 * ORIENTATIONS) - ORIENTATIONS
            )
            sign = 1 if turn < ORIENTATIONS / 2 else -1
            if min(turn, ORIENTATIONS - turn) > _SLOP + 0.5:
                score -= _STRAY_COST
            elif sign != polarity or magnitudes[y, x] > strongest:
                score += sign != polarity
                edges += sign != polarity
                polarity, last, strongest = sign, step, magnitudes[y, x]
                if sign > 0 and score >= best:
                    best, best_edges, end = score, edges, step
        if step - last > gap:
            score -= _GAP_COST / gap
        step += 1
    return best - _CREDIT, best_edges, end


def segment(magnitudes: Floats, bins: Grey, start: Point, orientation: float) -> Line | None:
    """The line from the first bar to the last through a point, if it crosses enough edges."""
    gap = 2.0 * PATCH
    # The first round only measures how far apart the edges are.
    for _ in range(2):
        score, edges, ahead = sweep(magnitudes, bins, start, orientation, gap)
        more, others, behind = sweep(magnitudes, bins, start, orientation + ORIENTATIONS, gap)
        if score + more < _MIN_SCORE:
            return None
        gap = _GAP * (ahead + behind) / (edges + others)
    (x, y), dx, dy = start, math.cos(orientation * BIN_ANGLE), math.sin(orientation * BIN_ANGLE)
    return (x - behind * dx, y - behind * dy), (x + ahead * dx, y + ahead * dy)


def _extent(weights: Ints, axis: Line) -> tuple[float, float]:
    """How far the voting patches go on from the middle of a segment, each way along the bars."""

    def voters(distance: float) -> int:
        line = shifted(axis, distance)
        points = (point_on(line, share) for share in (0.1, 0.3, 0.5, 0.7, 0.9))
        cells = ((int(y // PATCH), int(x // PATCH)) for x, y in points)
        rows, columns = weights.shape
        return sum(0 <= y < rows and 0 <= x < columns and bool(weights[y, x]) for y, x in cells)

    def reach(step: float) -> float:
        distance = step
        while voters(distance) > 1:
            distance += step
        return distance

    return reach(-PATCH / 2), reach(PATCH / 2)


def locate(image: Grey) -> list[Region]:
    """A region round each verified segment, the heaviest first."""
    magnitudes, bins = gradients(image)
    dominant, counts, histogram = patch_votes(magnitudes, bins)
    candidates = []
    for mode in modes(histogram):
        voting = (dominant == math.floor(mode)) | (dominant == math.ceil(mode) % ORIENTATIONS)
        weights = counts * voting
        candidates += [(weight, point, mode, weights) for weight, point in centres(weights)]
    candidates.sort(key=lambda candidate: -candidate[0])
    regions: list[Region] = []
    for _, point, mode, weights in candidates[:_MAX_CENTRES]:
        if any(region.covers(point) for region in regions):
            continue
        if verified := segment(magnitudes, bins, point, mode):
            top, bottom = _extent(weights, verified)
            axis, height = shifted(verified, (top + bottom) / 2), bottom - top
            starts = (point_on(shifted(axis, share * height), 0.5) for share in _SCANLINES)
            lines = (segment(magnitudes, bins, start, mode) for start in starts)
            regions.append(Region(axis, height, tuple(filter(None, lines))))
    return regions
