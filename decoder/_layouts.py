"""The retail symbologies as chains of cells, in the tables that both readers' kernels take.

A cell is a guard or a digit. Its content is one of a range of shapes: 0 to 19 are the digits of
sets A and B, 20 to 29 those of set C, and the rest are guards.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decoder import _tables as tables
from decoder._gs1 import check_digit, expand_upc_e
from decoder._jit import Ints
from decoder._result import Symbology

_SHAPES = (
    *((widths, False) for widths in tables.SET_A + tables.SET_B),
    *((widths, True) for widths in tables.SET_A),
    (tables.SIDE_GUARD, True),
    (tables.CENTRE_GUARD, False),
    (tables.UPC_E_END_GUARD, False),
    (tables.ADDON_GUARD, True),
    (tables.ADDON_SEPARATOR, False),
)
_MOST_ELEMENTS = 6
# One row a shape: the widths of its elements, padded with zeros, and whether the first is a bar.
SHAPE_WIDTHS = np.array([w + (0,) * (_MOST_ELEMENTS - len(w)) for w, _ in _SHAPES], np.int32)
SHAPE_OPENS_DARK = np.array([dark for _, dark in _SHAPES], np.int32)
DIGIT_SHAPES = 30

# Cells, as (first shape, number of shapes).
_A, _A_OR_B, _C = (0, 10), (0, 20), (20, 10)
_SIDE, _CENTRE, _UPC_E_END, _ADDON, _SEPARATOR = ((shape, 1) for shape in range(30, 35))

Reading = tuple[Symbology, str]


@dataclass(frozen=True, eq=False)
class Chain:
    """A run of cells from the first bar of a symbol to its last."""

    ranges: tuple[tuple[int, int], ...]

    @cached_property
    def cells(self) -> Ints:
        """One row a cell: first shape, number of shapes, first module."""
        return np.column_stack([self.ranges, self.borders[:-1]]).astype(np.int32)

    @cached_property
    def borders(self) -> Ints:
        """The module at which each cell starts, then the length of the symbol."""
        widths = [SHAPE_WIDTHS[first].sum() for first, _ in self.ranges]
        return np.cumsum([0, *widths]).astype(np.int32)

    @cached_property
    def modules(self) -> int:
        """The length of the symbol."""
        return int(self.borders[-1])

    @cached_property
    def edges(self) -> int:
        """How many edges a sharp picture of the symbol has."""
        return 1 + sum(len(_SHAPES[first][0]) for first, _ in self.ranges)


def digits_and_sets(shapes: Sequence[int]) -> tuple[str, str]:
    """The digits that a run of shapes spells, and the number set of each."""
    digits = [shape for shape in shapes if shape < DIGIT_SHAPES]
    return "".join(str(s % 10) for s in digits), "".join("ABC"[s // 10] for s in digits)


@dataclass(frozen=True, eq=False)
class Layout(Chain):
    """A main symbol. `implied` maps the number sets of its left digits to digits not drawn."""

    symbology: Symbology
    implied: dict[str, str]

    def _text(self, digits: str, implied: str) -> str:
        if self.symbology is Symbology.UPC_E:
            return implied[0] + digits + implied[1]
        return implied + digits

    def _check_sum(self, text: str) -> int:
        body = expand_upc_e(text) if self.symbology is Symbology.UPC_E else text[:-1]
        return (int(text[-1]) - int(check_digit(body))) % 10

    def spell(self, shapes: Sequence[int]) -> Reading | None:
        """The code that these shapes draw, or None if it is not one that may be reported.

        A UPC-E of number system 1 is never reported: GS1 does not allow it, and it is, bar for
        bar, the left half of an EAN-13.
        """
        digits, sets = digits_and_sets(shapes)
        implied = self.implied.get(sets.rstrip("C"))
        if implied is None or self._check_sum(text := self._text(digits, implied)):
            return None
        if self.symbology is Symbology.UPC_E and text[0] != "0":
            return None
        if self.symbology is Symbology.EAN_13 and text[0] == "0":
            return Symbology.UPC_A, text[1:]
        return self.symbology, text

    @cached_property
    def set_sums(self) -> Ints:
        """What the implied digits add to the check sum, or -1 if the sets are not allowed.

        The index has bit k set when cell k is drawn from set B.
        """
        sums = np.full(1 << 7, -1, np.int32)
        for sets, implied in self.implied.items():
            index = sum(2 << place for place, name in enumerate(sets) if name == "B")
            sums[index] = self._check_sum(self._text("0" * len(self._digit_cells), implied))
        return sums

    @cached_property
    def digit_weights(self) -> Ints:
        """Each cell's weight in the check sum, by the last digit, on which a UPC-E's depend."""
        count, implied = len(self._digit_cells), next(iter(self.implied.values()))

        def check_sum(digits: dict[int, int]) -> int:
            drawn = "".join(str(digits.get(place, 0)) for place in range(count))
            return self._check_sum(self._text(drawn, implied))

        weights = np.zeros((10, len(self.ranges)), np.int32)
        for last in range(10):
            base = check_sum({count - 1: last})
            for place, cell in enumerate(self._digit_cells[:-1]):
                weights[last, cell] = (check_sum({place: 1, count - 1: last}) - base) % 10
            own = (base - check_sum({})) % 10
            weights[last, self._digit_cells[-1]] = next(
                w for w in range(10) if w * last % 10 == own
            )
        return weights

    @cached_property
    def _digit_cells(self) -> list[int]:
        return [cell for cell, (_, count) in enumerate(self.ranges) if count > 1]


EAN_13 = Layout(
    (_SIDE, _A, *[_A_OR_B] * 5, _CENTRE, *[_C] * 6, _SIDE),
    Symbology.EAN_13,
    {sets: str(digit) for digit, sets in enumerate(tables.EAN_13_SETS)},
)
EAN_8 = Layout((_SIDE, *[_A] * 4, _CENTRE, *[_C] * 4, _SIDE), Symbology.EAN_8, {"AAAA": ""})
UPC_E = Layout(
    (_SIDE, *[_A_OR_B] * 6, _UPC_E_END),
    Symbology.UPC_E,
    {tables.upc_e_sets(n, check): f"{n}{check}" for n in (0, 1) for check in range(10)},
)
LAYOUTS = (EAN_13, EAN_8, UPC_E)
ADDONS = tuple(Chain((_ADDON, _A_OR_B, *[_SEPARATOR, _A_OR_B] * more)) for more in (4, 1))
