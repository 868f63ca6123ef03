"""Sums of products, for matrices too small to repay a call to BLAS."""

import numpy as np

from decoder._jit import Floats, kernel, leaf

# Compiled loops take this many numbers at a time, and any that are left over one by one.
_VECTOR = 32


@leaf
def padded(count: int) -> int:
    """The length to give rows of `count` numbers so that loops over them run at full speed."""
    return -(-count // _VECTOR) * _VECTOR


@leaf
def dot(first: Floats, second: Floats) -> float:
    """The sum of products over the length of `first`."""
    total = np.float32(0)
    for at in range(len(first)):
        total += first[at] * second[at]
    return float(total)


@leaf
def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """The mean and the standard deviation."""
    total = squares = np.float32(0)
    for at in range(len(values)):
        total += values[at]
    mean = total / np.float32(len(values))
    for at in range(len(values)):
        squares += (values[at] - mean) * (values[at] - mean)
    return float(mean), float(np.sqrt(squares / len(values)))


@kernel
def row_products(first: Floats, second: Floats, triangle: bool) -> Floats:
    """Each row of `first` times each of `second`; with `triangle`, only up to its own.

    Two rows are taken with four at a time, so that each number is loaded less often.
    """
    out, last = np.empty((len(first) + 1, len(second) + 3), np.float32), len(second) - 1
    for i in range(0, len(first), 2):
        below = min(i + 1, len(first) - 1)
        for j in range(0, below + 1 if triangle else len(second), 4):
            k, m, n = min(j + 1, last), min(j + 2, last), min(j + 3, last)
            a = b = c = d = e = f = g = h = np.float32(0)
            for at in range(first.shape[1]):
                x, y = first[i, at], first[below, at]
                s, t, u, v = second[j, at], second[k, at], second[m, at], second[n, at]
                a, b, c, d = a + x * s, b + x * t, c + x * u, d + x * v
                e, f, g, h = e + y * s, f + y * t, g + y * u, h + y * v
            out[i, j], out[i, j + 1], out[i, j + 2], out[i, j + 3] = a, b, c, d
            out[i + 1, j], out[i + 1, j + 1], out[i + 1, j + 2], out[i + 1, j + 3] = e, f, g, h
    return out[: len(first)]
