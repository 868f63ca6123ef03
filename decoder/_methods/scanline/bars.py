"""From the pixels of the scanlines to soft features, bars and guards."""

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, Ints, kernel

Doubles = NDArray[np.float64]

# The paper's filter for the gradient: a Gaussian of 2.5 pixels on 11 taps.
_SMOOTHING = np.exp(-0.5 * (np.arange(-5, 6) / 2.5) ** 2)
_SMOOTHING /= _SMOOTHING.sum()
# The paper's distance from the mean, in standard deviations, at which a pixel is black or white.
_SATURATION = 0.4
# Elements from the first bar of the start guard to the first bars of the other two.
_TO_CENTRE, _TO_END = 28, 56
# The paper lets a speck or a lost bar move a guard by this many elements.
_SLIP = 2
# Share of their mean by which the widths of a guard may differ. The paper gives no value.
_GUARD_TOLERANCE = 0.75
# Triples of guards kept for a line. Even stripes, in which every bar opens a guard, have no end.
_MAX_TRIPLES = 128


@kernel
def busy_pixels(lines: Grey) -> NDArray[np.bool_]:
    """Where the smoothed gradient is above its mean over all lines: mostly the barcode."""
    count, length = lines.shape
    reach = len(_SMOOTHING) // 2
    smooth, total = np.zeros((count, length + 2 * reach), np.float32), 0.0
    for line in range(count):
        for x in range(1, length - 1):
            gradient = abs(float(lines[line, x + 1]) - float(lines[line, x - 1]))
            total += gradient
            for tap in range(len(_SMOOTHING)):
                smooth[line, x + tap] += gradient * _SMOOTHING[tap]
    busy = np.empty((count, length), np.bool_)
    for line in range(count):
        for x in range(length):
            busy[line, x] = smooth[line, x + reach] * lines.size > total
    return busy


@kernel
def features(lines: Grey) -> Floats:
    """1 for black, -1 for white, and in proportion between, by the levels of the busy pixels."""
    busy = busy_pixels(lines)
    count, total, squares = 0, 0.0, 0.0
    for line in range(lines.shape[0]):
        for x in range(lines.shape[1]):
            if busy[line, x]:
                count += 1
                total += lines[line, x]
                squares += float(lines[line, x]) ** 2
    mean = total / max(count, 1)
    # At least half a grey level, for a flat picture.
    band = max(_SATURATION * max(squares / max(count, 1) - mean**2, 0.0) ** 0.5, 0.5)
    soft = np.empty(lines.shape, np.float32)
    for line in range(lines.shape[0]):
        for x in range(lines.shape[1]):
            soft[line, x] = min(max((mean - lines[line, x]) / band, -1.0), 1.0)
    return soft


@kernel
def find_bars(feature: Floats) -> tuple[Doubles, Doubles]:
    """Centres and widths of the runs of one sign, from the first black one, weighted by feature."""
    centres, widths = np.empty(len(feature)), np.empty(len(feature))
    count, x = 0, 0
    while x < len(feature) and feature[x] <= 0:
        x += 1
    while x < len(feature):
        black, first, weight, moment = count % 2 == 0, x, 0.0, 0.0
        while x < len(feature) and (feature[x] > 0) == black:
            weight += abs(feature[x])
            moment += abs(feature[x]) * (x - first)
            x += 1
        centres[count], widths[count] = first + moment / max(weight, 1e-9), weight
        count += 1
    return centres[:count], widths[:count]


@kernel
def _are_near(widths: Doubles, first: int, count: int, width: float) -> bool:
    worst = 0.0
    for element in range(first, first + count):
        worst = max(worst, abs(widths[element] - width))
    return worst < _GUARD_TOLERANCE * width


@kernel
def _guard_width(widths: Doubles, first: int) -> float:
    """The mean width of the bar, space and bar from `first` if they are alike, or else 0."""
    if first + 3 > len(widths):
        return 0.0
    mean = float(widths[first] + widths[first + 1] + widths[first + 2]) / 3
    return mean if _are_near(widths, first, 3, mean) else 0.0


@kernel
def find_guards(widths: Doubles) -> Ints:
    """[triple, 3]: the first bars of a start, a centre and an end guard that may be one code's."""
    triples, count = np.empty((_MAX_TRIPLES, 3), np.int32), 0
    for start in range(0, len(widths), 2):
        opening = _guard_width(widths, start)
        if opening == 0:
            continue
        for centre in range(start + _TO_CENTRE - _SLIP, start + _TO_CENTRE + _SLIP + 1, 2):
            for end in range(start + _TO_END - _SLIP, start + _TO_END + _SLIP + 1, 2):
                closing = _guard_width(widths, end)
                if (
                    count < _MAX_TRIPLES
                    and closing > 0
                    and _guard_width(widths, centre) > 0
                    and _are_near(widths, centre - 1, 5, (opening + closing) / 2)
                ):
                    triples[count, 0], triples[count, 1], triples[count, 2] = start, centre, end
                    count += 1
    return triples[:count]
