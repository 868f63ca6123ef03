"""Names the symbology of a code that was not read, so that a person can be told what to turn on."""

from collections.abc import Collection
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._result import Barcode, Symbology
from decoder._selection import LINEAR, USUAL
from decoder._sighting import Sighting

# A character must be this near to a shape in every distance between similar edges, in modules.
_MAX_ERROR = 0.6
_FEWEST_CHARACTERS, _MOST_MATCHES = 3, 4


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
    # Imported here, so that commands which read no picture do not wait for numba.
    from decoder._edge.matcher import CELLS, ERROR, KIND, find_symbols, room_for_matches
    from decoder._symbols.families import KINDS

    optional = sum(1 << bit for bit, kind in enumerate(KINDS) if kind.symbology in LINEAR - USUAL)
    numbers, measures = matches = room_for_matches(len(edges), _MOST_MATCHES)
    for row in range(find_symbols(edges, np.zeros(len(edges) + 1, "f4"), optional, matches, 0)):
        symbology, characters = KINDS[numbers[row, KIND]].symbology, int(numbers[row, CELLS]) - 2
        if symbology and measures[row, ERROR] < _MAX_ERROR and characters >= _FEWEST_CHARACTERS:
            return Hint(symbology, characters)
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
