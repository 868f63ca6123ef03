"""What a fit believes of a layout before it has seen the picture: its modules and its unknowns."""

import math
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from decoder._jit import Floats
from decoder._matrix.deblur import PHASES, REACH, RUN
from decoder._matrix.layouts import UNKNOWN, Layout

# The unknowns are maps over the code: how far the grid is moved, in modules; the lighting; the four
# numbers of a blur; and how far a mixture of paper and ink strays from their mean, as by gamma.
ACROSS, DOWN, PAPER, CONTRAST, RADIUS, RIM, STRAIGHT, ASLANT, CURVE = range(9)
# Each map is a polynomial, and these are the powers of its terms. A cubic can follow a can.
_POWERS = np.array([(degree - down, down) for degree in range(4) for down in range(degree + 1)])
# The standard deviations of each map's terms, by their degree. A term with none is left out.
_DEVIATIONS = np.array(
    [
        (2, 1, 0.5, 0.15),
        (2, 1, 0.5, 0.15),
        (1, 0.1, 0.05, 0),
        (2, 0.2, 0.1, 0),
        (0.5, 0.1, 0.05, 0),
        (0.15, 0, 0, 0),
        (0.05, 0, 0, 0),
        (0.05, 0, 0, 0),
        (0.4, 0, 0, 0),
    ],
    np.float32,
)[:, _POWERS.sum(1)]
IS_FITTED = _DEVIATIONS > 0
PAIRS = np.argwhere(IS_FITTED).astype(np.int32, order="C")
# Modules along the side of the code for which the bends are given. A longer one bends more.
_USUAL_SIDE = 29
# Modules round the code that are modelled, and that are compared with the picture.
_MARGIN, _COMPARED = REACH + 1, 1.5
# Only the first ring of modules round a code is sure to be paper. The others are drawn to it with
# this strength, and have these variances in the second ring and beyond.
_QUIET_PULL, _SECOND_RING, _BEYOND = 0.01, 0.1, 0.5


def terms_at(points: Floats) -> Floats:
    """Products of Legendre's polynomials, at rows of u and v that run from 0 to 1 over the code."""
    across, down = legvander((2 * points - 1).clip(-1.1, 1.1), 3).transpose(0, 2, 1)
    return np.ascontiguousarray(across[_POWERS[:, 0]] * down[_POWERS[:, 1]], np.float32)


class Plan:
    """Its arrays are planes of modules or of samples, as `deblur` takes them.

    Attributes:
        points: The u and v of each sample.
        counts: 1 for a sample that is compared, or else 0.
        inside: Where the code's own modules are in a plane, and `quiet` where the ring round them.
        variance: That of each module before any has been solved.
    """

    def __init__(self, layout: Layout) -> None:
        self.sides = np.array(layout.modules.shape[::-1], np.float32)[:, None]
        self.width, height = (side + 2 * _MARGIN for side in layout.modules.shape[::-1])
        size = math.ceil(self.width * height / RUN) * RUN
        middles = np.array(np.divmod(np.arange(size), self.width)[::-1]) - _MARGIN + 0.5
        places = np.hstack([middles + phase for phase in PHASES])
        beyond = (abs(places - self.sides / 2) - self.sides / 2).max(0)
        self.points = (places / self.sides).astype(np.float32)
        self.terms, self.counts = terms_at(self.points), (beyond <= _COMPARED).astype(np.float32)

        ring, expected = np.ceil(beyond[:size]), np.zeros(size)
        self.inside, self.quiet = np.flatnonzero(ring <= 0), np.flatnonzero(ring == 1)
        expected[self.inside] = layout.modules.ravel()
        is_data = expected == UNKNOWN
        least, most = expected * ~is_data, np.maximum(expected, is_data | (ring > 1))
        self.beliefs = np.array([least, most, expected, np.full(size, _QUIET_PULL)], np.float32)
        variances = np.select([is_data, ring == 2, ring > 2], [1 / 4, _SECOND_RING, _BEYOND])
        self.variance = variances.astype(np.float32)

        longest, deviations = self.sides.max(), _DEVIATIONS.copy()
        deviations[:PAPER] *= ((self.sides.T / longest) ** _POWERS).prod(1)
        deviations[:PAPER, _POWERS.sum(1) > 1] *= longest / _USUAL_SIDE
        self.deviations = deviations[IS_FITTED]


plan_of = cache(Plan)
