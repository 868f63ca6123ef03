"""From a stretch of profile to a first idea of its symbol: blur, direction, shapes and places."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, Plain, kernel
from decoder._model.blurs import Bank
from decoder._model.elastic import ends_explained, search
from decoder._model.signal import signal_of
from decoder._model.slopes import measure_stretch
from decoder._symbols.tables import CODE_128_CLOSING_BAR, CODE_128_MODULES, START_A, STOP

# A sharp picture shows this share of a symbol's edges, and each module of blur hides this share.
_SHOWN_WHEN_SHARP, _HIDDEN_BY_BLUR = 0.8, 0.8
EDGES_A_CHARACTER = 6
# The directions to try: bit 0 is forwards and bit 1 backwards.
BOTH_WAYS = 3
# Rows of what is found in one direction.
SHAPES, CENTRES = 0, 1


class Stretch(NamedTuple):
    """Where in a profile a symbol may lie, showing so many edges. For the bend, see `slopes`."""

    inverted: bool
    start: float
    end: float
    edges: float
    tilt: float = 0.0
    curve: float = 0.0


@kernel
def _measure(
    signal: Floats, stretch: Stretch, modules: int, bank: Bank, choice: int
) -> tuple[Floats, Floats, int, float]:
    """Slopes and places, the `choice`th likeliest blur, and the share of edges that it leaves."""
    _, start, end, _, tilt, curve = stretch
    slopes, places, misfits = measure_stretch(
        signal, start, end, tilt, curve, modules, bank.signatures
    )
    for _ in range(choice):
        misfits[np.argmin(misfits)] = 1e30
    blur = int(np.argmin(misfits))
    return slopes, places, blur, min(1 - _HIDDEN_BY_BLUR * bank.widths[blur], _SHOWN_WHEN_SHARP)


@kernel
def try_stretch(
    profile: Floats, place: Plain, cells: Ints, edges: int, tables: Plain, choice: int, ways: int
) -> tuple[int, tuple[float, float], Floats]:
    """Search a stretch with a bank for a chain of cells, if it shows enough of their `edges`.

    Gives the blur (-1 if it does not), and for each direction the share of the slopes explained
    and what was found.
    """
    stretch, bank = Stretch(*place), Bank(*tables)
    signal, modules = (
        signal_of(profile, stretch.inverted, False),
        cells[-1, 2] + bank.modules[cells[-1, 0]],
    )
    slopes, places, blur, shown = _measure(signal, stretch, modules, bank, choice)
    found, explained = np.empty((2, 2, len(cells)), np.float32), np.zeros(2)
    if stretch.edges < shown * edges:
        return -1, (0.0, 0.0), found
    path, templates, pairs = (
        np.zeros((2, len(cells)), np.int32),
        bank.slopes[blur],
        bank.pairs[blur],
    )
    for way in range(2):
        if ways >> way & 1:
            explained[way] = search(slopes[way], cells, bank.modules, templates, pairs, path)
            for cell in range(len(cells)):
                found[way, SHAPES, cell] = path[0, cell]
                found[way, CENTRES, cell] = places[way, path[1, cell]]
    return blur, (explained[0], explained[1]), found


@kernel
def try_code_128_lengths(
    profile: Floats, stretch: Stretch, fewest: int, most: int, bank: Bank
) -> Floats:
    """By number of characters and direction, how well the start and stop characters alone fit."""
    signal, explained = (
        signal_of(profile, stretch.inverted, False),
        np.zeros((most + 1, 2), np.float32),
    )
    ends = np.array(((START_A, STOP - START_A, 0), (STOP, 1, 0)), np.int32)
    for characters in range(fewest, most + 1):
        modules, ends[1, 2] = characters * CODE_128_MODULES, (characters - 1) * CODE_128_MODULES
        slopes, _, blur, shown = _measure(signal, stretch, modules + CODE_128_CLOSING_BAR, bank, 0)
        for way in range(2 if stretch.edges >= shown * (EDGES_A_CHARACTER * characters + 2) else 0):
            explained[characters, way] = ends_explained(
                slopes[way], ends, bank.modules, bank.slopes[blur]
            )
    return explained
