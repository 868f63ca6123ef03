"""Chooses which places, layouts, directions and blurs of one profile deserve a fit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._layouts import EAN_13, RETAIL, RETAIL_LAYOUTS, code_128_layout
from decoder._model.blurs import BLURS, THIN_INK
from decoder._model.coarse import Seed, Signal, Stretch
from decoder._model.spans import find_spans

# What spans are sought for: edges, modules, and merit added. Short codes are the rarer, and fit
# inside long ones. The last row is Code 128.
_KINDS = np.array(
    [(each.edges, each.modules, 0 if each is EAN_13 else -2) for each in RETAIL_LAYOUTS]
    + [(0, 0, 0)],
    np.int32,
)
# Spans tried at first and in all, and the merit that a span needs for more than one plain try.
_FIRST_SPANS, _MOST_SPANS, _GOOD_MERIT = 2, 7, 3.0
# Shares of the slopes explained: for a fit at once, after the first spans, and in the end.
_SURE, _FAIR, _POOR = 0.8, 0.68, 0.6
# Trials are ranked by that share plus this much for each unit of their span's merit.
_MERIT_WORTH = 0.015
# The best spans are tried again tilted each way, and curved.
_BENT_SPANS, _BENDS = 2, ((0.17, 0.0), (-0.17, 0.0), (0.0, -0.2))
# The best trials are tried again with the next likeliest blurs, and the best of all then fitted.
_VARIED_TRIALS, _MOST_BLURS, _LAST_FITS = 2, 3, 3
# A sharp picture shows this share of a symbol's edges, and each module of blur hides this share.
_SHOWN_WHEN_SHARP, _HIDDEN_BY_BLUR = 0.8, 0.8

# A Code 128 has 6 edges a character, of which blur may hide so many that only this many show.
_EDGES_A_CHARACTER, _FEWEST_SHOWN = 6, 3.0
_FEWEST_CHARACTERS, _MOST_CHARACTERS = 4, 40
# Its start and stop characters must explain this share of their slopes, and only so many are tried.
_ENDS_FIT, _LENGTHS_TRIED = 0.65, 2


class _Trial(NamedTuple):
    merit: float
    seed: Seed
    stretch: Stretch
    way: int


class Search:
    """Gives seeds in order of promise, doing no more work than it is asked for."""

    def __init__(
        self, profile: Floats, edges: Floats, levels: Floats, bars: tuple[float, float]
    ) -> None:
        self._profile = profile
        spans = find_spans(profile, edges, levels, bars, _KINDS).tolist()
        spans = sorted((span for span in spans if span[0] > 0), reverse=True)
        self._spans = [span for span in spans if span[1] < len(RETAIL_LAYOUTS)][:_MOST_SPANS]
        self._long_span = next((span for span in spans if span[1] == len(RETAIL_LAYOUTS)), None)
        self._flat: list[tuple[float, Stretch]] = []
        self._trials: list[_Trial] = []
        self._given: set[bytes] = set()

    @property
    def promise(self) -> float:
        """The share of the slopes that the best trial so far has explained."""
        return self._trials[0].seed.explained if self._trials else 0.0

    def likely(self) -> Iterator[Seed]:
        """The seeds that read most codes."""
        yield from self._look(_FIRST_SPANS, _GOOD_MERIT)
        yield from self._best(1, _FAIR)

    def remaining(self) -> Iterator[Seed]:
        """Seeds from the other spans, and from the best with other bends, blurs and ink."""
        yield from self._look(len(self._spans), 0)
        self._look_for_code_128()
        yield from self._best(1, _SURE)
        for merit, flat in self._flat[:_BENT_SPANS]:
            for bend in _BENDS if merit >= _GOOD_MERIT else ():
                self._try_both_ways(merit, Stretch(flat.signal, flat.layout, *flat.ends, bend))
            yield from self._best(1, _SURE)
        for merit, _, stretch, way in self._trials[:_VARIED_TRIALS] if self.promise > _POOR else ():
            if stretch.layout.alphabet is RETAIL:
                self._try(merit, stretch, way, stretch.blurs[0], THIN_INK)
            for blur in stretch.blurs[1:_MOST_BLURS]:
                self._try(merit, stretch, way, blur)
        yield from self._best(_LAST_FITS, _POOR)

    def _look(self, count: int, least: float) -> Iterator[Seed]:
        for _ in range(count):
            if not self._spans or self._spans[0][0] < least:
                return
            merit, kind, inverted, start, end, edges = self._spans.pop(0)
            signal = Signal.of(self._profile, inverted=bool(inverted))
            stretch = Stretch(signal, RETAIL_LAYOUTS[int(kind)], start, end)
            if edges >= _fewest_edges(stretch):
                self._flat.append((merit, stretch))
                self._try_both_ways(merit, stretch)
                yield from self._best(1, _SURE)

    def _look_for_code_128(self) -> None:
        """Its length is unknown, so try those for which the start and stop characters fit best."""
        if self._long_span is None or self._long_span[0] < _GOOD_MERIT:
            return
        merit, _, inverted, start, end, edges = self._long_span
        signal, ways = Signal.of(self._profile, inverted=bool(inverted)), []
        fewest = max(int(edges / _EDGES_A_CHARACTER), _FEWEST_CHARACTERS)
        for cells in range(fewest, min(int(edges / _FEWEST_SHOWN), _MOST_CHARACTERS) + 1):
            stretch = Stretch(signal, code_128_layout(cells), start, end)
            if edges >= _fewest_edges(stretch):
                ways += [(stretch.ends_explained(way), stretch, way) for way in (0, 1)]
        for explained, stretch, way in sorted(ways, key=lambda each: -each[0])[:_LENGTHS_TRIED]:
            if explained > _ENDS_FIT:
                self._try(merit, stretch, way, stretch.blurs[0])

    def _try_both_ways(self, merit: float, stretch: Stretch) -> None:
        for way in 0, 1:
            self._try(merit, stretch, way, stretch.blurs[0])

    def _try(
        self, merit: float, stretch: Stretch, way: int, blur: int, spread: float = 0.0
    ) -> None:
        self._trials.append(_Trial(merit, stretch.seed(way, blur, spread), stretch, way))
        self._trials.sort(key=lambda trial: -trial.seed.explained - _MERIT_WORTH * trial.merit)

    def _best(self, count: int, least: float) -> Iterator[Seed]:
        for seed in [trial.seed for trial in self._trials[:count]]:
            if seed.explained >= least and seed.shapes.tobytes() not in self._given:
                self._given.add(seed.shapes.tobytes())
                yield seed


def _fewest_edges(stretch: Stretch) -> float:
    shown = 1 - _HIDDEN_BY_BLUR * BLURS[stretch.blurs[0]].width
    return stretch.layout.edges * min(shown, _SHOWN_WHEN_SHARP)
