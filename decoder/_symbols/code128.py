"""Code 128 (ISO/IEC 15417): code sets, shifts and function characters, and a check character."""

import re
from collections.abc import Sequence

from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols.family import Family, values_in
from decoder._symbols.gs1 import gtin_in_element_string
from decoder._symbols.layout import Content
from decoder._symbols.tables import (
    CODE_128_CLOSING_BAR,
    CODE_128_MODULUS,
    CODE_128_SYMBOLS,
    START_A,
    STOP,
)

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


def with_check(values: Sequence[int]) -> list[int]:
    """A start value and its data values, and then their check character."""
    total = sum(max(place, 1) * value for place, value in enumerate(values))
    return [*values, total % CODE_128_MODULUS]


def _content(start: int, values: Sequence[int], _: Selection) -> Content | None:
    data = [START_A + start, *values[:-1]]
    if with_check(data)[-1] != values[-1]:
        return None
    text, gs1 = code_128_text(data)
    gtin = gtin_in_element_string(text) if gs1 else None
    return Content(Symbology.CODE_128, text, gtin) if text else None


_SHAPES = tuple("".join(map(str, widths)) for widths in CODE_128_SYMBOLS)
_SET_A = "".join(_character(value, "A", False) for value in range(_FIRST_FUNCTION))

CODE_128 = Family(
    symbology=Symbology.CODE_128,
    starts=_SHAPES[START_A:STOP],
    body=_SHAPES[:START_A],
    stops=(f"{_SHAPES[STOP]}{CODE_128_CLOSING_BAR}",),
    content=_content,
    values=lambda text: with_check([START_A, *values_in(_SET_A, text)])[1:],
    check=lambda count, selection: CODE_128_MODULUS,
)
