"""Runs every matcher over the edges of a profile, in both directions."""

import numpy as np

from decoder._edge.chains import find_chain
from decoder._edge.code128 import find_code_128
from decoder._jit import Floats, Ints, kernel

# A profile crosses few symbols.
_MOST = 6
# Columns of a match, which its shapes follow.
WAY, KIND, FIRST, CELLS, SHAPES = range(5)


@kernel
def find_symbols(
    edges: Floats, chains: Ints, sizes: Floats, widths: Ints, dark: Ints, distances: Floats
) -> tuple[Ints, Floats]:
    """One row for each match, and its worst error.

    `chains` holds the padded cells of each retail kind, and `sizes` its cells, edges and quiet
    zone. The kind after those is Code 128. Going backwards, `FIRST` counts from the last edge.
    """
    matches = np.empty((_MOST, SHAPES + max(chains.shape[1], len(edges) // 6 + 1)), np.int32)
    errors, found = np.empty(_MOST, np.float32), 0
    for way in (1, -1):
        run = edges if way > 0 else -edges[::-1]
        for kind in range(len(chains) + 1):
            first = -1
            while found < _MOST:
                if kind < len(chains):
                    cells, count = chains[kind, : int(sizes[kind, 0])], int(sizes[kind, 1])
                    first, error, shapes = find_chain(
                        run, cells, widths, dark, count, float(sizes[kind, 2]), first + 1
                    )
                else:
                    first, error, shapes = find_code_128(run, distances, first + 1)
                if first < 0:
                    break
                match, errors[found], found = matches[found], error, found + 1
                match[WAY], match[KIND], match[FIRST], match[CELLS] = way, kind, first, len(shapes)
                for cell in range(len(shapes)):
                    match[SHAPES + cell] = shapes[cell]
    return matches[:found], errors[:found]
