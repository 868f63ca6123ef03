"""Moves the borders and their tilt until the bars explain the pixels of a band (section 5.3.4).

A pixel is taken where it lies, with no interpolation. So each row of a tilted code meets the
borders at another phase, and together they place them to a fraction of a pixel.
"""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, kernel
from decoder._methods._ean13 import ELEMENTS
from decoder._result import Line

Doubles = NDArray[np.float64]

BORDERS = ELEMENTS + 1
# The unknowns that follow the borders: the tilt's tangent, half the width of a pixel's footprint,
# and the paper's level and the ink's contrast, each with its drift along the line.
TILT, FOOTPRINT, PAPER, PAPER_DRIFT, CONTRAST, CONTRAST_DRIFT = range(BORDERS, BORDERS + 6)
_UNKNOWNS = BORDERS + 6
# In pixels: a sharp picture's footprint is the pixel itself.
_MIN_FOOTPRINT = 0.6
# The fit ends when a step lowers the squared error by less than this share, the paper's epsilon.
_EPSILON = 0.005
_MAX_STEPS = 5
# The share that is added to the diagonal, to keep a border that no pixel sees where it is.
_DAMPING = 0.01


@kernel
def band_pixels(image: Grey, line: Line, half_height: float, stride: int) -> Floats:
    """Rows of (distance along the line, distance from it, grey level) for the pixels beside it."""
    (x0, y0), (x1, y1) = line
    length = math.hypot(x1 - x0, y1 - y0)
    cos, sin = (x1 - x0) / length, (y1 - y0) / length
    steep = abs(sin) > abs(cos)
    # The walk takes whole pixels along the picture's nearer axis, and a few across at each.
    start, end, side = (y0, y1, x0) if steep else (x0, x1, y0)
    lean = cos / sin if steep else sin / cos
    reach = int(half_height / stride)
    pixels = np.empty(((int(abs(end - start)) // stride + 2) * (2 * reach + 1), 3), np.float32)
    count = 0
    for major in range(int(min(start, end)), int(max(start, end)), stride):
        for row in range(-reach, reach + 1):
            minor = round(side + (major - start) * lean) + row * stride
            x, y = (minor, major) if steep else (major, minor)
            if 0 <= x < image.shape[1] and 0 <= y < image.shape[0]:
                pixels[count, 0] = (x - x0) * cos + (y - y0) * sin
                pixels[count, 1] = (y - y0) * cos - (x - x0) * sin
                pixels[count, 2] = image[y, x]
                count += 1
    return pixels[:count]


@kernel
def _linearise(pixels: Floats, unknowns: Doubles) -> tuple[float, Doubles, Doubles]:
    """The squared error of the drawn bars, and both sides of equation 25's normal equations.

    Only the upper triangle is filled.
    """
    normal, right = np.zeros((_UNKNOWNS, _UNKNOWNS)), np.zeros(_UNKNOWNS)
    slopes, touched = np.empty(_UNKNOWNS), np.empty(_UNKNOWNS, np.int64)
    footprint, error, first = unknowns[FOOTPRINT], 0.0, 0
    for pixel in range(len(pixels)):
        row = pixels[pixel, 1]
        x = pixels[pixel, 0] - row * unknowns[TILT]
        share = pixels[pixel, 0] / unknowns[BORDERS - 1] - 0.5
        contrast = unknowns[CONTRAST] + share * unknowns[CONTRAST_DRIFT]
        while first > 0 and unknowns[first - 1] > x - footprint:
            first -= 1
        while first < BORDERS and unknowns[first] <= x - footprint:
            first += 1
        ink, count, shift, widening = float(first % 2), 0, 0.0, 0.0
        while first + count < BORDERS and unknowns[first + count] < x + footprint:
            # The share of a parabolic footprint that is past the border.
            sign = 1 - 2 * ((first + count) % 2)
            past = min((x - unknowns[first + count]) / footprint, 1.0)
            ink += sign * (0.5 + 0.75 * past - 0.25 * past**3)
            slope = contrast * sign * 0.75 * (1 - past**2) / footprint
            slopes[count], touched[count] = slope, first + count
            shift, widening, count = shift + slope, widening + slope * past, count + 1
        others = row * shift, widening, 1.0, share, -ink, -ink * share
        for other in range(len(others)):
            slopes[count], touched[count] = others[other], BORDERS + other
            count += 1
        drawn = unknowns[PAPER] + share * unknowns[PAPER_DRIFT] - contrast * ink
        residual = pixels[pixel, 2] - drawn
        error += residual**2
        for i in range(count):
            right[touched[i]] += slopes[i] * residual
            for j in range(i, count):
                normal[touched[i], touched[j]] += slopes[i] * slopes[j]
    return error, normal, right


def refine(pixels: Floats, borders: Floats, module: float) -> Doubles:
    """The unknowns with the least squared error, by Gauss-Newton steps from the first borders."""
    ink, paper = float(pixels[:, 2].min()), float(pixels[:, 2].max())
    footprint = max(0.7 * module, _MIN_FOOTPRINT)
    best = unknowns = np.array([*borders.tolist(), 0, footprint, paper, 0, paper - ink, 0])
    least = math.inf
    for _ in range(_MAX_STEPS):
        error, upper, right = _linearise(pixels, unknowns)
        if error < least:
            best = unknowns
        if error >= least * (1 - _EPSILON):
            break
        least = error
        normal = upper + upper.T - np.diag((1 - _DAMPING) * upper.diagonal() - 1)
        step = np.linalg.solve(normal, right)
        # The linear model holds for about the width of an edge.
        step[:BORDERS] = step[:BORDERS].clip(-module / 2, module / 2)
        unknowns = unknowns + step
        unknowns[:BORDERS].sort()
        unknowns[FOOTPRINT] = max(unknowns[FOOTPRINT], _MIN_FOOTPRINT)
    return best
