"""What the network sees in one profile, and the seeds of a retail code that follow from that."""

import math
from collections.abc import Collection, Iterable
from functools import cached_property
from operator import itemgetter

import numpy as np

from decoder._jit import Floats, Ints
from decoder._model.blurs import WIDTHS
from decoder._model.fit import Seed
from decoder._propose.alignment import align, choose_shapes, least_likely, states_of, strongest_run
from decoder._propose.channels import (
    ANY_LENGTH,
    BLUR,
    DIGIT,
    FIRST_ANY_LENGTH,
    INVERTED,
    MODULE,
    SIDE_GUARD,
    SPREAD,
    STRIDE,
)
from decoder._propose.network import infer, weights
from decoder._result import Symbology
from decoder._symbols.layout import Layout
from decoder._symbols.retail import EAN_13, RETAIL_LAYOUTS, UPC_E

# A symbology is tried if the network gives it this probability. It tells Code 128 far better than
# it tells the others of any length apart.
_POSSIBLE, _POSSIBLE_128 = 0.1, 0.3
# A layout and direction are tried if the logarithm of their odds is within this of the best.
_BEHIND = 8.0
# From this blur on, in modules, the network finds a code far better than it tells what it is.
_VAGUE = 0.95
# A short code needs this probability of a retail code, and this share of the length that is seen.
_LIKELY_RETAIL, _COVERED = 0.6, 0.9
# The cells of an EAN-13 that are not near its ends.
_INNER = slice(3, -3)

# The logarithm of its odds, the first row of each state, its layout and its direction.
_Path = tuple[float, Ints, Layout, int]


def module_of(seed: Seed) -> float:
    """The samples in a module of a retail seed."""
    centres, middles = seed.centres, seed.layout.middles
    return abs(float(centres[-1] - centres[0]) / float(middles[-1] - middles[0]))


class Proposal:
    """The likeliest code in a profile. Its `ends` are equal if there is none.

    Attributes:
        inverted: The bars are light on dark.
        ends: The samples between which it lies.
        module: The samples in a module.
        blurs: Indices into `blurs.BLURS`, the likeliest first.
        retail: The probability that it is an EAN or a UPC.
    """

    def __init__(self, profile: Floats, inverted: bool) -> None:
        """`inverted` is a first guess, which the network may overrule."""
        self.profile = profile
        for self.inverted in inverted, not inverted:
            dark = 255 - profile if self.inverted else profile
            self._outputs = infer(dark, weights())
            first, end, means = strongest_run(self._outputs)
            if means[INVERTED] <= means[INVERTED + 1 : DIGIT].sum():
                break
        mean: list[float] = means.tolist()
        self.ends = first * STRIDE - 0.5, end * STRIDE - 0.5
        self.module = math.exp(mean[MODULE])
        self.blurs: list[int] = (-means[BLUR:MODULE]).argsort().tolist()
        self._camera = self.blurs[0], mean[SPREAD]
        self.retail = sum(mean[SIDE_GUARD:DIGIT])
        self._others = dict(zip(ANY_LENGTH, mean[FIRST_ANY_LENGTH:SIDE_GUARD], strict=True))

    @property
    def is_vague(self) -> bool:
        """Whether it is so blurred that its symbology and its module may be others."""
        return WIDTHS[self.blurs[0]] > _VAGUE

    def probability(self, others: Collection[Symbology]) -> float:
        """That it is a retail code or one of the `others`. Less if it is too short for any."""
        shares = (p for each, p in self._others.items() if each in others or self.is_vague)
        modules = (self.ends[1] - self.ends[0]) / self.module
        return (self.retail + sum(shares)) * min(modules / UPC_E.modules, 1)

    @property
    def symbologies(self) -> list[Symbology]:
        """Those of any length that it may be, the likeliest first."""
        ranked = sorted(self._others.items(), key=itemgetter(1), reverse=True)
        least = {Symbology.CODE_128: _POSSIBLE_128}
        return [each for each, share in ranked if share > least.get(each, _POSSIBLE)]

    @cached_property
    def retail_seeds(self) -> list[Seed]:
        """A seed for each layout and direction that may be right, the likeliest first."""
        paths: list[_Path] = []
        for layout in RETAIL_LAYOUTS if self.retail > _POSSIBLE else ():
            for way in 1, -1:
                if way > 0 or layout is UPC_E:  # The others' parts are the same both ways.
                    odds, rows = align(self._outputs, states_of(layout, way).parts)
                paths.append((odds, rows, layout, way))
        least = max([_BEHIND, *(path[0] for path in paths)]) - _BEHIND
        ranked = self._ranked([path for path in paths if path[0] > least])
        near = (seed for odds, seed in ranked if odds > ranked[0][0] - _BEHIND)
        return [seed for seed in near if seed.layout is EAN_13 or self._is_all_there_is(seed)]

    def _is_all_there_is(self, short: Seed) -> bool:
        """A part of another code can fit as an EAN-8 or a UPC-E. The network then sees more."""
        length = module_of(short) * short.layout.modules
        return self.retail > _LIKELY_RETAIL and length > _COVERED * (self.ends[1] - self.ends[0])

    def doubt(self, seed: Seed) -> float:
        """How unlikely it finds the least likely digit of a retail symbol, as a logarithm."""
        way = 1 if seed.centres[0] < seed.centres[-1] else -1
        digits = states_of(seed.layout, way).digits[::way][np.arange(len(seed.shapes)), seed.shapes]
        return least_likely(self._outputs, digits, seed.centres, seed.layout.modules)

    def even_seeds(self, *, inner: bool = False) -> list[Seed]:
        """An EAN-13 in evenly spaced cells, each way, for where blur or glare hides some cells.

        They fill the ends, or go on from the `inner` cells of the likeliest EAN-13.
        """
        start, module = self.ends[0], (self.ends[1] - self.ends[0]) / EAN_13.modules
        if inner and (own := [seed for seed in self.retail_seeds if seed.layout is EAN_13]):
            module, start = np.polyfit(EAN_13.middles[_INNER], np.sort(own[0].centres)[_INNER], 1)
        borders, paths = (start + module * EAN_13.borders) / STRIDE + 0.5, []
        for way in 1, -1:
            states = states_of(EAN_13, way)
            rows = np.zeros_like(states.parts)
            rows[states.firsts] = borders.clip(0, len(self._outputs))
            paths.append((0.0, rows, EAN_13, way))
        return [seed for _, seed in self._ranked(paths)]

    def _ranked(self, paths: Iterable[_Path]) -> list[tuple[float, Seed]]:
        """The seeds with their odds. A fit needs at least a sample for each module."""
        ranked = []
        for odds, rows, layout, way in paths:
            _, firsts, digits = states_of(layout, way)
            behind, shapes, centres = choose_shapes(self._outputs, rows, firsts, digits)
            if centres[-1] - centres[0] >= layout.modules:
                cells, camera = (shapes[::way].copy(), centres[::way].copy()), self._camera
                seed = Seed(self.profile, self.inverted, layout, *cells, *camera)
                ranked.append((odds - behind, seed))
        return sorted(ranked, key=itemgetter(0), reverse=True)
