"""Guesses at the whole of a code that was located only in pieces.

Heavy blur leaves stretches of a code with no direction, and the pieces between them are too short.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from decoder._locate.regions import Region

# Pieces of one code differ in direction by less than this...
_ALIGNED = math.cos(math.radians(10))
# ...and the gap between them is at most this many times their lengths together.
_WIDEST_GAP = 1.0


def joined(pieces: Sequence[Region]) -> Iterator[Region]:
    """A region over each two pieces of one scale that lie in line."""
    for own, other in combinations(pieces, 2):
        alignment = own.normal_x * other.normal_x + own.normal_y * other.normal_y
        if own.level != other.level or abs(alignment) < _ALIGNED:
            continue
        u, v = own._replace(shear=0.0).place(other.x, other.y)
        lengths = own.half_length + other.half_length
        in_line = abs(v) < max(own.half_height, other.half_height)
        if in_line and lengths / 2 < abs(u) < (1 + 2 * _WIDEST_GAP) * lengths:
            first = min(-own.half_length, u - other.half_length)
            last = max(own.half_length, u + other.half_length)
            yield _spanning(own, first, last)._replace(
                half_height=(own.half_height + other.half_height) / 2
            )


def doubled(piece: Region) -> Iterator[Region]:
    """A piece, taken for the one half of a code and then for the other."""
    yield _spanning(piece, -piece.half_length, 3 * piece.half_length)
    yield _spanning(piece, -3 * piece.half_length, piece.half_length)


def _spanning(piece: Region, first: float, last: float) -> Region:
    middle = (first + last) / 2
    x, y = piece.x + middle * piece.normal_x, piece.y + middle * piece.normal_y
    return piece._replace(x=x, y=y, shear=0.0, half_length=(last - first) / 2)
