"""Gathers the guesses that single frames make about one code, until they amount to a read."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from decoder import Barcode
from decoder._station import (
    Corners,
    Guess,
    Sighting,
    centre,
    confidence_of,
    fuse,
    length,
    turn_between,
)

# A view is new when an end of the code has moved by this share of its length, about two modules,
# from every view counted. Less than that is the same picture again, and no further evidence.
_NEW_VIEW = 0.02
_MAX_VIEWS = 24
# Bars are the same as before within this share of their length, these degrees and these seconds.
_MAX_JUMP, _MAX_TURN, _MAX_GAP = 0.75, 30.0, 0.4


class _Evidence:
    """The guesses about one run of unread bars, one for each distinct view of it."""

    def __init__(self, corners: Corners, time: float) -> None:
        self.corners, self.seen = corners, time
        self._views: deque[Guess] = deque(maxlen=_MAX_VIEWS)

    def distance_to(self, corners: Corners) -> float:
        """In lengths of the code."""
        if turn_between(self.corners, corners) > _MAX_TURN:
            return math.inf
        size = max(length(self.corners), length(corners), 1)
        return math.dist(centre(self.corners), centre(corners)) / size

    def add(self, guess: Guess) -> Barcode | None:
        """Count a guess. Gives its code once that is proven."""
        if any(_same_view(guess, view) for view in self._views):
            return None
        self._views.append(guess)
        content, proof = fuse([view.fit for view in self._views])
        if proof < 1 or content != guess.fit.content:
            return None
        return replace(guess.code, confidence=confidence_of(proof))


class Fusion:
    """The evidence about each run of bars that has had a guess and no read."""

    def __init__(self) -> None:
        self._regions: list[_Evidence] = []

    def add(self, unread: Sequence[Sighting], time: float) -> list[Barcode]:
        """Take in the unread bars of a frame. Gives the codes that are now proven."""
        self._regions = [region for region in self._regions if time - region.seen <= _MAX_GAP]
        proven = []
        for sighting in sorted(unread, key=lambda sighting: sighting.guess is None):
            region = self._region_of(sighting, time)
            if region and sighting.guess and (code := region.add(sighting.guess)):
                self._regions.remove(region)
                proven.append(code)
        return proven

    def _region_of(self, sighting: Sighting, time: float) -> _Evidence | None:
        free = (region for region in self._regions if region.seen < time)
        region = min(free, key=lambda region: region.distance_to(sighting.corners), default=None)
        if region and region.distance_to(sighting.corners) <= _MAX_JUMP:
            region.corners, region.seen = sighting.corners, time
            return region
        if sighting.guess is None:
            return None
        self._regions.append(_Evidence(sighting.corners, time))
        return self._regions[-1]


def _same_view(first: Guess, second: Guess) -> bool:
    """Compares the ends' positions across the bars only: an outline's height is unsteady."""
    a, b = first.code.corners, second.code.corners
    size = length(a)
    x, y = (a[1][0] - a[0][0]) / size, (a[1][1] - a[0][1]) / size
    first_ends, second_ends = (
        sorted((p[0] + q[0]) / 2 * x + (p[1] + q[1]) / 2 * y for p, q in (ends[::3], ends[1:3]))
        for ends in (a, b)
    )
    return math.dist(first_ends, second_ends) < _NEW_VIEW * size
