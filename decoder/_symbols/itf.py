"""Interleaved 2 of 5 (ISO/IEC 16390): a shape has one digit in its bars and one in its spaces."""

from collections.abc import Sequence
from string import digits

from decoder._result import Symbology
from decoder._selection import ITF_LENGTHS, Selection
from decoder._symbols.family import Family, interleaved, values_in
from decoder._symbols.gs1 import GTIN_DIGITS, check_digit
from decoder._symbols.layout import Content, Proportions

TWO_OF_FIVE = (
    "11WW1", "W111W", "1W11W", "WW111", "11W1W", "W1W11", "1WW11", "111WW", "W11W1", "1W1W1",
)  # fmt: skip


def _content(start: int, values: Sequence[int], selection: Selection) -> Content | None:
    text = "".join(f"{value:02}" for value in values)
    if len(text) < ITF_LENGTHS[0] or selection.itf_length not in (0, len(text)):
        return None
    if len(text) != GTIN_DIGITS:
        return Content(Symbology.ITF, text, None)
    return Content(Symbology.ITF, text, text) if check_digit(text[:-1]) == text[-1] else None


def _values(text: str) -> list[int]:
    each = values_in(digits, text)
    return [10 * first + second for first, second in zip(each[::2], each[1::2], strict=True)]


ITF = Family(
    symbology=Symbology.ITF,
    starts=("1111",),
    body=tuple(interleaved(bars, spaces) for bars in TWO_OF_FIVE for spaces in TWO_OF_FIVE),
    stops=("W11",),
    proportions=(Proportions(2.0), Proportions(2.45), Proportions(3.0)),
    content=_content,
    values=_values,
    check=lambda count, selection: 10 if 2 * count == GTIN_DIGITS else 1,
    quiet=5.0,  # Any part of one may look whole, and its widest space has over 3 modules.
)
