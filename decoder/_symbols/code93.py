"""Code 93 (AIM USS-93): three bars and three spaces in nine modules, and two check characters."""

from collections.abc import Sequence

from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols import code39
from decoder._symbols.family import Family, values_in
from decoder._symbols.full_ascii import expand
from decoder._symbols.layout import Content

# The four shifts are no characters, so any letters that are none either can stand for them.
_SHIFTS = "abcd"
_CHARACTERS = code39.CHARACTERS + _SHIFTS
_BODY = """
    131112 111213 111312 111411 121113 121212 121311 111114 131211 141111
    211113 211212 211311 221112 221211 231111 112113 112212 112311 122112
    132111 111123 111222 111321 121122 131121 212112 212211 211122 211221
    221121 222111 112122 112221 122121 123111 121131 311112 311211 321111
    112131 113121 211131 121221 312111 311121 122211
"""


def _with_checks(data: Sequence[int]) -> list[int]:
    """Weights count up from the right, and start again after 20 for one check and then 15."""
    values = list(data)
    for period in 20, 15:
        total = sum((at % period + 1) * value for at, value in enumerate(reversed(values)))
        values.append(total % len(_CHARACTERS))
    return values


def _content(start: int, values: Sequence[int], _: Selection) -> Content | None:
    if _with_checks(values[:-2]) != list(values):
        return None
    text = expand("".join(_CHARACTERS[value] for value in values[:-2]), _SHIFTS)
    return Content(Symbology.CODE_93, text, None) if text else None


CODE_93 = Family(
    symbology=Symbology.CODE_93,
    starts=("111141",),
    body=tuple(_BODY.split()),
    stops=("1111411",),
    content=_content,
    values=lambda text: _with_checks(values_in(code39.CHARACTERS, text)),
    check=lambda count, selection: len(_CHARACTERS) ** 2,
)
