"""Matches runs of edges against Code 128 characters."""

from decoder._jit import Floats, Ints, leaf
from decoder._symbols.tables import CODE_128_MODULES, CODE_128_MODULUS, START_A, STOP

ELEMENTS = 6
# Start, one data character, check character and stop.
_MIN_CHARACTERS = 4
# The standard asks for 10 modules; labels often give less, and no space in a code exceeds 4.
_QUIET = 4.5
_MAX_SCALE_STEP = 1.25
# The nearest character may be this far out in one distance, in modules. The characters fill few
# of the possible sets of distances, so the next nearest is usually further still.
_MAX_ERROR = 0.7
_REFUSED = 9.0


@leaf
def _nearest(edges: Floats, distances: Floats, first: int) -> tuple[int, float]:
    """The character from value `first` on that six elements resemble, and its worst error."""
    scale = CODE_128_MODULES / (edges[ELEMENTS] - edges[0])
    best, least, worst = 0, 1e9, 0.0
    for value in range(first, len(distances)):
        cost = largest = 0.0
        for at in range(distances.shape[1]):
            error = abs((edges[at + 2] - edges[at]) * scale - distances[value, at])
            cost, largest = cost + error * error, max(largest, error)
        if cost < least:
            best, least, worst = value, cost, largest
    return best, worst


@leaf
def _read_to_stop(edges: Floats, distances: Floats, values: Ints) -> tuple[int, float]:
    """Fill in values from a start character to a stop. Gives their count and the worst error."""
    worst, previous = 0.0, edges[ELEMENTS] - edges[0]
    for count in range((len(edges) - 2) // ELEMENTS):
        run = edges[count * ELEMENTS :]
        width = run[ELEMENTS] - run[0]
        value, error = _nearest(run, distances, 0 if count else START_A)
        values[count], worst = value, max(worst, error)
        steady = 1 / _MAX_SCALE_STEP < width / previous < _MAX_SCALE_STEP
        if worst > _MAX_ERROR or not steady or (count > 0 and START_A <= value < STOP):
            break
        if value == STOP:
            module = width / CODE_128_MODULES
            closing = abs((run[ELEMENTS + 1] - run[ELEMENTS - 1]) / module - 3)
            quiet = len(run) == ELEMENTS + 2 or run[8] - run[7] > _QUIET * module
            return count + 1, max(worst, closing) if quiet else _REFUSED
        previous = width
    return 0, _REFUSED


@leaf
def find_code_128(
    edges: Floats, distances: Floats, start: int, values: Ints
) -> tuple[int, float, int]:
    """The first code with a right check character, from edge `start` on.

    Fills in its values, from the start character to the stop. Gives its first edge (-1 if there
    is none), its worst error in modules, and the number of values.
    """
    for first in range(start, len(edges) - _MIN_CHARACTERS * ELEMENTS - 1):
        module = (edges[first + ELEMENTS] - edges[first]) / CODE_128_MODULES
        if first > 0 and edges[first] - edges[first - 1] < _QUIET * module:
            continue
        count, error = _read_to_stop(edges[first:], distances, values)
        if count < _MIN_CHARACTERS or error > _MAX_ERROR:
            continue
        check = 0
        for place in range(count - 2):
            check += max(place, 1) * values[place]
        if check % CODE_128_MODULUS == values[count - 2]:
            return first, error, count
    return -1, _REFUSED, 0
