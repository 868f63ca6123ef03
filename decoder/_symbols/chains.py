"""A symbol as a chain of cells, in the tables that both readers' kernels take.

A cell is a guard or a character. Its content is one of a range of shapes from an alphabet.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decoder._jit import Floats, Ints
from decoder._symbols.tables import Widths


@dataclass(frozen=True, eq=False)
class Alphabet:
    """Shapes, each as its elements' widths and whether the first is a bar.

    The first `characters` carry data, and are all equally wide. The rest are guards.
    """

    shapes: tuple[tuple[Widths, bool], ...]
    characters: int

    @cached_property
    def widths(self) -> Ints:
        """One row a shape, padded with zeros."""
        most = max(len(widths) for widths, _ in self.shapes)
        return np.array([w + (0,) * (most - len(w)) for w, _ in self.shapes], np.int32)

    @cached_property
    def opens_dark(self) -> Ints:
        """1 for a shape that starts with a bar."""
        return np.array([dark for _, dark in self.shapes], np.int32)

    @cached_property
    def modules(self) -> Ints:
        """The width of each shape."""
        return np.asarray(self.widths.sum(1), np.int32)

    @cached_property
    def ink(self) -> Ints:
        """One row a shape: 1 for each module of a bar, padded with zeros."""
        ink = np.zeros((len(self.shapes), self.modules.max()), np.int32)
        for row, (widths, dark) in zip(ink, self.shapes, strict=True):
            row[: sum(widths)] = np.repeat((np.arange(len(widths)) + dark) % 2, widths)
        return ink


@dataclass(frozen=True, eq=False)
class Chain:
    """The cells from the first bar of a symbol to its last, as (first shape, number of shapes)."""

    alphabet: Alphabet
    ranges: tuple[tuple[int, int], ...]

    @cached_property
    def cells(self) -> Ints:
        """One row a cell: first shape, number of shapes, first module."""
        return np.column_stack([self.ranges, self.borders[:-1]]).astype(np.int32)

    @cached_property
    def borders(self) -> Ints:
        """The module at which each cell starts, then the length of the symbol."""
        widths = [self.alphabet.modules[first] for first, _ in self.ranges]
        return np.cumsum([0, *widths]).astype(np.int32)

    @cached_property
    def middles(self) -> Floats:
        """The middle of each cell, in modules."""
        return np.asarray((self.borders[:-1] + self.borders[1:]) / 2, np.float32)

    @cached_property
    def border_edges(self) -> Ints:
        """The number of the edge at which each cell starts, then that of the last edge."""
        counts = [len(self.alphabet.shapes[first][0]) for first, _ in self.ranges]
        return np.cumsum([0, *counts]).astype(np.int32)

    @cached_property
    def modules(self) -> int:
        """The length of the symbol."""
        return int(self.borders[-1])

    @cached_property
    def edges(self) -> int:
        """How many edges a sharp picture of the symbol has."""
        return int(self.border_edges[-1]) + 1
