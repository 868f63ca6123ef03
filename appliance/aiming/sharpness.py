"""How sharp a picture is, and how large a code. Neither needs the decoder's kernels."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from decoder import Barcode
    from decoder._station import Corners

Plane = NDArray[np.float32]

# Both leave the decoder a margin for tilt, motion and poor print. The blur is the standard
# deviation of a Gaussian, in modules.
ENOUGH_PIXELS, TOLERABLE_BLUR = 2.0, 0.6
# Pixels measured each way from the middle of the subject, which bounds the cost on any camera.
_REACH = 200
# Pixels taken in around a code. Under heavy blur only its quiet zones are still white.
_MARGIN = 16
# Modules from the first bar to the last (ISO/IEC 15420).
_MODULES = {"EAN-13": 95, "UPC-A": 95, "EAN-8": 67, "UPC-E": 51}
# A Code 128 has 3 bars in each character of 11 modules, and 4 in its stop of 13 (ISO/IEC 15417).
_BARS, _WIDTH, _STOP_BARS, _STOP_WIDTH = 3, 11, 4, 13
# Grey levels between dark and light under which there is only noise to measure.
_LEAST_CONTRAST = 20
# The share of the pixels whose slopes count. They lie on the strongest edges.
_STEEPEST = 0.005
# Noise alone gives a steepest rise of about 3 of its standard deviations.
_CLEAR_OF_NOISE = 10
# A quarter of normal noise is within this many standard deviations of nothing.
_NORMAL_QUARTILE = 0.32
_ROUNDING_NOISE = 0.5
_SMALLEST_SIDE = 8
# Heights of the lines that are averaged to count bars, as shares of the code's.
_LINES = np.linspace(0.4, 0.6, 9)
# A bar is a dip of at least this share of the contrast.
_LEAST_DIP = 0.1


def around(luma: NDArray[np.uint8], corners: Corners | None) -> NDArray[np.uint8]:
    """The part that is measured: an outline, or with none the middle half of the picture."""
    size = np.array(luma.shape[::-1])
    middle, reach = size / 2, size / 4
    if corners:
        middle, reach = np.mean(corners, axis=0), np.ptp(corners, axis=0) / 2 + _MARGIN
    reach = np.minimum(reach, _REACH)
    (left, top), (right, bottom) = np.clip([middle - reach, middle + reach], 0, size).astype(int)
    return luma[top:bottom, left:right]


def enough_sharpness(pixels: float) -> float:
    """That of an edge under the tolerable blur: the more pixels a module, the less it needs."""
    return 100 * math.erf(1 / (math.sqrt(2) * TOLERABLE_BLUR * max(pixels, ENOUGH_PIXELS)))


def sharpness(luma: NDArray[np.uint8]) -> float | None:
    """How much of the way from dark to light the steepest edges go in two pixels, in percent.

    Light and contrast cancel out. None means that the picture shows no edge.
    """
    if min(luma.shape) < _SMALLEST_SIDE:
        return None
    plane = luma.astype(np.float32)
    noise, rise, shrunk = _noise(plane), _steepest_rise(plane), 1
    # Noise would pass for sharpness. Each halving of the size halves it, and doubles a soft slope.
    while rise < _CLEAR_OF_NOISE * noise / shrunk and min(plane.shape) >= 2 * _SMALLEST_SIDE:
        plane, shrunk = _halved(plane), 2 * shrunk
        rise = _steepest_rise(plane)
    dark, light = np.percentile(_halved(plane), (0.5, 99.5))
    if light - dark < _LEAST_CONTRAST:
        return None
    # Shrinking blurs too. Widths add as squares, and a perfect edge has a width of 1.
    width = max(1.0, float((light - dark) / rise))
    return 100 / math.sqrt(shrunk**2 * (width**2 - 1) + 1)


def _noise(plane: Plane) -> float:
    """Its standard deviation, from the flattest quarter of the squares of four pixels."""
    rows = plane[:-1:2] - plane[1::2]
    twists = np.abs(rows[:, :-1:2] - rows[:, 1::2]) / 2
    return max(_ROUNDING_NOISE, float(np.percentile(twists, 25)) / _NORMAL_QUARTILE)


def _halved(plane: Plane) -> Plane:
    rows = plane[:-1:2] + plane[1::2]
    return np.asarray((rows[:, :-1:2] + rows[:, 1::2]) / 4, np.float32)


def _steepest_rise(plane: Plane) -> float:
    """By Sobel's operator, in grey levels over two pixels."""
    across, down = plane[:, 2:] - plane[:, :-2], plane[2:] - plane[:-2]
    across = across[:-2] + 2 * across[1:-1] + across[2:]
    down = down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]
    squares = (across * across + down * down).ravel()
    count = math.ceil(_STEEPEST * squares.size)
    return float(np.sqrt(np.partition(squares, -count)[-count:]).mean()) / 4


def pixels_per_module(luma: NDArray[np.uint8], code: Barcode) -> float:
    first, second, third, last = code.corners
    length = (math.dist(first, second) + math.dist(last, third)) / 2
    return length / (_MODULES.get(code.symbology) or _code_128_modules(luma, code))


def _code_128_modules(luma: NDArray[np.uint8], code: Barcode) -> int:
    """The text does not say how it was encoded, and blur hides bars: each gives a lower bound."""
    counted = round((_count_bars(_profile(luma, code)) - _STOP_BARS) / _BARS)
    return _WIDTH * max(counted, _fewest_characters(code.text)) + _STOP_WIDTH


def _fewest_characters(text: str) -> int:
    """With start and check. Two digits fit in one, but each change of code set takes another."""
    count = len(text) + 2
    for run in re.finditer("[0-9]+", text):
        changes = (run.start() > 0) + (run.end() < len(text))
        count -= max(0, len(run[0]) // 2 - max(changes, len(run[0]) % 2))
    return count


def _profile(luma: NDArray[np.uint8], code: Barcode) -> Plane:
    first, second, third, last = np.array(code.corners)
    starts, ends = first + np.outer(_LINES, last - first), second + np.outer(_LINES, third - second)
    points = np.rint(np.linspace(starts, ends, math.ceil(math.dist(first, second)) + 2)).astype(int)
    xs, ys = np.clip(points, 0, np.array(luma.shape[::-1]) - 1).T
    return np.asarray(luma[ys, xs].mean(axis=0), np.float32)


def _count_bars(profile: Plane) -> int:
    """Dips, and not crossings of the middle grey, which a blurred narrow bar does not reach."""
    least = _LEAST_DIP * float(np.ptp(profile))
    bars, in_bar, extreme = 1, True, float(profile[0])
    for level in profile.tolist():
        extreme = min(extreme, level) if in_bar else max(extreme, level)
        if abs(level - extreme) > least:
            in_bar, extreme = not in_bar, level
            bars += in_bar
    return bars
