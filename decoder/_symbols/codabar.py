"""Codabar (EN 798): four bars and three spaces, two or three of the seven wide."""

from collections.abc import Sequence
from functools import partial

from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols.family import Family, values_in
from decoder._symbols.layout import Content, Proportions

_CHARACTERS = "0123456789-$:/.+"
_BODY = """
    11111WW 1111WW1 111W11W WW11111 11W11W1 W1111W1 1W1111W 1W11W11
    1WW1111 W11W111 111WW11 11WW111 W111W1W W1W111W W1W1W11 11W1W1W
"""
# The letters A to D, of which any may start a symbol and any may stop it. They are not data.
_LETTERS = "11WW1W1", "1W1W11W", "111W1WW", "111WWW1"
# With fewer characters there are so few bars that other things pass for them.
_SHORTEST = 2


def _content(start: int, values: Sequence[int], _: Selection) -> Content | None:
    text = "".join(_CHARACTERS[value] for value in values)
    return Content(Symbology.CODABAR, text, None) if len(text) >= _SHORTEST else None


CODABAR = Family(
    symbology=Symbology.CODABAR,
    starts=_LETTERS,
    body=tuple(_BODY.split()),
    stops=_LETTERS,
    proportions=(Proportions(2.0), Proportions(2.45), Proportions(3.0), Proportions(2.6, 2.4)),
    content=_content,
    values=partial(values_in, _CHARACTERS),
)
