"""From the borders to the number, by correlation with each digit's waveform (section 5.3.5)."""

import numpy as np

from decoder._jit import Floats, kernel
from decoder._methods._ean13 import CHECK_WEIGHTS, SETS, SYMBOL_MODULES, SYMBOLS, WIDTHS

# The border at which each symbol's division starts.
_DIVISIONS = np.array([*range(3, 27, 4), *range(32, 56, 4)])
# [set, digit, border]: where a digit's waveform changes sign, as shares of its width.
_CHANGES = (WIDTHS.cumsum(axis=2) / SYMBOL_MODULES).astype(np.float32)
# What a division's correlation loses by one wrong module.
MODULE = 2 / SYMBOL_MODULES
# The least correlation of any division: less than a module and a half is wrong.
_MIN_CORRELATION = 1 - 1.5 * MODULE
# What each digit must lead the next best of its set by, so that the check digit decides no tie.
MIN_LEAD = 0.25 * MODULE
# The borders of the divisions and of the centre guard, and the modules between them.
_JOINTS = np.array([*range(3, 28, 4), *range(32, 57, 4)])
_SPANS = np.array([SYMBOL_MODULES] * 6 + [5] + [SYMBOL_MODULES] * 6)
# How much a module may change from one division to the next. A bar that is lost in one place and
# invented in another shifts the divisions between them, and most then change by more.
_MAX_STRETCH = 1.25


def is_regular(borders: Floats) -> bool:
    """Whether the borders fall into divisions of like width."""
    modules = np.diff(borders[_JOINTS]) / _SPANS
    before, after = modules[:-1], modules[1:]
    return bool((np.maximum(before, after) < _MAX_STRETCH * np.minimum(before, after)).all())


@kernel
def correlations(borders: Floats) -> Floats:
    """[symbol, number set, digit]: the mean product of two waveforms of +1 and -1."""
    found = np.empty((SYMBOLS, len(WIDTHS), 10), np.float32)
    for symbol in range(SYMBOLS):
        division = borders[_DIVISIONS[symbol] :]
        width = max(division[4] - division[0], 1e-3)
        for number_set in range(len(WIDTHS)):
            for digit in range(10):
                total = x = 0.0
                seen = ideal = 0
                while seen < 4 and ideal < 4:
                    border = (division[seen + 1] - division[0]) / width
                    change = _CHANGES[number_set, digit, ideal]
                    total += (min(border, change) - x) * (1 - 2 * ((seen + ideal) % 2))
                    x = min(border, change)
                    seen, ideal = seen + (border <= change), ideal + (border > change)
                found[symbol, number_set, digit] = total
    return found


def without_ink_spread(borders: Floats) -> Floats:
    """The borders with every bar narrowed by what the guards' bars are wider than their spaces."""
    widths = np.diff(borders)
    spread = (widths[[0, 2, 28, 30, 56, 58]].mean() - widths[[1, 27, 29, 31, 57]].mean()) / 2
    return np.asarray(borders + np.resize([spread / 2, -spread / 2], len(borders)), np.float32)


def match(borders: Floats) -> tuple[tuple[int, ...], bool, float] | None:
    """The number, whether it runs backwards, and by how much its weakest digit leads.

    Each first digit gives a candidate in each direction. The one that correlates best must be one
    whose check digit holds.
    """
    both = np.array([correlations(borders), correlations(-borders[::-1])])
    # [direction, first digit, symbol, digit]
    candidates = both[:, np.arange(SYMBOLS), SETS]
    totals = candidates.max(axis=3).sum(axis=2)
    backwards, first = divmod(int(totals.argmax()), 10)
    chosen = candidates[backwards, first]
    digits = (first, *chosen.argmax(axis=1).tolist())
    second, best = np.sort(chosen)[:, -2:].T
    lead = float((best - second).min())
    if CHECK_WEIGHTS @ digits % 10 or best.min() < _MIN_CORRELATION or lead < MIN_LEAD:
        return None
    return digits, bool(backwards), lead
