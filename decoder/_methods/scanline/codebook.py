"""From the bars between three guards to digits: rectification, and correlation with a codebook."""

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._methods._ean13 import (
    MODULES,
    PATTERNS,
    SETS,
    SYMBOL_MODULES,
    SYMBOL_STARTS,
    SYMBOLS,
    C,
)
from decoder._methods.scanline.bars import Doubles

# The paper's bins to a module.
BINS = 16
_SYMBOL_BINS = SYMBOL_MODULES * BINS
# [set, digit, bin]: 1 for a bar and -1 for a space.
_CODEBOOK = np.repeat(2 * PATTERNS - 1, BINS, axis=2).astype(np.float32)
# The middles of the three guards, in modules from the code's start.
_START, _CENTRE, _END = 1.5, MODULES / 2, MODULES - 1.5


@kernel
def _middle(centres: Doubles, first: int) -> float:
    return float(centres[first] + centres[first + 1] + centres[first + 2]) / 3


@kernel
def rectify(centres: Doubles, widths: Doubles, guards: Ints) -> Floats:
    """The elements drawn on an even scale, through the parabola that puts the guards in place.

    A bin is 1 in a bar, -1 in a space, and 0 in the grey between them.
    """
    start, centre = _middle(centres, guards[0]), _middle(centres, guards[1])
    end = _middle(centres, guards[2])
    slope = (_CENTRE - _START) / (centre - start)
    bend = ((_END - _CENTRE) / (end - centre) - slope) / (end - start)
    bins = np.zeros(MODULES * BINS, np.float32)
    for element in range(guards[0], guards[2] + 3):
        x = centres[element]
        place = _START + (x - start) * (slope + bend * (x - centre))
        half = widths[element] * (slope + bend * (2 * x - start - centre)) / 2
        first, last = round((place - half) * BINS), round((place + half) * BINS)
        for at in range(max(first, 0), min(last, len(bins))):
            bins[at] = 1 - 2 * (element % 2)
    return bins


@kernel
def correlate(bins: Floats) -> Floats:
    """[symbol, set, digit]: from -1 to 1, how well each entry of the codebook matches."""
    scores = np.empty((SYMBOLS, len(_CODEBOOK), 10), np.float32)
    for symbol in range(SYMBOLS):
        seen = bins[SYMBOL_STARTS[symbol] * BINS :]
        for number_set in range(len(_CODEBOOK)):
            for digit in range(10):
                total = np.float32(0)
                for at in range(_SYMBOL_BINS):
                    total += seen[at] * _CODEBOOK[number_set, digit, at]
                scores[symbol, number_set, digit] = total / _SYMBOL_BINS
    return scores


@kernel
def _best_digit(scores: Floats) -> tuple[int, float, float]:
    """The digit with the highest of ten scores, that score, and its lead over the next."""
    best, top, second = 0, -1.0, -1.0
    for digit in range(10):
        second = max(second, min(top, scores[digit]))
        if scores[digit] > top:
            best, top = digit, scores[digit]
    return best, top, top - second


@kernel
def right_half_score(scores: Floats) -> float:
    """How well the second half matches set C, which tells the direction of reading."""
    total = 0.0
    for symbol in range(SYMBOLS // 2, SYMBOLS):
        total += _best_digit(scores[symbol, C])[1]
    return total


@kernel
def match(scores: Floats) -> tuple[Ints, float, float]:
    """The 13 digits whose sets match best, their mean correlation, and the least lead of any."""
    best, top, top_lead = np.zeros(SYMBOLS + 1, np.int32), -1.0, 0.0
    for first in range(10):
        digits, total, least = np.full(SYMBOLS + 1, first, np.int32), 0.0, 2.0
        for symbol in range(SYMBOLS):
            digits[symbol + 1], score, lead = _best_digit(scores[symbol, SETS[first, symbol]])
            total, least = total + score, min(least, lead)
        if total / SYMBOLS > top:
            best, top, top_lead = digits, total / SYMBOLS, least
    return best, top, top_lead
