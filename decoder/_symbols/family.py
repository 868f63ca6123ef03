"""A symbology of any length, as a table of element widths and the rules for its text.

A symbol is a start shape, body shapes and a stop shape. Each shape begins with a bar. One that also
ends with a bar is followed by a gap, unless it is the last.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints
from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols.layouts import Content

# In a shape, a digit is an element of so many modules, and this is a wide one.
WIDE = "W"
# An edge's place is the sum of these three terms, times 1, the ratio and the gap.
FIXED, RATIO, GAP = range(3)


class Proportions(NamedTuple):
    """The width of a wide element and of the gap between characters, in modules."""

    ratio: float
    gap: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapeTable:
    """The shapes of a symbology. Searches start from its `proportions`, and a fit frees them."""

    starts: tuple[str, ...]
    body: tuple[str, ...]
    stops: tuple[str, ...]
    proportions: tuple[Proportions, ...]

    @cached_property
    def shapes(self) -> tuple[str, ...]:
        """The starts, the body and the stops."""
        return self.starts + self.body + self.stops

    @cached_property
    def groups(self) -> Ints:
        """The numbers of the first start, body and stop shapes, then the number of shapes."""
        return np.cumsum([0, len(self.starts), len(self.body), len(self.stops)]).astype(np.int32)

    @cached_property
    def sizes(self) -> Ints:
        """The number of elements of each shape."""
        return np.array([len(shape) for shape in self.shapes], np.int32)

    @cached_property
    def terms(self) -> Floats:
        """By shape and edge, the terms of its place. The last is where the next shape starts."""
        terms = np.zeros((len(self.shapes), self.sizes.max() + 2, 3), np.float32)
        for number, shape in enumerate(self.shapes):
            for edge, element in enumerate(shape, 1):
                terms[number, edge] = (0, 1, 0) if element == WIDE else (int(element), 0, 0)
            terms[number, len(shape) + 1, GAP] = len(shape) % 2 and number < self.groups[2]
        return np.cumsum(terms, 1, np.float32)

    @cached_property
    def places(self) -> Floats:
        """By proportions, shape and edge, its place in modules."""
        return np.array([self.terms @ (1, *each) for each in self.proportions], np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(ShapeTable):
    """One symbology.

    Attributes:
        content: What the values of the body shapes say, or None if they may not be reported.
        values: The reverse, for drawing.
        lead: The least lead that proves a character. The more freely other bars can be read as
            this symbology, the higher it is.
        checked: True if the symbol has check characters that every symbol must have.
        delimited: True if its start and stop cannot be taken for a part of its body.
    """

    symbology: Symbology
    content: Callable[[Sequence[int], Selection], Content | None]
    values: Callable[[str], list[int]]
    lead: float
    checked: bool = False
    delimited: bool = True

    def spell(self, shapes: Sequence[int], selection: Selection) -> Content | None:
        """What a whole symbol says, or None if it may not be reported."""
        return self.content([shape - len(self.starts) for shape in shapes[1:-1]], selection)

    def widths(self, text: str, proportions: Proportions) -> list[float]:
        """The bars and spaces that spell a text, in modules."""
        shapes = self.starts[0], *(self.body[value] for value in self.values(text)), self.stops[0]
        widths: list[float] = []
        for shape in shapes:
            widths += [proportions.gap] * (len(widths) % 2)
            widths += [proportions.ratio if each == WIDE else int(each) for each in shape]
        return widths


def interleaved(bars: str, spaces: str) -> str:
    """A shape from its bars and the spaces that follow them."""
    return "".join(bar + spaces[at : at + 1] for at, bar in enumerate(bars))


def values_in(characters: str, text: str) -> list[int]:
    """The place of each character of a text among a symbology's."""
    if not text or set(text) - set(characters):
        raise ValueError(f"{text!r} must be one or more of {characters!r}")
    return [characters.index(character) for character in text]
