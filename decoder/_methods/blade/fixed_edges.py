"""Finds the 24 edges of a scanline that are the same in every code (section 3.2)."""

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._methods._ean13 import ELEMENTS, MODULES

# Samples a module.
DELTA = 10
# The module at which each fixed edge stands, and how many edges come before it.
PLACES = np.array([0, 1, 2, *range(3, 46, 7), 46, 47, 48, 49, *range(50, 93, 7), 93, 94, 95])
_BEFORE = np.array([0, 1, 2, *range(3, 28, 4), 28, 29, 30, 31, *range(32, 57, 4), 57, 58, 59])
FIXED_EDGES = len(PLACES)
# The filter's output is given as the step that it sees, in standard deviations of the scanline.
# A crisp edge has about 1.5. Peaks under the first are noise; those over the second are all alike.
_MIN_STRENGTH = 0.06
_FULL_STRENGTH = 0.8
# The energy of an edge of no strength.
_WEAK_ENERGY = 1.0
# In modules: the standard deviation of the distance between two fixed edges.
_SIGMA = 0.7
IMPOSSIBLE = 1e9


@kernel
def find_edges(strip: Floats) -> tuple[Ints, Floats]:
    """The peaks of the elongated edge filter, and its output there, negative into a bar."""
    half = DELTA // 2
    output = np.zeros(len(strip), np.float32)
    for x in range(half, len(strip) - half):
        for step in range(half):
            output[x] += (strip[x + step] - strip[x - 1 - step]) / half
    places, strengths = np.empty(len(strip), np.int32), np.empty(len(strip), np.float32)
    count = 0
    for x in range(1, len(strip) - 1):
        sign = 1 if output[x] > 0 else -1
        peak = sign * output[x - 1] < sign * output[x] >= sign * output[x + 1]
        if peak and abs(output[x]) > _MIN_STRENGTH:
            places[count], strengths[count] = x, output[x]
            count += 1
    return places[:count], strengths[:count]


@kernel
def fixed_edges(places: Ints, strengths: Floats, module: float) -> tuple[Ints, float]:
    """The likeliest places of the fixed edges by Viterbi's algorithm, and their energy.

    An edge is a candidate only if it has the right polarity, and leaves enough changes of polarity
    on both sides for the rest of the code. The energy is IMPOSSIBLE if no choice does.
    """
    count = len(places)
    chosen = np.zeros(FIXED_EDGES, np.int32)
    rank = np.zeros(count, np.int32)
    for edge in range(1, count):
        rank[edge] = rank[edge - 1] + (strengths[edge] * strengths[edge - 1] < 0)
    energies = np.full((FIXED_EDGES, count), IMPOSSIBLE)
    origins = np.zeros((FIXED_EDGES, count), np.int32)
    best, last = IMPOSSIBLE, 0
    for fixed in range(FIXED_EDGES):
        before = _BEFORE[fixed]
        for edge in range(count):
            room = rank[edge] >= before and rank[-1] - rank[edge] >= ELEMENTS - before
            if not room or (strengths[edge] > 0) != (before % 2 == 1):
                continue
            energy = IMPOSSIBLE if fixed else 0.0
            for other in range(edge if fixed else 0):
                error = (places[edge] - places[other]) / module - PLACES[fixed] + PLACES[fixed - 1]
                trial = energies[fixed - 1, other] + (error / _SIGMA) ** 2
                if trial < energy and rank[edge] - rank[other] >= before - _BEFORE[fixed - 1]:
                    energy, origins[fixed, edge] = trial, other
            energy += _WEAK_ENERGY * max(1 - abs(strengths[edge]) / _FULL_STRENGTH, 0)
            energies[fixed, edge] = energy
            if PLACES[fixed] == MODULES and energy < best:
                best, last = energy, edge
    if best < IMPOSSIBLE:
        for fixed in range(FIXED_EDGES - 1, -1, -1):
            chosen[fixed], last = places[last], origins[fixed, last]
    return chosen, best
