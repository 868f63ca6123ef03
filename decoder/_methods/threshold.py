"""The plainest reader: one threshold, one row at a time, 95 samples and a table."""

from collections.abc import Callable
from functools import cache

import numpy as np

from decoder._confidence import confidence_of
from decoder._jit import Grey, Ints, kernel
from decoder._methods._ean13 import (
    ELEMENTS,
    FIRST_DIGIT,
    GUARD_BARS,
    GUARD_PLACES,
    MODULES,
    PATTERNS,
    SYMBOL_MODULES,
    SYMBOL_STARTS,
    SYMBOLS,
    B,
    C,
    barcode_of,
    is_valid,
)
from decoder._methods._rows import dark_runs, is_set_apart, outline, rows_outward
from decoder._result import Line, Symbology
from decoder._sighting import Sighting
from decoder._symbols.encode import encode
from decoder._synth import render

# Rows tried before giving up. A tilted code has few that cross all of its bars.
_ROWS = 160
# Light modules asked for at each end: as many as in the widest space within a code.
_QUIET = 4.0
_BARS = (ELEMENTS + 1) // 2
# Every test is passed or failed, so no read is stronger than another.
_CONFIDENCE = confidence_of(1)

# [set, seven modules as bits]: the digit, or -1.
_DIGITS = np.full((3, 2**SYMBOL_MODULES), -1, np.int32)
np.put_along_axis(_DIGITS, PATTERNS @ 2 ** np.arange(SYMBOL_MODULES)[::-1], np.arange(10), axis=1)


@kernel
def otsu(image: Grey) -> int:
    """The highest level of the darker of the two classes that differ most; -1 if all is flat."""
    counts = np.zeros(256, np.int64)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            counts[image[y, x]] += 1
    total = 0.0
    for level in range(256):
        total += level * counts[level]
    dark, dark_total, best, first, last = 0, 0.0, 0.0, -1, -1
    for level in range(255):
        dark += counts[level]
        dark_total += level * counts[level]
        light = image.size - dark
        if counts[level] == 0 and first >= 0 and last == level - 1:
            last = level  # Levels that no pixel has are all as good: take their middle.
        elif dark > 0 and light > 0:
            between = (dark_total / dark - (total - dark_total) / light) ** 2 * dark * light
            if between > best:
                best, first, last = between, level, level
    return (first + last) // 2


@kernel
def spans(row: Grey, level: int) -> Ints:
    """[span, 2]: the first pixel and the end of each group of 30 bars that stands apart."""
    runs = dark_runs(row, level)
    found, count = np.empty((len(runs), 2), np.int32), 0
    for first in range(len(runs) - _BARS + 1):
        last = first + _BARS - 1
        if is_set_apart(runs, first, last, _QUIET):
            found[count, 0], found[count, 1] = runs[first, 0], runs[last, 1]
            count += 1
    return found[:count]


@kernel
def sample_modules(row: Grey, level: int, start: int, end: int) -> Ints:
    """1 where the middle of a module is dark. With `end` before `start` it reads leftwards."""
    modules = np.empty(MODULES, np.int32)
    for module in range(MODULES):
        modules[module] = row[int(start + (end - start) * (module + 0.5) / MODULES)] <= level
    return modules


@kernel
def has_guards(modules: Ints) -> bool:
    wrong = 0
    for at in range(len(GUARD_PLACES)):
        wrong += modules[GUARD_PLACES[at]] != GUARD_BARS[at]
    return wrong == 0


@kernel
def look_up(modules: Ints) -> Ints:
    """The 13 digits, with -1 for each that is in no table."""
    digits, parities = np.empty(SYMBOLS + 1, np.int32), 0
    for symbol in range(SYMBOLS):
        bits = 0
        for module in range(SYMBOL_MODULES):
            bits = 2 * bits + modules[SYMBOL_STARTS[symbol] + module]
        number_set = C
        if symbol < SYMBOLS // 2:
            number_set = int(_DIGITS[B, bits] >= 0)
            parities = 2 * parities + number_set
        digits[symbol + 1] = _DIGITS[number_set, bits]
    digits[0] = FIRST_DIGIT[parities]
    return digits


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """The first code on the way out from the centre row, or else the first that is half read."""
    level, unread = otsu(image), []
    for y in rows_outward(len(image), 0.5, _ROWS):
        for left, right in spans(image[y], level).tolist():
            for start, end in (left, right), (right, left):
                modules = sample_modules(image[y], level, start, end)
                if not has_guards(modules):
                    continue
                line: Line = (start - 0.5, float(y)), (end - 0.5, float(y))
                digits = look_up(modules)
                if np.count_nonzero(digits >= 0) > SYMBOLS // 2:
                    unread.append(line)
                if digits.min() >= 0 and is_valid(digits):
                    corners = outline(image, line)
                    return [Sighting(corners, (line,), barcode_of(digits, _CONFIDENCE, corners))]
        if not keep_going():
            break
    return [Sighting(outline(image, line), (line,), None) for line in unread[:1]]


@cache
def warm_up() -> None:
    survey(render(encode(Symbology.EAN_13, "2001234567893")))
