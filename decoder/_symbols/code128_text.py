"""Turns Code 128 symbol values into text: code sets, shifts and function characters."""

import re
from collections.abc import Sequence

from decoder._symbols.tables import START_A

_SHIFT, _FNC1 = 98, 102
_FIRST_FUNCTION = 96
# In set A, value 101 is FNC4 and not a change to set A; in set B the same holds for 100.
_SWITCHES = {99: "C", 100: "B", 101: "A"}
_GROUP_SEPARATOR = "\x1d"
_SIGN = re.compile("[A-Za-z]|[0-9]{2}")


def _character(value: int, code_set: str, extended: bool) -> str:
    code = value - 64 if code_set == "A" and value >= 64 else value + 32
    return chr(code + 128 * extended)


def code_128_text(values: Sequence[int]) -> tuple[str, bool]:
    """The text of a start value and its data values, and whether it is a GS1-128.

    A leading FNC1 only marks GS1 data, and one after a first letter or pair of digits only marks
    that as an application's sign. Any other becomes ASCII 29, the field separator. FNC4 selects
    the upper half of Latin-1. FNC2 and FNC3 are commands to a reader, and are dropped.
    """
    code_set, text = "ABC"[values[0] - START_A], ""
    gs1 = shifted = latched = fnc4 = False
    for place, value in enumerate(values[1:], 1):
        active = "BA"["AB".index(code_set)] if shifted else code_set
        shifted = False
        if value == _FNC1:
            gs1 = gs1 or not text
            text += _GROUP_SEPARATOR if text and not (place == 2 and _SIGN.fullmatch(text)) else ""
        elif active == "C" and value < 100:
            text += f"{value:02}"
        elif value < _FIRST_FUNCTION:
            text += _character(value, active, latched != fnc4)
            fnc4 = False
        elif _SWITCHES.get(value) == active:
            latched, fnc4 = latched != fnc4, not fnc4
        else:
            shifted, code_set = value == _SHIFT, _SWITCHES.get(value, code_set)
    return text, gs1
