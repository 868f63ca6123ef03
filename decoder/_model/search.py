"""Chooses which places, layouts, directions and blurs of one profile deserve a fit."""

from collections.abc import Iterator
from itertools import product
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._model.blurs import THIN_INK, bank
from decoder._model.coarse import (
    BOTH_WAYS,
    CENTRES,
    EDGES_A_CHARACTER,
    SHAPES,
    Stretch,
    try_code_128_lengths,
    try_stretch,
)
from decoder._model.ends import LOOSE, Onset
from decoder._model.seed import Seed
from decoder._model.spans import find_spans
from decoder._symbols.layouts import (
    CODE_128,
    EAN_13,
    RETAIL,
    RETAIL_LAYOUTS,
    Layout,
    code_128_layout,
)

# What spans are sought for: edges, modules, and merit added. Short codes are the rarer, and fit
# inside long ones. The last row is Code 128.
_KINDS = np.array(
    [(each.edges, each.modules, 0 if each is EAN_13 else -2) for each in RETAIL_LAYOUTS]
    + [(0, 0, 0)],
    np.int32,
)
# Spans tried at first and in all, and the merit that a span needs for more than one plain try.
_FIRST_SPANS, _MOST_SPANS, _GOOD_MERIT = 2, 7, 3.0
# No code has been read from a span of less merit than this.
_LEAST_MERIT = 1.2
# Trials are ranked by the share of the slopes explained, plus this much for each unit of merit.
_MERIT_WORTH = 0.03
# A trial that explains this share is fitted at once.
_SURE = 0.8
# Otherwise a fit needs this rank. Of 266 codes that took the long search, none had under 0.88, as
# most clutter has. Another blur or ink is tried on those that are this much short of it.
_FIT_RANK, _NEAR_RANK = 0.85, 0.1
# The best spans are tried again tilted each way, and curved.
_TILT, _CURVE = 0.17, -0.2
_BENT_SPANS, _BENDS = 2, ((_TILT, 0.0), (-_TILT, 0.0), (0.0, _CURVE))
# The best trials are tried again with the next likeliest blurs, and the best of all then fitted.
_VARIED_TRIALS, _MOST_BLURS, _LAST_FITS = 2, 3, 3
# Under heavy blur a wrong span may outrank the right one. So many then get a fit each.
_FITTED_SPANS = 4
# The ends of so many spans are moved outwards by these many modules. The search takes up the rest.
_MOVED_SPANS, _MOVES = 4, (-14, -7, 7, 14)
# The long search needs a span of this merit, as 99 in 100 of the codes that it reads have.
_WORTH_A_SEARCH = 2.3

# Blur may leave a Code 128 character only this many of its edges; more if the rest look crisp.
_FEWEST_SHOWN, _FEWEST_CRISP = 3.0, 5.0
_FEWEST_CHARACTERS, _MOST_CHARACTERS = 4, 40
# Its start and stop characters must explain this share of their slopes, and only so many are tried.
_ENDS_FIT, _LENGTHS_TRIED = 0.65, 2


class _Span(NamedTuple):
    merit: float
    layout: Layout
    stretch: Stretch


class _Trial(NamedTuple):
    rank: float
    explained: float
    span: _Span
    way: int
    blur: int
    spread: float
    found: Floats


