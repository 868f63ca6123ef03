"""The likelihood of each digit, and the joint estimate of them all (sections 3.3 and 3.4)."""

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._methods._ean13 import (
    CHECK_WEIGHTS,
    SETS,
    SYMBOL_MODULES,
    SYMBOL_STARTS,
    SYMBOLS,
    WIDTHS,
    C,
)
from decoder._methods.blade.fixed_edges import IMPOSSIBLE, PLACES

# The fixed edge at which each symbol starts.
_FIRST_EDGES = np.searchsorted(PLACES, SYMBOL_STARTS)
# The lead that the best valid number needs over the second. One module that is plainly a bar in
# one and a space in the other gives about 2.
_MIN_LEAD = 1.25
# The same if the check digit overrules a digit. With less, it mends misprints into other numbers.
_MIN_LEAD_CORRECTED = 2.0
# Digits that may differ from those that are likeliest by themselves.
_MAX_CORRECTED = 1


@kernel
def _integral(running: Floats, x: float) -> float:
    x = min(max(x, 0.0), len(running) - 1.0)
    whole = min(int(x), len(running) - 2)
    return float(running[whole] + (x - whole) * (running[whole + 1] - running[whole]))


@kernel
def likelihoods(strip: Floats, edges: Ints) -> Floats:
    """[symbol, number set, digit]: inner products with the extended patterns.

    Each is divided by its symbol's module, so that the symbols of a curved code count alike.
    """
    running = np.zeros(len(strip) + 1, np.float32)
    for index in range(len(strip)):
        running[index + 1] = running[index] + strip[index]
    products = np.full((SYMBOLS, len(WIDTHS), 10), -IMPOSSIBLE, np.float32)
    for symbol in range(SYMBOLS):
        start, end = edges[_FIRST_EDGES[symbol]], edges[_FIRST_EDGES[symbol] + 1]
        module = (end - start) / SYMBOL_MODULES
        right = symbol >= SYMBOLS // 2
        for number_set in range(C if right else 0, C + 1 if right else C):
            for digit in range(10):
                x, sign = float(start), 1.0 if right else -1.0
                total = sign * (_integral(running, x) - _integral(running, x - module))
                for element in range(5):
                    width = module * (WIDTHS[number_set, digit, element] if element < 4 else 1)
                    sign = -sign
                    total += sign * (_integral(running, x + width) - _integral(running, x))
                    x += width
                products[symbol, number_set, digit] = total / module
    return products


@kernel
def two_best(products: Floats, first: int) -> tuple[Ints, float, float]:
    """The best valid number with one first digit, its likelihood, and that of the second best.

    This is Viterbi's algorithm over the running check sum, with two survivors a state.
    """
    scores = np.full((SYMBOLS + 1, 10, 2), -IMPOSSIBLE)
    choices = np.zeros((SYMBOLS + 1, 10), np.int32)
    scores[0, first, 0] = 0
    for place in range(1, SYMBOLS + 1):
        for state in range(10):
            for digit in range(10):
                after = (state + CHECK_WEIGHTS[place] * digit) % 10
                gain, kept = (
                    products[place - 1, SETS[first, place - 1], digit],
                    scores[place, after],
                )
                for survivor in range(2):
                    score = scores[place - 1, state, survivor] + gain
                    kept[1] = max(kept[1], min(kept[0], score))
                    if score > kept[0]:
                        kept[0], choices[place, after] = score, digit
    digits = np.full(SYMBOLS + 1, first, np.int32)
    state = 0
    for place in range(SYMBOLS, 0, -1):
        digits[place] = choices[place, state]
        state = (state - CHECK_WEIGHTS[place] * digits[place]) % 10
    return digits, scores[SYMBOLS, 0, 0], scores[SYMBOLS, 0, 1]


def joint_estimate(directions: list[Floats]) -> tuple[tuple[int, ...], int, float] | None:
    """The best valid number, its direction, and its lead over the one needed, if it is trusted."""
    rivals = [
        (*two_best(products, first), direction)
        for direction, products in enumerate(directions)
        for first in range(10)
    ]
    rivals.sort(key=lambda rival: -rival[1])
    digits, best, second, direction = rivals[0]
    lead = best - max(second, rivals[1][1])
    individual = directions[direction].reshape(SYMBOLS, -1).argmax(axis=1)
    corrected = np.count_nonzero(individual != 10 * SETS[digits[0]] + digits[1:])
    proof = lead / (_MIN_LEAD_CORRECTED if corrected else _MIN_LEAD)
    if proof <= 1 or corrected > _MAX_CORRECTED:
        return None
    return tuple(digits.tolist()), direction, proof
