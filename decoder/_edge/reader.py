"""Lists every code that the edges of one profile spell, in either direction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from decoder import _tables as tables
from decoder._chains import Chain
from decoder._edge.chains import find_chain
from decoder._edge.finder import SHAPES, find_symbols
from decoder._jit import Floats, Ints
from decoder._layouts import EAN_13, RETAIL, RETAIL_LAYOUTS, Content, Layout, code_128_layout

# Quiet zones demanded, in modules. Labels crowd them, and a whole EAN-13 cannot be part of
# something longer. A short code can, so it needs more than the widest space inside one.
_QUIET_LONG, _QUIET_SHORT = 2.5, 5.0

_WIDTHS_128 = np.array(tables.CODE_128_SYMBOLS, np.float32)
_DISTANCES_128 = np.ascontiguousarray((_WIDTHS_128[:, :-1] + _WIDTHS_128[:, 1:])[:, :4])

_CHAINS = np.array([np.resize(each.cells, EAN_13.cells.shape) for each in RETAIL_LAYOUTS])
_SIZES = np.array(
    [
        (len(each.cells), each.edges, _QUIET_LONG if each is EAN_13 else _QUIET_SHORT)
        for each in RETAIL_LAYOUTS
    ],
    np.float32,
)


@dataclass(frozen=True)
class EdgeRead:
    """Bars that have a symbol's structure. `content` is None if they fail its check.

    The `edges` are in reading order, so they may descend. `error` is the worst, in modules.
    """

    content: Content | None
    layout: Layout
    shapes: Ints
    error: float
    edges: Floats
    light_on_dark: bool

    @property
    def ends(self) -> tuple[float, float]:
        """Where the symbol starts and stops."""
        return float(self.edges[0]), float(self.edges[-1])


def chains_in(edges: Floats, chain: Chain, quiet: float) -> Iterator[tuple[int, float, Ints]]:
    """Each run of edges that fits a retail chain: its first edge, worst error and shapes."""
    first = -1
    while len(edges) - first > chain.edges:
        first, error, shapes = find_chain(
            edges, chain.cells, RETAIL.widths, RETAIL.opens_dark, chain.edges, quiet, first + 1
        )
        if first < 0:
            return
        yield first, error, shapes


def read_edges(edges: Floats, levels: Floats) -> list[EdgeRead]:
    """The symbols among a profile's edges, dark on light or the reverse."""
    matches, errors = find_symbols(
        edges, _CHAINS, _SIZES, RETAIL.widths, RETAIL.opens_dark, _DISTANCES_128
    )
    reads = []
    for match, error in zip(matches, errors.tolist(), strict=True):
        way, kind, first, cells = match[:SHAPES].tolist()
        layout = RETAIL_LAYOUTS[kind] if kind < len(RETAIL_LAYOUTS) else code_128_layout(cells)
        shapes, run = match[SHAPES : SHAPES + cells], edges[::way][first : first + layout.edges]
        outside, inside = levels[::way][first : first + 2].tolist()
        reads.append(
            EdgeRead(layout.spell(shapes.tolist()), layout, shapes, error, run, inside > outside)
        )
    return reads