class Search:
    """Gives seeds in order of promise, doing no more work than it is asked for.

    `promise` is the share of the slopes that the best trial so far has explained. Bars that are
    `crisp` have lost few edges, which leaves less to try. Those that are not `plausible` have no
    ends between which a code could lie. `merit` is that of the best span for a retail code.
    """

    def __init__(
        self,
        profile: Floats,
        edges: Floats,
        levels: Floats,
        bars: tuple[float, float],
        crisp: bool,
        onset: Onset = LOOSE,
    ) -> None:
        self._profile, self._crisp, self.promise = profile, crisp, 0.0
        found = find_spans(profile, edges, levels, bars, _KINDS, crisp, onset)
        spans = sorted(found.tolist(), reverse=True)
        self._spans = [span for span in spans if span[1] < len(RETAIL_LAYOUTS)][:_MOST_SPANS]
        self._long_span = next((span for span in spans if span[1] == len(RETAIL_LAYOUTS)), None)
        self.plausible = bool(spans) and spans[0][0] >= _LEAST_MERIT
        self.merit = self._spans[0][0] if self._spans else 0.0
        self._flat: list[_Span] = []
        self._trials: list[_Trial] = []
        self._given: set[bytes] = set()

    @property
    def any_length(self) -> Stretch | None:
        """The best place for a symbol whose length is unknown, if there is any."""
        if self._long_span is None:
            return None
        inverted, start, end, edges = self._long_span[2:]
        return Stretch(inverted > 0, start, end, edges)

    @property
    def ean_13_spans(self) -> list[tuple[float, float]]:
        """The places for a dark EAN-13 that have not been tried yet, the best first."""
        return [(span[3], span[4]) for span in self._spans if span[1] == span[2] == 0]

    def likely(self) -> Iterator[Seed]:
        """The seeds that read most codes."""
        yield from self._look(_FIRST_SPANS, _GOOD_MERIT)
        yield from self._best(1)

    def remaining(self) -> Iterator[Seed]:
        """Seeds from the other spans, and then the variations."""
        others = len(self._spans) if self.merit >= _WORTH_A_SEARCH and not self._crisp else 0
        yield from self._look(others, _LEAST_MERIT)
        self._look_for_code_128()
        yield from self._best(1, _SURE)
        if not self._crisp or (self._trials and self._trials[0].rank >= _FIT_RANK):
            yield from self.variations()

    def variations(self) -> Iterator[Seed]:
        """Seeds from the best spans so far with other bends, blurs and ink. Each is given once."""
        for merit, layout, flat in self._flat[:_BENT_SPANS]:
            for tilt, curve in _BENDS if merit >= _GOOD_MERIT else ():
                self._try(_Span(merit, layout, flat._replace(tilt=tilt, curve=curve)), BOTH_WAYS)
            yield from self._best(1, _SURE)
        for trial in self._trials[:_VARIED_TRIALS]:
            if trial.rank < _FIT_RANK - _NEAR_RANK:
                break
            if trial.span.layout.alphabet is RETAIL:
                self._try(trial.span, 1 << trial.way, spread=THIN_INK)
            for choice in range(1, _MOST_BLURS):
                self._try(trial.span, 1 << trial.way, choice)
        yield from self._best(_LAST_FITS)

    def moved_ends(self) -> Iterator[Seed]:
        """A seed from the best spans with one end moved, if that explains more than before.

        An end is misplaced where a step in the lighting, or other print, lies near the quiet zone.
        """
        spans, before = [span for span in self._flat if span.layout is EAN_13], self.promise
        for (merit, layout, stretch), move in product(spans[:_MOVED_SPANS], _MOVES):
            start, end = stretch.start, stretch.end
            by = (end - start) * move / (layout.modules - move)
            for moved in stretch._replace(start=start - by), stretch._replace(end=end + by):
                self._try(_Span(merit, layout, moved), BOTH_WAYS)
        better = [trial for trial in self._trials if trial.explained > before]
        yield from self._seeds(sorted(better, key=lambda trial: -trial.explained)[:1])

    def span_by_span(self) -> Iterator[Seed]:
        """The best seed, flat or curved, of each of the first spans."""
        yield from self._look(_FITTED_SPANS, _LEAST_MERIT)
        for flat in self._flat:
            curved = flat._replace(stretch=flat.stretch._replace(curve=_CURVE))
            self._try(curved, BOTH_WAYS)
            yield from self._seeds([t for t in self._trials if t.span in (flat, curved)][:1])

    def _look(self, count: int, least: float) -> Iterator[Seed]:
        for _ in range(count):
            if not self._spans or self._spans[0][0] < least:
                return
            merit, kind, inverted, start, end, edges = self._spans.pop(0)
            span = _Span(merit, RETAIL_LAYOUTS[int(kind)], Stretch(inverted > 0, start, end, edges))
            if self._try(span, BOTH_WAYS, doubtful=True):
                self._flat.append(span)
                yield from self._best(1, _SURE)

    def _look_for_code_128(self) -> None:
        """Its length is unknown, so try those for which the start and stop characters fit best."""
        if self._long_span is None or self._long_span[0] < _GOOD_MERIT:
            return
        merit, _, inverted, start, end, edges = self._long_span
        stretch = Stretch(inverted > 0, start, end, edges)
        fewest = max(int(edges / EDGES_A_CHARACTER), _FEWEST_CHARACTERS)
        most = min(int(edges / (_FEWEST_CRISP if self._crisp else _FEWEST_SHOWN)), _MOST_CHARACTERS)
        fits = try_code_128_lengths(self._profile, stretch, fewest, most, bank(CODE_128, 0.0))
        good = [(fit, at) for at, fit in enumerate(fits.ravel().tolist()) if fit > _ENDS_FIT]
        for _, at in sorted(good, reverse=True)[:_LENGTHS_TRIED]:
            self._try(_Span(merit, code_128_layout(at // 2), stretch), 1 << at % 2)

    def _try(
        self, span: _Span, ways: int, choice: int = 0, spread: float = 0.0, doubtful: bool = False
    ) -> bool:
        """Add trials. False if the span is `doubtful` and shows too few edges for its blur."""
        merit, layout, stretch = span
        edges, templates = layout.edges if doubtful else 0, bank(layout.alphabet, spread)
        blur, shares, found = try_stretch(
            self._profile, stretch[:], layout.cells, edges, templates[:], choice, ways
        )
        for way, share in enumerate(shares):
            if share > 0:
                rank = share + _MERIT_WORTH * merit
                self._trials.append(_Trial(rank, share, span, way, blur, spread, found))
                self._trials.sort(key=itemgetter(0), reverse=True)
                self.promise = self._trials[0].explained
        return blur >= 0

    def _best(self, count: int, least: float = 0.0) -> Iterator[Seed]:
        return self._seeds([trial for trial in self._trials[:count] if trial.explained >= least])

    def _seeds(self, trials: list[_Trial]) -> Iterator[Seed]:
        for rank, _, span, way, blur, spread, found in trials:
            if rank >= _FIT_RANK and (key := found[way, SHAPES].tobytes()) not in self._given:
                self._given.add(key)
                shapes, centres = found[way, SHAPES].astype(np.int32), found[way, CENTRES]
                inverted = span.stretch.inverted
                yield Seed(self._profile, inverted, span.layout, shapes, centres, blur, spread)
