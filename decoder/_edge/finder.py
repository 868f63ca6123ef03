"""Runs every matcher over the edges of a profile, in both directions."""

from typing import NamedTuple

import numpy as np

from decoder._edge.chains import find_chain
from decoder._edge.code128 import ELEMENTS, find_code_128
from decoder._jit import Floats, Ints, kernel, leaf

# Columns of a match's whole numbers, which its shapes follow. The last kind is Code 128.
KIND, LIGHT_ON_DARK, CELLS, SHAPES = range(4)
# Columns of its measures, which its cells' centres follow. The error is its worst, in modules.
ERROR, START, END, CENTRES = range(4)

Matches = tuple[Ints, Floats]


class Patterns(NamedTuple):
    """What the matchers look for.

    Attributes:
        chains, borders: For each retail kind, padded, its cells and the edges at which they start.
        sizes: For each retail kind, its number of cells and its quiet zone.
        widths, dark: The retail alphabet.
        distances: For each Code 128 character, the distances between similar edges.
    """

    chains: Ints
    borders: Ints
    sizes: Floats
    widths: Ints
    dark: Ints
    distances: Floats


@kernel
def room_for_matches(edges: int, patterns: Patterns, most: int) -> Matches:
    """Tables for the `most` symbols that may be found among this many edges."""
    cells = max(patterns.chains.shape[1], edges // ELEMENTS + 1)
    return np.empty((most, SHAPES + cells), np.int32), np.empty((most, CENTRES + cells), np.float32)


@leaf
def _next_match(
    run: Floats, patterns: Patterns, kind: int, start: int, shapes: Ints
) -> tuple[int, float, int]:
    """Fill in the shapes. Gives the first edge (-1 if there is no match), error and cells."""
    p = patterns
    if kind == len(p.chains):
        return find_code_128(run, p.distances, start, shapes)
    cells, quiet = int(p.sizes[kind, 0]), float(p.sizes[kind, 1])
    chain, count = p.chains[kind, :cells], p.borders[kind, cells] + 1
    first, error = find_chain(run, chain, p.widths, p.dark, count, quiet, start, shapes)
    return first, error, cells


@leaf
def _place(run: Floats, way: int, patterns: Patterns, kind: int, cells: int, out: Floats) -> None:
    """Fill in the ends and the cells' centres of a match that starts the run."""
    out[START] = out[END] = way * run[0]
    for cell in range(1, cells + 1):
        if kind < len(patterns.chains):
            border = way * run[patterns.borders[kind, cell]]
        else:
            border = way * run[ELEMENTS * cell + (cell == cells)]
        out[CENTRES + cell - 1], out[END] = (out[END] + border) / 2, border


@kernel
def find_symbols(
    edges: Floats, levels: Floats, patterns: Patterns, matches: Matches, found: int
) -> int:
    """Add matches to the `found` that there are, while there is room. Gives their new number."""
    (numbers, measures), run = matches, np.empty_like(edges)
    for way in (1, -1):
        for at in range(len(run)):
            run[at] = edges[at] if way > 0 else -edges[-1 - at]
        for kind in range(len(patterns.chains) + 1):
            first = -1
            while found < len(numbers):
                match = numbers[found]
                first, error, cells = _next_match(run, patterns, kind, first + 1, match[SHAPES:])
                if first < 0:
                    break
                outside = first if way > 0 else len(edges) - first
                match[KIND], match[CELLS], measures[found, ERROR] = kind, cells, error
                match[LIGHT_ON_DARK] = levels[outside + way] > levels[outside]
                _place(run[first:], way, patterns, kind, cells, measures[found])
                found += 1
    return found
