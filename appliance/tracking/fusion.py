"""Gathers the guesses that single frames make about one item, until they amount to a read."""

import math
from collections import deque
from dataclasses import replace

from decoder import Barcode
from decoder._station import Guess, confidence_of, fuse, length

# A view is new when an end of the code has moved by this share of its length, about two modules,
# from every view counted. Less than that is the same picture again, and no further evidence.
_NEW_VIEW = 0.02
_MAX_VIEWS = 24


def identity(code: Barcode) -> tuple[str, str]:
    """What makes two reads the same product. An add-on may be read late, or not at all."""
    return code.symbology, code.text


class Evidence:
    """The guesses about one unread region, one for each distinct view of it."""

    def __init__(self) -> None:
        self._views: deque[Guess] = deque(maxlen=_MAX_VIEWS)

    def add(self, guess: Guess) -> Barcode | None:
        """Count a guess. Gives its code once that is proven."""
        if any(_same_view(guess, view) for view in self._views):
            return None
        self._views.append(guess)
        content, proof = fuse([view.fit for view in self._views])
        if proof < 1 or content != guess.fit.content:
            return None
        return replace(guess.code, confidence=confidence_of(proof))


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
