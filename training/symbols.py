"""Random symbols, with what the network should say of each of their cells.

No check character is right except by chance, so the network cannot learn to choose by one.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from decoder._jit import Floats, Ints
from decoder._propose import channels
from decoder._result import Symbology
from decoder._symbols.families import FAMILIES
from decoder._symbols.layout import Layout, Proportions
from decoder._symbols.retail import ADDONS, EAN_8, EAN_13, RETAIL, UPC_E

# What the loss leaves out.
UNLABELLED = -100
_SHARES: dict[Layout | Symbology | str, float] = {
    EAN_13: 0.57,
    EAN_8: 0.05,
    UPC_E: 0.05,
    **dict.fromkeys(FAMILIES, 0.03),
    Symbology.CODE_128: 0.06,
    "stripes": 0.1,
    "nothing": 0.05,
}
_ADDON_SHARE = 0.06
_MOST_ELEMENTS = 128

# Some elements' widths in modules, and the part that they are.
_Cell = tuple[tuple[float, ...], int]


class Symbols(NamedTuple):
    """One row a symbol, and one column an element. The first element is a bar.

    Attributes:
        counts: The number of elements. It is 0 for no symbol.
        parts, digits: The labels. A digit's part is its first phase.
        phases: The share of its digit that lies before an element.
    """

    counts: Ints
    widths: Floats
    parts: Ints
    digits: Ints
    phases: Floats


def _shapes(rng: Generator, layout: Layout) -> list[int]:
    return [first + int(rng.integers(count)) for first, count in layout.ranges]


def _retail(rng: Generator, layout: Layout) -> list[_Cell]:
    widths = (tuple(map(int, RETAIL.shapes[shape])) for shape in _shapes(rng, layout))
    return [(each, channels.GUARDS.get(each, channels.SPACE_FIRST)) for each in widths]


def _addon(rng: Generator) -> list[_Cell]:
    cells = _retail(rng, ADDONS[rng.integers(len(ADDONS))])
    return [((rng.uniform(6, 12), *(w for widths, _ in cells for w in widths)), channels.NOTHING)]


def _any_length(rng: Generator, symbology: Symbology) -> list[_Cell]:
    family, cells = FAMILIES[symbology], rng.integers(4, 12) + 2 * (symbology is Symbology.CODE_128)
    proportions = Proportions(
        rng.uniform(1.9, 3.2), rng.uniform(1, 3) if rng.random() < 0.25 else 1
    )
    widths = family.widths(_shapes(rng, family.layout(int(cells))), proportions)
    return [(tuple(widths), channels.FIRST_ANY_LENGTH + channels.ANY_LENGTH.index(symbology))]


def _stripes(rng: Generator) -> list[_Cell]:
    """Bars of any widths, a grille, or bars of up to 8 whole modules, as in a DataBar."""
    widths = 1.6 * np.exp(rng.normal(0, rng.uniform(0.2, 0.9), 2 * rng.integers(4, 40) + 1))
    if rng.random() < 0.3:
        widths = rng.geometric(0.42, len(widths)).clip(1, 8).astype(float)
    period = rng.integers(1, 5) if rng.random() < 0.2 else len(widths)
    return [(tuple(np.resize(widths[:period], len(widths))), channels.NOTHING)]


def _cells(rng: Generator, kind: Layout | Symbology | str) -> list[_Cell]:
    if isinstance(kind, Layout):
        return _retail(rng, kind) + (_addon(rng) if rng.random() < _ADDON_SHARE else [])
    if isinstance(kind, Symbology):
        return _any_length(rng, kind)
    return _stripes(rng) if kind == "stripes" else []


def draw_symbols(rng: Generator, count: int) -> Symbols:
    """So many symbols of all kinds, half of them backwards."""
    shape, kinds = (count, _MOST_ELEMENTS), list(_SHARES)
    symbols = Symbols(
        np.zeros(count, np.int32),
        np.zeros(shape, np.float32),
        np.zeros(shape, np.int32),
        np.full(shape, UNLABELLED, np.int32),
        np.zeros(shape, np.float32),
    )
    for row, kind in enumerate(rng.choice(len(kinds), count, p=list(_SHARES.values()))):
        way, at = (-1) ** row, 0
        for forwards, part in _cells(rng, kinds[kind])[::way]:
            widths, elements = forwards[::way], slice(at, at + len(forwards))
            symbols.widths[row, elements], symbols.parts[row, elements] = widths, part
            if part == channels.SPACE_FIRST:
                symbols.parts[row, elements] = part if at % 2 else channels.BAR_FIRST
                symbols.digits[row, elements] = channels.DIGITS.index(widths)
                symbols.phases[row, elements] = [sum(widths[:k]) / 7 for k in range(4)]
            symbols.counts[row] = at = elements.stop
    return symbols
