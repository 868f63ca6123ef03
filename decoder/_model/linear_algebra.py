"""Sums of products, for matrices too small to repay a call to BLAS."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._jit.vectors import WIDEST, filled, load, total

# Loops over padded rows take this many numbers at a time.
CHUNK = 32


@leaf
def padded(count: int) -> int:
    """The length to give rows of `count` numbers so that loops over them run at full speed."""
    return -(-count // CHUNK) * CHUNK


@leaf
def dot(first: Floats, second: Floats) -> float:
    """The sum of products over the length of `first`."""
    summed = np.float32(0)
    for at in range(len(first)):
        summed += first[at] * second[at]
    return float(summed)


@leaf
def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """The mean and the standard deviation."""
    summed = squares = np.float32(0)
    for at in range(len(values)):
        summed += values[at]
    mean = summed / np.float32(len(values))
    for at in range(len(values)):
        squares += (values[at] - mean) * (values[at] - mean)
    return float(mean), float(np.sqrt(squares / len(values)))


@leaf
def _fill_products(first: Floats, second: Floats, triangle: bool, out: Floats) -> None:
    """Two rows are taken with four at a time, so that each number is loaded less often."""
    last = len(second) - 1
    for i in range(0, len(first), 2):
        upper, lower = first[i], first[min(i + 1, len(first) - 1)]
        for j in range(i if triangle else 0, len(second), 4):
            k, m, n = second[min(j + 1, last)], second[min(j + 2, last)], second[min(j + 3, last)]
            a = b = c = d = e = f = g = h = filled(0, WIDEST)
            for at in range(0, len(upper), WIDEST):
                x, y = load(upper, at, WIDEST), load(lower, at, WIDEST)
                s, t = load(second[j], at, WIDEST), load(k, at, WIDEST)
                u, v = load(m, at, WIDEST), load(n, at, WIDEST)
                a, b, c, d = a + x * s, b + x * t, c + x * u, d + x * v
                e, f, g, h = e + y * s, f + y * t, g + y * u, h + y * v
            above, below = out[i, j:], out[i + 1, j:]
            above[0], above[1], above[2], above[3] = total(a), total(b), total(c), total(d)
            below[0], below[1], below[2], below[3] = total(e), total(f), total(g), total(h)


@kernel
def row_products(first: Floats, second: Floats, triangle: bool) -> Floats:
    """Each row of `first` times each of `second`; with `triangle`, only from its own on.

    The rows that it takes and gives are padded.
    """
    out = np.zeros((len(first) + 1, padded(len(second) + 3)), np.float32)
    _fill_products(first, second, triangle, out)
    return out[: len(first)]
