"""A symbol as a row of cells, in the tables that the kernels take.

A cell is a guard or a character. Its content is one of a range of shapes from an alphabet.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, Plain
from decoder._result import Symbology

# In a shape, a digit is an element of so many modules, and this is a wide one.
WIDE = "W"
# A shape opens with a bar, unless it has this in front.
SPACE = "-"
# Columns of an alphabet's `elements`.
SIZE, OPENS_LIGHT, MARK = range(3)


class Content(NamedTuple):
    """What a symbol says."""

    symbology: Symbology
    text: str
    gtin: str | None


class Proportions(NamedTuple):
    """The width of a wide element and of the gap between characters, in modules."""

    ratio: float = 2.0
    gap: float = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Alphabet:
    """The shapes of a symbology. A start or body shape that ends with a bar is followed by a gap.

    Searches start from the `proportions`, and a fit frees them. The `marked` shapes are those of an
    EAN's number set B.
    """

    starts: tuple[str, ...] = ()
    body: tuple[str, ...]
    stops: tuple[str, ...]
    proportions: tuple[Proportions, ...] = (Proportions(),)
    marked: range = range(0)

    @cached_property
    def shapes(self) -> tuple[str, ...]:
        """The elements of the starts, the body and the stops."""
        return tuple(shape.lstrip(SPACE) for shape in self.starts + self.body + self.stops)

    @cached_property
    def groups(self) -> Ints:
        """The numbers of the first start, body and stop shapes, then the number of shapes."""
        return np.cumsum([0, len(self.starts), len(self.body), len(self.stops)]).astype(np.int32)

    @cached_property
    def rigid(self) -> bool:
        """Whether every element is a whole number of modules wide."""
        return len(self.proportions) == 1

    @cached_property
    def elements(self) -> Ints:
        """By shape: how many it has, whether the first is a space, and whether it is marked."""
        shapes = enumerate(self.starts + self.body + self.stops)
        rows = [(len(self.shapes[n]), shape[0] == SPACE, n in self.marked) for n, shape in shapes]
        return np.array(rows, np.int32)

    @cached_property
    def sizes(self) -> Ints:
        """The number of elements of each shape."""
        return self.elements[:, SIZE]

    @cached_property
    def terms(self) -> Floats:
        """By shape and edge, three terms whose sum is its place, times 1, the ratio and the gap.

        The last edge is where the next shape starts.
        """
        terms = np.zeros((len(self.shapes), self.sizes.max() + 2, 3), np.float32)
        for number, shape in enumerate(self.shapes):
            for edge, element in enumerate(shape, 1):
                terms[number, edge] = (0, 1, 0) if element == WIDE else (int(element), 0, 0)
            terms[number, len(shape) + 1, 2] = len(shape) % 2 and number < self.groups[2]
        return np.cumsum(terms, 1, np.float32)

    @cached_property
    def places(self) -> Floats:
        """By proportions, shape and edge, its place in modules."""
        return np.array([self.terms @ (1, *each) for each in self.proportions], np.float32)


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """The cells of a symbol, from its first bar to its last.

    Attributes:
        ranges: For each cell, its first shape and its number of shapes.
        spell: What some shapes say, or None if that is invalid or may not be reported.
        check: The check passes one symbol in so many.
        quiet: The modules of paper at each end that tell it from a part of a longer symbol.
        marks: Each allowed choice of the cells whose shapes are marked, as bits.
    """

    symbology: Symbology | None
    alphabet: Alphabet
    ranges: tuple[tuple[int, int], ...]
    spell: Callable[[Sequence[int]], Content | None]
    check: int
    quiet: float
    marks: tuple[int, ...] = (0,)

    @cached_property
    def tables(self) -> Plain:
        """What a fit needs to know of it."""
        cells, marks = np.array(self.ranges, np.int32), np.array(self.marks, np.int32)
        return self.alphabet.terms, self.alphabet.elements, cells, marks

    @cached_property
    def firsts(self) -> Ints:
        """The first shape of each cell."""
        return np.array([first for first, _ in self.ranges], np.int32)

    @cached_property
    def borders(self) -> Floats:
        """The module at which each cell of a rigid symbol starts, then its length."""
        return np.cumsum([0, *self.alphabet.places[0, self.firsts, -1]], dtype=np.float32)

    @cached_property
    def middles(self) -> Floats:
        """The middle of each cell, in modules."""
        return np.asarray((self.borders[:-1] + self.borders[1:]) / 2, np.float32)

    @cached_property
    def border_edges(self) -> Ints:
        """The number of the edge at which each cell starts, then that of the last edge."""
        return np.cumsum([0, *self.alphabet.sizes[self.firsts]]).astype(np.int32)

    @cached_property
    def modules(self) -> int:
        """The length of a rigid symbol."""
        return int(self.borders[-1])

    @cached_property
    def edges(self) -> int:
        """How many edges a sharp picture of a rigid symbol has."""
        return int(self.border_edges[-1]) + 1
