"""Code 39 (ISO/IEC 16388): five bars and four spaces, three of the nine wide."""

from collections.abc import Sequence
from functools import partial

from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols.family import Family, interleaved, values_in
from decoder._symbols.full_ascii import expand
from decoder._symbols.itf import TWO_OF_FIVE
from decoder._symbols.layout import Content, Proportions

# In the order of their values.
CHARACTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-. $/+%"
# Four rows of ten share their spaces, and have the bars of the digits 0 to 9. The rest have no
# wide bar.
_ROWS = {"0123456789": "1W11", "JABCDEFGHI": "11W1", "TKLMNOPQRS": "111W", "*UVWXYZ-. ": "W111"}
_SHAPES = {
    character: interleaved(bars, spaces)
    for row, spaces in _ROWS.items()
    for character, bars in zip(row, TWO_OF_FIVE, strict=True)
} | {
    character: interleaved("11111", spaces)
    for character, spaces in {"$": "WWW1", "/": "WW1W", "+": "W1WW", "%": "1WWW"}.items()
}


def _content(start: int, values: Sequence[int], selection: Selection) -> Content | None:
    if selection.code39_check and values:
        *values, check = values
        if sum(values) % len(CHARACTERS) != check:
            return None
    text = "".join(CHARACTERS[value] for value in values)
    if selection.code39_full_ascii:
        text = expand(text, "$%/+") or text
    return Content(Symbology.CODE_39, text, None) if text else None


CODE_39 = Family(
    symbology=Symbology.CODE_39,
    starts=(_SHAPES["*"],),
    body=tuple(_SHAPES[character] for character in CHARACTERS),
    stops=(_SHAPES["*"],),
    proportions=(Proportions(2.0), Proportions(2.45), Proportions(3.0), Proportions(2.6, 2.4)),
    content=_content,
    values=partial(values_in, CHARACTERS),
    check=lambda count, selection: len(CHARACTERS) if selection.code39_check else 1,
)
