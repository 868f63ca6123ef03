"""EAN-13 as the published methods share it: its layout, its tables as arrays, and the result.

A UPC-A is the EAN-13 whose first digit is 0. The twelve drawn digits are called symbols.
"""

from collections.abc import Iterable

import numpy as np

from decoder._result import Barcode, Corners, Symbology
from decoder._symbols.gs1 import check_digit, gtin_of
from decoder._symbols.tables import EAN_13_SETS, SET_A, SET_B

MODULES = 95
# Bars and spaces from the first bar to the last.
ELEMENTS = 59
SYMBOLS = 12
SYMBOL_MODULES = 7
# The first module of each symbol.
SYMBOL_STARTS = np.array([3, 10, 17, 24, 31, 38, 50, 57, 64, 71, 78, 85], np.int32)
# The modules of the three guards, and which of them are bars.
GUARD_PLACES = np.array([0, 1, 2, 45, 46, 47, 48, 49, 92, 93, 94], np.int32)
GUARD_BARS = np.array([1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1], np.int32)

# The number sets. A and B (odd and even, or L and G) make the left half, and C (R) the right.
A, B, C = 0, 1, 2
# [set, digit, element]: widths in modules. A and B open with a space, and C with a bar.
WIDTHS = np.array([SET_A, SET_B, SET_A], np.int32)
# [set, digit, module]: 1 for a bar.
PATTERNS = np.array(
    [
        [np.repeat((1, 0, 1, 0) if number_set == C else (0, 1, 0, 1), row) for row in table]
        for number_set, table in enumerate(WIDTHS)
    ],
    np.int32,
)
# [first digit, symbol]: the number set of each symbol.
SETS = np.array([["ABC".index(name) for name in left + "C" * 6] for left in EAN_13_SETS], np.int32)
# The first digit, or -1, by the left half's sets as six bits: B is 1, and the first symbol highest.
FIRST_DIGIT = np.full(64, -1, np.int32)
FIRST_DIGIT[SETS[:, :6] @ (32, 16, 8, 4, 2, 1)] = range(10)
# The sum of the 13 digits with these weights is a multiple of 10.
CHECK_WEIGHTS = np.array([1, 3] * 6 + [1], np.int32)


def is_valid(digits: Iterable[int]) -> bool:
    """Whether the last of 13 digits is their check digit."""
    text = "".join(map(str, digits))
    return check_digit(text[:-1]) == text[-1]


def barcode_of(digits: Iterable[int], confidence: float, corners: Corners) -> Barcode | None:
    """The code that 13 digits stand for, or None if the last is not their check digit."""
    number = list(digits)
    if not is_valid(number):
        return None
    text = "".join(map(str, number))
    symbology = Symbology.UPC_A if text[0] == "0" else Symbology.EAN_13
    return Barcode(
        text=text.removeprefix("0"),
        symbology=symbology,
        gtin=gtin_of(symbology, text),
        addon=None,
        confidence=float(confidence),
        corners=corners,
    )
