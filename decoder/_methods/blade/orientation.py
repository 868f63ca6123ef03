"""The directions in which bars may lie: gradients, histograms and their modes (sections 2.1, 2.2).

An orientation is that of the gradient, across the bars, in bins clockwise from the x axis.
"""

import math

import numpy as np

from decoder._jit import Floats, Grey, Ints, kernel

ORIENTATIONS = 18
BIN_ANGLE = math.pi / ORIENTATIONS
# Pixels a side.
PATCH = 20
# The Scharr operator gives 16 for a step of one grey level. A step of 10 is well above noise.
_MIN_MAGNITUDE = 160
# In nats. Votes shared evenly by four bins have 1.39, and by all of them 2.89.
_MAX_ENTROPY = 1.5
# In bins: the standard deviation of the density estimate's kernel.
_BANDWIDTH = 1.0
# In bins: the ascent ends when its step has shrunk to this.
_PRECISION = 0.01
# The tangents of the borders between the bins of one quadrant.
_BORDERS = np.tan((np.arange(ORIENTATIONS // 2) + 0.5) * BIN_ANGLE).astype(np.float32)


@kernel
def gradients(image: Grey) -> tuple[Floats, Grey]:
    """Each pixel's Scharr magnitude, or 0 if that is weak, and which of 36 bins it points into."""
    height, width = image.shape
    magnitudes = np.zeros((height, width), np.float32)
    bins = np.zeros((height, width), np.uint8)
    for y in range(1, height - 1):
        above, row, below = image[y - 1], image[y], image[y + 1]
        row_magnitudes, row_bins = magnitudes[y, 1:], bins[y, 1:]
        for x in range(width - 2):
            falling = np.float32(below[x + 2]) - np.float32(above[x])
            rising = np.float32(above[x + 2]) - np.float32(below[x])
            level = np.float32(row[x + 2]) - np.float32(row[x])
            upright = np.float32(below[x + 1]) - np.float32(above[x + 1])
            gx = np.float32(3) * (falling + rising) + np.float32(10) * level
            gy = np.float32(3) * (falling - rising) + np.float32(10) * upright
            # Counting borders vectorises, which an arc tangent does not.
            turn = 0
            for border in range(len(_BORDERS)):
                turn += abs(gy) > abs(gx) * _BORDERS[border]
            turn = ORIENTATIONS - turn if gx < 0 else turn
            row_bins[x] = 2 * ORIENTATIONS - turn if gy < 0 and turn > 0 else turn
            magnitude = np.sqrt(gx * gx + gy * gy)
            row_magnitudes[x] = magnitude if magnitude > _MIN_MAGNITUDE else np.float32(0)
    return magnitudes, bins


@kernel
def entropy(votes: Floats) -> float:
    """Shannon's entropy of a histogram that is not empty."""
    total, weighted = 0.0, 0.0
    for vote in votes:
        if vote > 0:
            total += vote
            weighted += vote * math.log(vote)
    return math.log(total) - weighted / total


@kernel
def patch_votes(magnitudes: Floats, bins: Grey) -> tuple[Ints, Ints, Floats]:
    """Each patch's dominant orientation and its count of edge pixels, and the global histogram.

    A patch without one clear orientation has a count of 0, and no part in the histogram. There an
    orientation has the votes of its weaker polarity, so that a lone edge has none.
    """
    rows, columns = bins.shape[0] // PATCH, bins.shape[1] // PATCH
    dominant, counts = np.zeros((rows, columns), np.int32), np.zeros((rows, columns), np.int32)
    signed, overall = np.zeros(2 * ORIENTATIONS, np.float32), np.zeros(2 * ORIENTATIONS, np.float32)
    votes = np.zeros(ORIENTATIONS, np.float32)
    for patch in range(rows * columns):
        row, column = divmod(patch, columns)
        signed[:] = 0
        count = best = 0
        for y in range(row * PATCH, (row + 1) * PATCH):
            for x in range(column * PATCH, (column + 1) * PATCH):
                signed[bins[y, x]] += magnitudes[y, x]
                count += magnitudes[y, x] > 0
        for index in range(ORIENTATIONS):
            votes[index] = signed[index] + signed[index + ORIENTATIONS]
            best = index if votes[index] > votes[best] else best
        if count and entropy(votes) < _MAX_ENTROPY:
            dominant[row, column], counts[row, column] = best, count
            for index in range(2 * ORIENTATIONS):
                overall[index] += signed[index]
    for index in range(ORIENTATIONS):
        votes[index] = min(overall[index], overall[index + ORIENTATIONS])
    return dominant, counts, votes


@kernel
def _density(histogram: Floats, at: float) -> tuple[float, float]:
    """The kernel density estimate round the circle of orientations, and its slope."""
    density = slope = 0.0
    for index in range(ORIENTATIONS):
        distance = (index - at + ORIENTATIONS / 2) % ORIENTATIONS - ORIENTATIONS / 2
        weight = histogram[index] * math.exp(-0.5 * (distance / _BANDWIDTH) ** 2)
        density += weight
        slope += weight * distance / _BANDWIDTH**2
    return density, slope


@kernel
def _ascend(histogram: Floats, at: float) -> tuple[float, float]:
    """The density at the top of a slope, and that place. A step that does not climb is halved."""
    density, slope = _density(histogram, at)
    step = _BANDWIDTH / 2
    while step > _PRECISION:
        trial = at + math.copysign(step, slope)
        higher, onward = _density(histogram, trial)
        if higher > density:
            at, density, slope = trial, higher, onward
        else:
            step /= 2
    return density, at % ORIENTATIONS


def modes(histogram: Floats) -> list[float]:
    """The orientations at which the histogram's density peaks, the strongest first."""
    peaks = [_ascend(histogram, float(start)) for start in np.flatnonzero(histogram)]
    found: list[float] = []
    for _, at in sorted(peaks, reverse=True):
        if all(abs(math.remainder(at - other, ORIENTATIONS)) > _BANDWIDTH for other in found):
            found.append(at)
    return found
