"""From a scanline to first estimates of its 60 borders (sections 5.3.1 to 5.3.3, and chapter 6)."""

import numpy as np

from decoder._jit import Floats, kernel
from decoder._methods._ean13 import ELEMENTS

# The threshold is the sum of the darkest and the lightest level over this.
_THRESHOLD_DIVISOR = 2.2
# In mean widths of a bar or space, which are 1.6 modules: more than any space, less than a margin.
_QUIET = 3.6
# The paper's weight of smoothness against fit.
SMOOTHING = 0.5
# The half-width of the threshold band, as the slope of a scanline that runs from 0 to 1, and the
# step by which it narrows.
_BAND = 0.045
_BAND_STEP = 0.001


@kernel
def trim(samples: Floats) -> tuple[int, int]:
    """The start of the first bar and the end of the last, of the bars in a scanline's middle.

    They are equal if there are none.
    """
    count = len(samples)
    darkest, lightest = 255.0, 0.0
    for x in range(count // 3, count - count // 3):
        darkest, lightest = min(darkest, samples[x]), max(lightest, samples[x])
    threshold = (darkest + lightest) / _THRESHOLD_DIVISOR
    # In a pale print the paper's threshold would be under the ink.
    threshold = max(threshold, darkest + (lightest - darkest) / _THRESHOLD_DIVISOR)
    crossings = 0
    for x in range(count // 3, count - count // 3 - 1):
        crossings += (samples[x] < threshold) != (samples[x + 1] < threshold)
    widest = _QUIET * (count / 3) / max(crossings, 1)
    first = _last_bar(samples, threshold, widest, -1)
    return first, max(_last_bar(samples, threshold, widest, 1), first)


@kernel
def _last_bar(samples: Floats, threshold: float, widest: float, step: int) -> int:
    """Going out from the middle, the end of the last bar before a run too wide for a code."""
    x = end = since = len(samples) // 2
    while 0 <= x + step < len(samples) and abs(x - since) <= widest:
        dark = samples[x] < threshold
        x += step
        if dark != (samples[x] < threshold):
            since = x
            end = x + (step < 0) if dark else end
    return end


@kernel
def smooth(samples: Floats, smoothing: float) -> tuple[Floats, Floats]:
    """The cubic smoothing spline with a knot at every sample, and its slope (equations 17, 18).

    A basis function is (1, 4, 1) / 6 at the knots, and its second derivative (1, -2, 1). So the
    normal equations have five bands, and elimination solves them in one pass each way.
    """
    count = len(samples)
    size = count + 2
    bands, weights = np.zeros((size + 2, 3)), np.zeros(size + 2)
    value, bend = (1 / 6, 4 / 6, 1 / 6), (1.0, -2.0, 1.0)
    for x in range(count):
        for i in range(3):
            weights[x + i] += value[i] * samples[x]
            for j in range(i, 3):
                bands[x + i, j - i] += value[i] * value[j] + smoothing * bend[i] * bend[j]
    for row in range(size):
        for below in range(1, 3):
            factor = bands[row, below] / bands[row, 0]
            weights[row + below] -= factor * weights[row]
            for band in range(below, 3):
                bands[row + below, band - below] -= factor * bands[row, band]
    for row in range(size - 1, -1, -1):
        known = bands[row, 1] * weights[row + 1] + bands[row, 2] * weights[row + 2]
        weights[row] = (weights[row] - known) / bands[row, 0]
    curve, slope = np.empty(count, np.float32), np.empty(count, np.float32)
    for x in range(count):
        curve[x] = (weights[x] + 4 * weights[x + 1] + weights[x + 2]) / 6
        slope[x] = (weights[x + 2] - weights[x]) / 2
    return curve, slope


@kernel
def _peaks(slope: Floats, band: float, found: Floats) -> int:
    """Count where the slope passes right through the band, from a first bar to a last."""
    count, side, left = 0, 0, 0
    for x in range(len(slope)):
        now = int(slope[x] > band) - int(slope[x] < -band)
        if now == 0 or (side == 0 and now > 0):
            continue
        if now == -side:
            found[count] = left + (x - left) * slope[left] / (slope[left] - slope[x])
            count += 1
        side, left = now, x
    return count - (count > 0 and count % 2 == 0)


@kernel
def midpoints(slope: Floats) -> Floats:
    """The middles of the 59 bars and spaces, or none. The band narrows until they all show."""
    found = np.empty(len(slope), np.float32)
    for step in range(round(_BAND / _BAND_STEP)):
        count = _peaks(slope, _BAND - step * _BAND_STEP, found)
        if count >= ELEMENTS:
            return found[: count if count == ELEMENTS else 0]
    return found[:0]


@kernel
def borders(slope: Floats, middles: Floats) -> Floats:
    """The 60 borders: the centre of the fall or rise between each two middles, and at both ends."""
    found = np.empty(ELEMENTS + 1, np.float32)
    reach = 2 * (middles[-1] - middles[0]) / ELEMENTS
    for border in range(ELEMENTS + 1):
        start = middles[border - 1] if border else max(middles[0] - reach, 0)
        end = middles[border] if border < ELEMENTS else min(middles[-1] + reach, len(slope) - 1)
        total = 1e-9
        moment = total * (start + end) / 2
        for x in range(int(start) + 1, int(end) + 1):
            weight = max(slope[x] if border % 2 else -slope[x], 0) ** 2
            total += weight
            moment += weight * x
        found[border] = moment / total
    return found
