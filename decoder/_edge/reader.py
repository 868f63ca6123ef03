"""Lists every code that the edges of one profile spell, in either direction."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decoder._edge.chains import find_chain
from decoder._edge.finder import CENTRES, SHAPES, Matches, Patterns
from decoder._jit import Floats, Ints
from decoder._symbols import tables
from decoder._symbols.chains import Chain
from decoder._symbols.layouts import (
    EAN_13,
    RETAIL,
    RETAIL_LAYOUTS,
    Content,
    Layout,
    code_128_layout,
)

# Quiet zones demanded, in modules. Labels crowd them, and a whole EAN-13 cannot be part of
# something longer. A short code can, so it needs more than the widest space inside one.
_QUIET_LONG, _QUIET_SHORT = 1.5, 5.0

_WIDTHS_128 = np.array(tables.CODE_128_SYMBOLS, np.float32)
PATTERNS = Patterns(
    np.array([np.resize(each.cells, EAN_13.cells.shape) for each in RETAIL_LAYOUTS]),
    np.array([np.resize(each.border_edges, len(EAN_13.cells) + 1) for each in RETAIL_LAYOUTS]),
    np.array(
        [(len(x.cells), _QUIET_LONG if x is EAN_13 else _QUIET_SHORT) for x in RETAIL_LAYOUTS],
        np.float32,
    ),
    RETAIL.widths,
    RETAIL.opens_dark,
    np.ascontiguousarray((_WIDTHS_128[:, :-1] + _WIDTHS_128[:, 1:])[:, :4]),
)


class EdgeRead(NamedTuple):
    """Bars that have a symbol's structure. `content` is None if they fail its check.

    `ends` and the cells' `centres` are in reading order, so they may descend. `error` is the
    worst, in modules.
    """

    content: Content | None
    layout: Layout
    shapes: Ints
    error: float
    ends: tuple[float, float]
    centres: Floats
    light_on_dark: bool


def chains_in(edges: Floats, chain: Chain, quiet: float) -> Iterator[tuple[int, Ints]]:
    """Each run of edges that fits a retail chain: its first edge and its shapes."""
    first = -1
    while len(edges) - first > chain.edges:
        shapes, alphabet = np.empty(len(chain.cells), np.int32), (RETAIL.widths, RETAIL.opens_dark)
        first, _ = find_chain(edges, chain.cells, *alphabet, chain.edges, quiet, first + 1, shapes)
        if first < 0:
            return
        yield first, shapes


def edge_read(matches: Matches, row: int) -> EdgeRead:
    """What one match spells."""
    numbers, measures = matches[0][row], matches[1][row]
    kind, light_on_dark, cells, *shapes = numbers.tolist()
    error, start, end = measures[:CENTRES].tolist()
    layout = RETAIL_LAYOUTS[kind] if kind < len(RETAIL_LAYOUTS) else code_128_layout(cells)
    return EdgeRead(
        layout.spell(shapes[:cells]),
        layout,
        numbers[SHAPES : SHAPES + cells],
        error,
        (start, end),
        measures[CENTRES : CENTRES + cells],
        light_on_dark == 1,
    )
