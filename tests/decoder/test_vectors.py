"""Vectors give what numpy does, compiled or not."""

import numba
import numpy as np
import pytest

from decoder._jit.vectors import filled, lesser, load, store, total

WIDTH = 24


def arithmetic(values, out):
    first, second = load(values, 1, WIDTH), load(values, 30, WIDTH)
    mixed = filled(0.5, WIDTH)
    mixed += (2 * first - second) / (first * first + 1)
    mixed -= 3 - lesser(first, second) * values[0]
    store(out, 3, mixed)
    return total(mixed)


def test_arithmetic_is_that_of_arrays():
    values, out = np.random.default_rng(0).normal(size=54).astype("f4"), np.zeros(30, np.float32)
    a, b = values[1:25], values[30:]
    expected = 0.5 + (2 * a - b) / (a * a + 1) - 3 + np.minimum(a, b) * values[0]
    summed = numba.njit(arithmetic)(values, out)
    np.testing.assert_allclose(out, np.pad(expected, 3), atol=1e-5)
    assert summed == pytest.approx(expected.sum(), abs=1e-4)


def test_without_compilation_a_run_may_not_leave_its_array():
    with pytest.raises(ValueError, match="reshape"):
        load(np.zeros(30, np.float32), 7, WIDTH)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="only the compiler has types")
@pytest.mark.parametrize(
    "values", [np.zeros(60), np.zeros(120, "f4")[::2], np.zeros((2, 60), "f4")]
)
def test_only_a_contiguous_run_of_float32_is_compiled(values):
    with pytest.raises(numba.TypingError):
        numba.njit(lambda values: total(load(values, 0, WIDTH)))(values)
