"""Names the symbology of a code that was not read, so that a person can be told what to turn on.

It uses no kernel, since those of a symbology that is off are not compiled.
"""

from collections.abc import Collection
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._result import Barcode, Symbology
from decoder._sighting import Sighting
from decoder._symbols.families import FAMILIES
from decoder._symbols.family import Family

Floats = NDArray[np.float32]
Ints = NDArray[np.int32]

# An element this many times the median ends a run of bars.
_QUIET = 4.5
# A character must be this near to a shape in every distance between similar edges, in modules.
_MAX_ERROR = 0.6
_FEWEST_CHARACTERS = 3


class Hint(NamedTuple):
    """A symbology, and the characters between its start and stop. ITF has two digits in each."""

    symbology: Symbology
    characters: int = 0


def hint_for(sighting: Sighting) -> Hint | None:
    """The optional symbology whose structure these bars have, if they are sharp and unread."""
    if sighting.symbology:
        return Hint(sighting.symbology)
    edges = sighting.edges
    if sighting.code or edges is None or len(edges) < 2:
        return None
    widths = np.diff(edges)
    run = max(np.split(edges, np.flatnonzero(widths > _QUIET * np.median(widths)) + 1), key=len)
    for family in FAMILIES.values():
        for way in run, -run[::-1]:
            if characters := _characters(way, family):
                return Hint(family.symbology, characters)
    return None


def recognised(picture: NDArray[np.uint8], symbologies: Collection[Symbology]) -> list[Barcode]:
    """What zxing-cpp reads at the first try. Without that extra, its types cannot be turned on."""
    if not find_spec("zxingcpp"):
        return []
    from decoder._zxing.contents import codes_in

    try:
        return codes_in(picture, symbologies, try_invert=False, try_downscale=False)
    except ValueError:  # It raises this at some damaged codes.
        return []


def _characters(edges: Floats, family: Family) -> int:
    """How many the edges spell, or 0."""
    _, body, stops, end = family.groups
    start, step = (size + size % 2 for size in family.sizes[[0, body]])
    count, rest = divmod(len(edges) - start - family.sizes[-1] - 1, step)
    if rest or count < _FEWEST_CHARACTERS:
        return 0
    cells = (
        ([0], np.s_[:body]),
        (start + step * np.arange(count), np.s_[body:stops]),
        ([start + step * count], np.s_[stops:end]),
    )
    errors = np.max([_errors(edges, np.array(at), family, shapes) for at, shapes in cells], 0)
    return int(count) if errors.min() < _MAX_ERROR else 0


def _errors(edges: Floats, firsts: Ints, family: Family, shapes: slice) -> Floats:
    """By proportions, the worst error of the cells at these edges against their nearest shapes."""
    size = family.sizes[shapes][0]
    seen, ideal = edges[firsts[:, None] + np.arange(size + 1)], family.places[:, shapes, : size + 1]
    seen, ideal = seen[:, 2:] - seen[:, :-2], ideal[..., 2:] - ideal[..., :-2]
    scaled = (seen / seen.sum(1, keepdims=True))[:, None, None] * ideal.sum(2, keepdims=True)
    return np.asarray(np.abs(scaled - ideal).max(3).min(2).max(0), np.float32)
