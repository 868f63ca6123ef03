"""What the methods that read along picture rows share: which rows, their bars, and an outline."""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Grey, Ints, kernel
from decoder._methods._ean13 import MODULES
from decoder._result import Corners, Line

# An outline grows along the bars in steps of this many modules, up to a code's length each way.
_STEP = 2
# The bars end where two neighbouring profiles share less than this part of the middle's variance.
_SAME_BARS = 0.35


def rows_outward(height: int, first: float, count: int) -> list[int]:
    """At most `count` evenly spaced rows, by their distance from the share `first` of the way."""
    start, step = int(height * first), max(1, math.ceil(height / count))
    return sorted(range(start % step, height, step), key=lambda row: abs(row - start))


@kernel
def dark_runs(row: Grey, level: int) -> Ints:
    """[run, 2]: the first pixel of each run at or below `level`, and the pixel after its last."""
    runs = np.empty(((len(row) + 1) // 2, 2), np.int32)
    count, inside = 0, False
    for x in range(len(row)):
        if (row[x] <= level) != inside:
            inside = not inside
            if inside:
                runs[count, 0], runs[count, 1] = x, len(row)
                count += 1
            else:
                runs[count - 1, 1] = x
    return runs[:count]


@kernel
def is_set_apart(runs: Ints, first: int, last: int, quiet: float) -> bool:
    """Whether the runs of one code have `quiet` light modules, or the row's end, on both sides."""
    gap = quiet * (runs[last, 1] - runs[first, 0]) / MODULES
    if first > 0 and runs[first, 0] - runs[first - 1, 1] < gap:
        return False
    return bool(last == len(runs) - 1 or runs[last + 1, 0] - runs[last, 1] >= gap)


def outline(image: Grey, line: Line) -> Corners:
    """The rectangle round the bars that `line` crosses, from the code's start to its end.

    None of the papers needs one, and it has no part in reading.
    """
    start, end = (complex(*point) for point in line)
    middle, normal = (start + end) / 2, _normal(image, start, end)
    half = normal * ((end - middle) / normal).real
    step = 2j * half * _STEP / MODULES
    reach = MODULES // _STEP
    centres = middle + step * np.arange(-reach, reach + 1)
    points = centres[:, None] + half * np.linspace(-1, 1, 2 * MODULES)
    # Every other row, as the two fields of an interlaced frame may not line up.
    points.imag = middle.imag + 2 * np.rint((points.imag - middle.imag) / 2)
    profiles = _levels(image, points)
    profiles -= profiles.mean(axis=1, keepdims=True)
    alike = (profiles[1:] * profiles[:-1]).mean(axis=1) > _SAME_BARS * profiles[reach].var()
    height, width = image.shape
    inside = (abs(centres.real - width // 2) <= width / 2) & (
        abs(centres.imag - height // 2) <= height / 2
    )
    alike &= inside[1:] & inside[:-1]
    up, down = (np.cumprod(side).sum() + 0.5 for side in (alike[:reach][::-1], alike[reach:]))
    top, bottom = middle - up * step, middle + down * step
    a, b, c, d = (
        (float(z.real), float(z.imag))
        for z in (top - half, top + half, bottom + half, bottom - half)
    )
    return a, b, c, d


def _normal(image: Grey, start: complex, end: complex) -> complex:
    """A unit vector across the bars: the mean of the gradients, with opposite ones made equal."""
    points = np.linspace(start, end, 8 * MODULES)
    gradient = np.zeros(len(points), complex)
    for offset, weight in (1, 10), (1j, 10), (1 + 1j, 3), (1 - 1j, 3):  # Scharr's operator
        rise = _levels(image, points + offset) - _levels(image, points - offset)
        gradient += weight * offset * rise
    return complex(np.exp(0.5j * np.angle((gradient**2).sum())))


def _levels(image: Grey, points: NDArray[np.complex128]) -> NDArray[np.float32]:
    """The pixels nearest to points given as x + iy."""
    rows = np.clip(np.floor(points.imag + 0.5).astype(np.intp), 0, image.shape[0] - 1)
    columns = np.clip(np.floor(points.real + 0.5).astype(np.intp), 0, image.shape[1] - 1)
    return np.asarray(image[rows, columns], np.float32)
