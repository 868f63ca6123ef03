"""Lists every code that the edges of one profile spell, in either direction."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from decoder import _tables as tables
from decoder._code128_text import code_128_text
from decoder._edge.chains import find_chain
from decoder._edge.code128 import find_code_128
from decoder._gs1 import gtin_in_element_string, gtin_of
from decoder._jit import Floats, Ints
from decoder._layouts import (
    EAN_13,
    LAYOUTS,
    SHAPE_OPENS_DARK,
    SHAPE_WIDTHS,
    Chain,
    Layout,
)
from decoder._result import Symbology

# Quiet zones demanded, in modules. Labels crowd them, and a whole EAN-13 cannot be part of
# something longer. A short code can, so it needs more than the widest space inside one.
_QUIET_LONG, _QUIET_SHORT = 2.5, 5.0

_WIDTHS_128 = np.array(tables.CODE_128_SYMBOLS, np.float32)
_DISTANCES_128 = np.ascontiguousarray((_WIDTHS_128[:, :-1] + _WIDTHS_128[:, 1:])[:, :4])


@dataclass(frozen=True)
class EdgeRead:
    """A code found in a profile. Its `edges` are in reading order, so they may descend."""

    symbology: Symbology
    text: str
    gtin: str | None
    error: float
    edges: Floats
    modules: int
    light_on_dark: bool
    layout: Layout | None = None
    shapes: Ints | None = None


def chains_in(edges: Floats, chain: Chain, quiet: float) -> Iterator[tuple[int, float, Ints]]:
    """Each run of edges that fits the chain: its first edge, worst error and shapes."""
    first = -1
    while len(edges) - first > chain.edges:
        first, error, shapes = find_chain(
            edges, chain.cells, SHAPE_WIDTHS, SHAPE_OPENS_DARK, chain.edges, quiet, first + 1
        )
        if first < 0:
            return
        yield first, error, shapes


def _retail(edges: Floats, levels: Floats, way: int) -> Iterator[EdgeRead]:
    for layout in LAYOUTS:
        quiet = _QUIET_LONG if layout is EAN_13 else _QUIET_SHORT
        for first, error, shapes in chains_in(edges, layout, quiet):
            if reading := layout.spell(shapes.tolist()):
                run, light = way * edges[first : first + layout.edges], _rises(levels, first)
                gtin = gtin_of(*reading)
                yield EdgeRead(*reading, gtin, error, run, layout.modules, light, layout, shapes)


def _code_128(edges: Floats, levels: Floats, way: int) -> Iterator[EdgeRead]:
    first = -1
    while True:
        first, error, values = find_code_128(edges, _DISTANCES_128, first + 1)
        if first < 0:
            return
        text, gs1 = code_128_text(values[:-2].tolist())
        if text:
            run = way * edges[first : first + len(values) * _WIDTHS_128.shape[1] + 2]
            gtin = gtin_in_element_string(text) if gs1 else None
            modules = len(values) * tables.CODE_128_MODULES + tables.CODE_128_CLOSING_BAR
            light = _rises(levels, first)
            yield EdgeRead(Symbology.CODE_128, text, gtin, error, run, modules, light)


def _rises(levels: Floats, edge: int) -> bool:
    return bool(levels[edge + 1] > levels[edge])


def read_edges(edges: Floats, levels: Floats) -> list[EdgeRead]:
    """The codes with a right check digit among a profile's edges, dark on light or the reverse."""
    reads: list[EdgeRead] = []
    for way, run, tones in (1, edges, levels), (-1, -edges[::-1], levels[::-1]):
        reads += _retail(run, tones, way)
        reads += _code_128(run, tones, way)
    return reads
