"""The symbols that are read: their cells, which contents are valid, and what those spell."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from decoder._jit import Ints
from decoder._result import Symbology
from decoder._symbols import tables
from decoder._symbols.chains import Alphabet, Chain
from decoder._symbols.code128_text import code_128_text
from decoder._symbols.gs1 import expand_upc_e, gtin_in_element_string, gtin_of

# Shapes 0 to 19 are the digits of sets A and B, and 20 to 29 those of set C.
RETAIL = Alphabet(
    (
        *((widths, False) for widths in tables.SET_A + tables.SET_B),
        *((widths, True) for widths in tables.SET_A),
        (tables.SIDE_GUARD, True),
        (tables.CENTRE_GUARD, False),
        (tables.UPC_E_END_GUARD, False),
        (tables.ADDON_GUARD, True),
        (tables.ADDON_SEPARATOR, False),
        ((1,), False),
    ),
    characters=30,
)
_DIGIT_OF = bytes.maketrans(bytes(range(30)), b"0123456789" * 3)
_SET_OF = bytes.maketrans(bytes(range(30)), b"A" * 10 + b"B" * 10 + b"C" * 10)
_GUARDS = bytes(range(RETAIL.characters, len(RETAIL.shapes)))
_IN_SET_B = (np.arange(len(RETAIL.shapes)) // 10 == 1).astype(np.int32)
_A, _A_OR_B, _C = (0, 10), (0, 20), (20, 10)
_SIDE, _CENTRE, _UPC_E_END, _ADDON, _SEPARATOR, _BLANK = ((shape, 1) for shape in range(30, 36))

# A Code 128 shape's number is its value.
CODE_128 = Alphabet(
    (
        *((widths, True) for widths in tables.CODE_128_SYMBOLS[: tables.STOP]),
        ((*tables.CODE_128_SYMBOLS[tables.STOP], tables.CODE_128_CLOSING_BAR), True),
    ),
    characters=tables.STOP,
)


class Content(NamedTuple):
    """What a symbol says."""

    symbology: Symbology
    text: str
    gtin: str | None


class CheckRule(NamedTuple):
    """A symbol is valid if its cells' terms and its mark term add up to a multiple of `modulus`.

    Attributes:
        terms: By the last character's shape (a UPC-E's weights depend on it), cell and shape.
        marks: For each shape, 1 if it is of set B.
        mark_terms: By the bits of the cells that are marked; -1 where those are not allowed.
    """

    terms: Ints
    marks: Ints
    mark_terms: Ints
    modulus: int


@dataclass(frozen=True, eq=False)
class Layout(Chain, ABC):
    """A chain that ends in a guard, and of whose contents only some are valid."""

    @abstractmethod
    def spell(self, shapes: Sequence[int]) -> Content | None:
        """What these shapes say, or None if it is not something that may be reported."""

    @property
    @abstractmethod
    def check_rule(self) -> CheckRule:
        """The test of validity, as tables."""


def digits_and_sets(shapes: Sequence[int]) -> tuple[str, str]:
    """The digits that a run of retail shapes spells, and the number set of each."""
    run = bytes(shapes)
    return run.translate(_DIGIT_OF, _GUARDS).decode(), run.translate(_SET_OF, _GUARDS).decode()


@dataclass(frozen=True, eq=False)
class _Retail(Layout):
    """`implied` maps the number sets of the left digits to the digits that are not drawn."""

    symbology: Symbology
    implied: dict[str, str]

    def _text(self, digits: str, implied: str) -> str:
        if self.symbology is Symbology.UPC_E:
            return implied[0] + digits + implied[1]
        return implied + digits

    def _check_sum(self, text: str) -> int:
        body = expand_upc_e(text) if self.symbology is Symbology.UPC_E else text[:-1]
        # As bytes, since this is on the path of every read: each digit counts ord("0") too much.
        digits = (body + text[-1]).encode()
        tripled, plain = digits[-2::-2], digits[::-2]
        return (3 * sum(tripled) + sum(plain) - ord("0") * (3 * len(tripled) + len(plain))) % 10

    def spell(self, shapes: Sequence[int]) -> Content | None:
        digits, sets = digits_and_sets(shapes)
        implied = self.implied.get(sets.rstrip("C"))
        if implied is None or self._check_sum(text := self._text(digits, implied)):
            return None
        symbology = self.symbology
        # GS1 does not allow a UPC-E of number system 1, which is an EAN-13's left half bar for bar.
        if symbology is Symbology.UPC_E and text[0] != "0":
            return None
        if symbology is Symbology.EAN_13 and text[0] == "0":
            symbology, text = Symbology.UPC_A, text[1:]
        return Content(symbology, text, gtin_of(symbology, text))

    @cached_property
    def check_rule(self) -> CheckRule:
        cells = [cell for cell, (_, count) in enumerate(self.ranges) if count > 1]

        def check_sum(digits: dict[int, int], implied: str = "") -> int:
            drawn = "".join(str(digits.get(cell, 0)) for cell in cells)
            return self._check_sum(self._text(drawn, implied or min(self.implied.values())))

        shapes = np.arange(len(RETAIL.shapes))
        terms = np.zeros((RETAIL.characters, len(self.ranges), len(shapes)), np.int32)
        for last in range(10):
            base = check_sum({cells[-1]: last})
            terms[last::10, cells[-1]] = (base - check_sum({})) % 10
            for cell in cells[:-1]:
                terms[last::10, cell] = (check_sum({cell: 1, cells[-1]: last}) - base) * shapes % 10
        mark_terms = np.full(1 << 7, -1, np.int32)
        for sets, implied in self.implied.items():
            bits = sum(2 << place for place, name in enumerate(sets) if name == "B")
            mark_terms[bits] = check_sum({}, implied)
        return CheckRule(terms, _IN_SET_B, mark_terms, 10)


@dataclass(frozen=True, eq=False)
class _Code128(Layout):
    def spell(self, shapes: Sequence[int]) -> Content | None:
        *values, check, _ = shapes
        total = sum(max(place, 1) * value for place, value in enumerate(values))
        if total % tables.CODE_128_MODULUS != check:
            return None
        text, gs1 = code_128_text(values)
        gtin = gtin_in_element_string(text) if gs1 else None
        return Content(Symbology.CODE_128, text, gtin) if text else None

    @cached_property
    def check_rule(self) -> CheckRule:
        weights = [1, *range(1, len(self.ranges) - 2), -1, 0]
        shapes = np.arange(len(CODE_128.shapes), dtype=np.int32)
        terms = np.outer(weights, shapes).astype(np.int32) % tables.CODE_128_MODULUS
        return CheckRule(terms[None], 0 * shapes, np.zeros(1, np.int32), tables.CODE_128_MODULUS)


class Addon(Layout):
    """A supplement, closed by one module of its quiet zone. Its sets are its only check."""

    @cached_property
    def bars(self) -> Chain:
        """From its first bar to its last."""
        return Chain(self.alphabet, self.ranges[:-1])

    def spell(self, shapes: Sequence[int]) -> None:
        """By itself it is not a code."""

    @cached_property
    def check_rule(self) -> CheckRule:
        cells, shapes = range(1, len(self.ranges), 2), np.arange(len(RETAIL.shapes))
        weights, modulus = tables.ADDON_WEIGHTS[len(cells)], len(tables.ADDON_SETS[len(cells)])
        terms = np.zeros((1, len(self.ranges), len(shapes)), np.int32)
        terms[0, 1::2] = np.outer(weights, shapes % 10)
        mark_terms = np.full(2 << cells[-1], -1, np.int32)
        for total, sets in enumerate(tables.ADDON_SETS[len(cells)]):
            bits = sum(1 << cell for cell, name in zip(cells, sets, strict=True) if name == "B")
            mark_terms[bits] = -total % modulus
        return CheckRule(terms, _IN_SET_B, mark_terms, modulus)


@cache
def code_128_layout(cells: int) -> Layout:
    """The Code 128 of this many characters, with start, check and stop counted."""
    ranges = (tables.START_A, 3), *[(0, tables.START_A)] * (cells - 2), (tables.STOP, 1)
    return _Code128(CODE_128, ranges)


EAN_13 = _Retail(
    RETAIL,
    (_SIDE, _A, *[_A_OR_B] * 5, _CENTRE, *[_C] * 6, _SIDE),
    Symbology.EAN_13,
    {sets: str(digit) for digit, sets in enumerate(tables.EAN_13_SETS)},
)
EAN_8 = _Retail(
    RETAIL, (_SIDE, *[_A] * 4, _CENTRE, *[_C] * 4, _SIDE), Symbology.EAN_8, {"AAAA": ""}
)
UPC_E = _Retail(
    RETAIL,
    (_SIDE, *[_A_OR_B] * 6, _UPC_E_END),
    Symbology.UPC_E,
    {tables.upc_e_sets(n, check): f"{n}{check}" for n in (0, 1) for check in range(10)},
)
RETAIL_LAYOUTS: tuple[Layout, ...] = (EAN_13, EAN_8, UPC_E)
ADDONS = tuple(
    Addon(RETAIL, (_ADDON, _A_OR_B, *[_SEPARATOR, _A_OR_B] * more, _BLANK)) for more in (4, 1)
)
