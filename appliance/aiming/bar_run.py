"""Follows a run of bars to its ends. The outline of an unread code may be one piece of it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._station import Corners, Grey

# Lines across the bars that are averaged, in pixels from the outline's middle.
_LINES = np.arange(-6, 7, 2)[:, None]
# A bar or a space is a swing of this share of the outline's contrast, and of these grey levels.
_LEAST_SWING, _NOISE = 0.2, 6.0
# Gaps between edges, in times their mean. The first is an EAN's widest bar or space. With more bars
# beyond, white up to the second is a space too, and grey up to the third is bars merged by blur.
_WIDEST, _QUIET, _MERGED = 2.5, 3.5, 7.0
_FEWEST_EDGES = 3
# White is above this percentile of the levels in the outline.
_WHITE = 75
# Glare is this bright, over this share of the run's length, on or beside bars whose paper is not.
_GLARE, _GLARE_WIDTH = 245, 0.03


class BarRun(NamedTuple):
    """`paper` is the grey level of the spaces, or None if no bars could be told apart."""

    corners: Corners
    paper: float | None = None
    has_glare: bool = False


def follow_bars(luma: Grey, corners: Corners) -> BarRun:
    """The outline, lengthened to the quiet zones or to the edges of the picture."""
    a, b, c, d = (complex(*corner) for corner in corners)
    start, span = (a + d) / 2, (b + c - a - d) / 2
    direction = span / abs(span)
    places, levels = _profile(luma, start, direction)
    first, last = np.searchsorted(places, (0, abs(span)))
    if last - first < _FEWEST_EDGES:
        return BarRun(corners)
    swing = max(_LEAST_SWING * float(np.ptp(levels[first:last])), _NOISE)
    edges, peaks = _edges(levels, swing)
    low, high = np.searchsorted(edges, (first, last))
    if high - low < _FEWEST_EDGES:
        return BarRun(corners)
    # The picture's edges count as edges of bars, so that a run that is cut off reaches them.
    bounds = [0, *edges, len(levels) - 1]
    low, high = _grown(
        bounds, int(low) + 1, int(high), levels > np.percentile(levels[first:last], _WHITE)
    )
    left, right = bounds[low], bounds[high]
    paper = float(np.median([levels[at] for at in peaks if left <= at <= right] or [levels.max()]))
    around = levels[max(left - (right - left) // 4, 0) : right + (right - left) // 4]
    has_glare = paper < _GLARE and np.sum(around >= _GLARE) > _GLARE_WIDTH * (right - left)
    back, forth = min(places[left], 0) * direction, max(places[right] - abs(span), 0) * direction
    a, b, c, d = a + back, b + forth, c + forth, d + back
    longer = (a.real, a.imag), (b.real, b.imag), (c.real, c.imag), (d.real, d.imag)
    return BarRun(longer, paper, bool(has_glare))


def _profile(
    luma: Grey, start: complex, direction: complex
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The line through the whole picture: each pixel's distance from `start`, and its level."""
    height, width = luma.shape
    places = np.arange(-width - height, width + height)
    line = start + places * direction
    is_inside = (line.real >= 0) & (line.real < width) & (line.imag >= 0) & (line.imag < height)
    points = line[is_inside] + _LINES * direction * 1j
    xs, ys = np.rint(points.real).clip(0, width - 1), np.rint(points.imag).clip(0, height - 1)
    return places[is_inside], luma[ys.astype(np.intp), xs.astype(np.intp)].mean(axis=0)


def _edges(levels: NDArray[np.float64], swing: float) -> tuple[list[int], list[int]]:
    """Where the level has turned by `swing` from its last extreme, and the light extremes."""
    edges, peaks, values = [], [], levels.tolist()
    darkest = lightest = 0
    is_rising = None
    for at, level in enumerate(values):
        darkest = at if level < values[darkest] else darkest
        lightest = at if level > values[lightest] else lightest
        if is_rising is not True and level > values[darkest] + swing:
            edges.append(at)
            is_rising, lightest = True, at
        elif is_rising is not False and level < values[lightest] - swing:
            edges.append(at)
            peaks.append(lightest)
            is_rising, darkest = False, at
    return edges, peaks


def _grown(edges: list[int], low: int, high: int, is_paper: NDArray[np.bool_]) -> tuple[int, int]:
    """The indices of the first and last edge of the run that holds these two."""

    def width(gap: int) -> float:
        """In mean gaps."""
        if not 0 <= gap < len(edges) - 1:
            return math.inf
        return (edges[gap + 1] - edges[gap]) * (high - low) / (edges[high] - edges[low])

    def is_white(gap: int) -> bool:
        return bool(is_paper[(edges[gap] + edges[gap + 1]) // 2])

    def goes_on(gap: int, beyond: int) -> bool:
        if width(gap) <= _WIDEST:
            return True
        return width(beyond) <= _WIDEST and width(gap) <= (_QUIET if is_white(gap) else _MERGED)

    while (to_left := goes_on(low - 1, low - 2)) or goes_on(high, high + 1):
        low, high = (low - 1, high) if to_left else (low, high + 1)
    # A code ends with a bar. Blur leaves so few edges that a quiet zone can pass for a space.
    return low + (low > 0 and is_white(low)), high - (high < len(edges) - 1 and is_white(high - 1))
