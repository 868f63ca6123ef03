"""Finds a 2D code of any symbology that is past reading, so that a person can be told why."""

import math
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np

from decoder._jit import Grey
from decoder._matrix.locate import aligned_at, places_in
from decoder._matrix.network import SIZES, SPOTTED
from decoder._matrix.sampling import Pyramid, sides_of
from decoder._result import Symbology
from decoder._sighting import Sighting

# The finder looks at a finer level than for reading, since these codes may be too small.
_FIRST_LEVEL, _MOST_PLACES = 1, 4
# The chance of no code under which one is said to be there. With less, blurred codes are missed.
_DOUBT = 0.3


def spotted(grey: Grey, symbologies: Collection[Symbology]) -> Iterator[Sighting]:
    """Each is taken for the likeliest of these symbologies. The spotter cannot be sure of that."""
    pyramid = Pyramid(grey)
    for place in islice(places_in(pyramid, _FIRST_LEVEL), _MOST_PLACES):
        if (aligned := aligned_at(pyramid, place, "spotter")) and aligned[1][0] < _DOUBT:
            corners, chances = aligned[0], aligned[1][1:].reshape(SIZES.shape)
            width, height = sides_of(corners)
            module = math.sqrt(width * height) / float(np.average(SIZES, weights=chances))
            symbology = max(symbologies, key=lambda each: chances[SPOTTED.index(each)].sum())
            a, b, c, d = map(tuple, np.roll(corners, height > width, 0).tolist())
            yield Sighting((a, b, c, d), (), None, module=module, symbology=symbology)
