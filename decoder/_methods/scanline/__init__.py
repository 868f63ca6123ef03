"""Kim and Cheng's reader for the DM6437 board: three fixed rows, and three columns after them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from decoder._jit import Floats, Grey, Ints
from decoder._methods._ean13 import barcode_of, is_valid
from decoder._methods._rows import outline
from decoder._methods.scanline.bars import features, find_bars, find_guards
from decoder._methods.scanline.codebook import correlate, match, rectify, right_half_score
from decoder._result import Corners, Line, Symbology
from decoder._sighting import Sighting
from decoder._symbols.encode import encode
from decoder._synth import render

# The board's rows, and the height of its frame.
_ROWS, _FRAME_HEIGHT = (200, 240, 280), 480
# The mean correlation from which a valid number is shown. The paper gives no value.
_CONFIDENT = 0.7
# The correlation by which every digit must lead the next best of its set. Two digits differ
# in 2 modules of 7 at least, so a perfect print leads by 0.57.
_LEAD = 0.1
# The mean correlation from which bars count as a barcode, though unread.
_LIKE_A_CODE = 0.55
# The outline of a sighting that has only scanlines to show.
NO_BARS: Corners = ((0.0, 0.0),) * 4


@dataclass(frozen=True)
class _Match:
    digits: Ints
    confidence: float
    lead: float
    line: Line

    @property
    def accepted(self) -> bool:
        return self.confidence >= _CONFIDENT and self.lead >= _LEAD and is_valid(self.digits)


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """One sighting, whose scanlines are the three rows, and then the columns if they found bars.

    If nothing like a code was crossed, its corners are `NO_BARS`.
    """
    if image.size == 0:
        return []
    best, lines = _scan(image, vertical=False)
    if not (best and best.accepted) and keep_going():
        upright, columns = _scan(image, vertical=True)
        if upright and (not best or upright.accepted or upright.confidence > best.confidence):
            best, lines = upright, lines + columns
    if best is None:
        return [Sighting(NO_BARS, lines, None)]
    corners = outline(image, best.line)
    code = barcode_of(best.digits, best.confidence, corners) if best.accepted else None
    return [Sighting(corners, lines, code)]


def _scan(image: Grey, *, vertical: bool) -> tuple[_Match | None, tuple[Line, ...]]:
    """The most confident match on three lines, valid or not, and the lines."""
    picture = image.T if vertical else image
    height, width = picture.shape
    rows = [row * height // _FRAME_HEIGHT for row in _ROWS]

    def line(start: float, end: float, row: float) -> Line:
        return ((row, start), (row, end)) if vertical else ((start, row), (end, row))

    matches = [
        _Match(digits, confidence, lead, line(start, end, float(row)))
        for row, feature in zip(rows, features(np.ascontiguousarray(picture[rows])), strict=True)
        for digits, confidence, lead, start, end in _matches(feature)
        if confidence >= _LIKE_A_CODE
    ]
    best = max(matches, key=lambda found: found.confidence, default=None)
    return best, tuple(line(0.0, width - 1.0, float(row)) for row in rows)


def _matches(feature: Floats) -> Iterator[tuple[Ints, float, float, float, float]]:
    """For each triple of guards: digits, confidence, lead, and where the code starts and ends."""
    centres, widths = find_bars(feature)
    for guards in find_guards(widths):
        first, last = guards[0], guards[2] + 2
        start, end = centres[first] - widths[first] / 2, centres[last] + widths[last] / 2
        bins = rectify(centres, widths, guards)
        scores, backwards = correlate(bins), correlate(bins[::-1].copy())
        if right_half_score(backwards) > right_half_score(scores):
            scores, start, end = backwards, end, start
        yield *match(scores), float(start), float(end)


@cache
def warm_up() -> None:
    survey(render(encode(Symbology.EAN_13, "2001234567893")))
