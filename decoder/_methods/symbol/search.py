"""Finds what the recovery has to be told: where in a row the code lies, and how blurred it is."""

import numpy as np

from decoder._jit import Floats, Grey, Ints, kernel
from decoder._methods._ean13 import ELEMENTS, MODULES
from decoder._methods._rows import dark_runs, is_set_apart
from decoder._methods.symbol.dictionary import BLURS
from decoder._methods.symbol.recovery import NO_FIT, recover, sample

# Shares of a row's range below which a pixel is black. The first is the paper's; blur lifts thin
# bars above it, and so does a dark background.
_BLACK = (0.35, 0.55, 0.75)
# A code has 30 bars. Blur joins or hides some, and noise splits a few.
_FEWEST_BARS, _MOST_BARS = 16, (ELEMENTS + 1) // 2 + 2
# Light modules asked for at each end, and those allowed within: a hidden bar joins two spaces.
_QUIET, _WIDEST_SPACE = 4.5, 7.0
# A quiet zone is this many times the widest space, which keeps parts of a code from counting.
_STANDS_OUT = 1.25
# The most spans taken from one row.
_MAX_SPANS = 8
# The moves, in modules, by which the ends and the middle are brought into place.
_STEPS = (0.6, 0.3, 0.15)
_MOVES_A_STEP = 3
# The residual at which finer moves are not worth making.
_HOPELESS = 0.18
_BLUR_COUNT = len(BLURS)


@kernel
def find_spans(row: Grey) -> Ints:
    """[span, 2]: from the first black pixel to after the last, of runs that could be one code."""
    lowest, highest = 255, 0
    for x in range(len(row)):
        lowest, highest = min(lowest, row[x]), max(highest, row[x])
    spans, count = np.empty((_MAX_SPANS, 2), np.int32), 0
    for share in _BLACK:
        runs = dark_runs(row, int(lowest + share * (highest - lowest)))
        for first in range(len(runs)):
            widest = 0
            for last in range(first + 1, min(first + _MOST_BARS, len(runs))):
                widest = max(widest, runs[last, 0] - runs[last - 1, 1])
                start, end = runs[first, 0], runs[last, 1]
                space = widest * MODULES / (end - start)
                if (
                    last - first + 1 >= _FEWEST_BARS
                    and end - start >= MODULES
                    and space <= _WIDEST_SPACE
                    and count < _MAX_SPANS
                    and is_set_apart(runs, first, last, max(_QUIET, _STANDS_OUT * space))
                    and _is_new(spans[:count], start, end)
                ):
                    spans[count, 0], spans[count, 1] = start, end
                    count += 1
    return spans[:count]


@kernel
def _is_new(spans: Ints, start: int, end: int) -> bool:
    """Whether no span has both its ends within a module of these."""
    near = 0
    for at in range(len(spans)):
        near += max(abs(spans[at, 0] - start), abs(spans[at, 1] - end)) * MODULES <= end - start
    return near == 0


@kernel
def estimate_blur(signal: Floats) -> tuple[int, float]:
    """The blur whose dictionary leaves the least residual, and that residual."""
    best, least = 0, NO_FIT
    for blur in range(_BLUR_COUNT):
        residual = recover(signal, blur)[1]
        if residual < least:
            best, least = blur, residual
    return best, least


@kernel
def align(row: Grey, start: float, end: float, blur: int) -> tuple[float, float, float]:
    """The start, end and bend near the given ones that leave the least residual."""
    place = np.array((start, end, 0.0))
    least = recover(sample(row, start, end, 0.0), blur)[1]
    for step in _STEPS:
        for which in (2, 0, 1):
            move = step * abs(end - start) / MODULES
            for _ in range(2):
                for _ in range(_MOVES_A_STEP):
                    place[which] += move
                    residual = recover(sample(row, place[0], place[1], place[2]), blur)[1]
                    if residual >= least:
                        place[which] -= move
                        break
                    least = residual
                move = -move
        if least > _HOPELESS:
            break
    return place[0], place[1], place[2]
