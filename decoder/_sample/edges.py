"""Finds the edges of a profile to a fraction of a sample."""

import numpy as np

from decoder._jit import Floats, kernel, leaf

# A swing smaller than this many grey levels is noise.
_MIN_SWING = np.float32(3)
# An edge's place is the centre of what its slope has over this share of its peak.
_STEEP = 0.4
# Contrast is judged over this many samples each way: about one and a half digits.
_NEIGHBOURHOOD = 16
_NEIGHBOURHOODS = 2


@leaf
def extremes(levels: Floats) -> tuple[np.float32, np.float32]:
    """The least and the greatest."""
    low = high = levels[0]
    for at in range(len(levels)):
        low, high = min(low, levels[at]), max(high, levels[at])
    return low, high


@kernel
def local_contrast(profile: Floats) -> Floats:
    """The range of grey levels around each neighbourhood."""
    count = -(-len(profile) // _NEIGHBOURHOOD)
    low = np.empty(count, np.float32)
    high, contrast = np.empty_like(low), np.empty_like(low)
    for part in range(count):
        low[part], high[part] = extremes(profile[part * _NEIGHBOURHOOD :][:_NEIGHBOURHOOD])
    for part in range(count):
        darkest, lightest = low[part], high[part]
        for near in range(max(part - _NEIGHBOURHOODS, 0), min(part + _NEIGHBOURHOODS + 1, count)):
            darkest, lightest = min(darkest, low[near]), max(lightest, high[near])
        contrast[part] = lightest - darkest
    return contrast


@leaf
def _steepest(profile: Floats, start: int, end: int) -> float:
    """The centre of the steepest part of the slope between two extremes."""
    sign, run = np.float32(1 if profile[end] > profile[start] else -1), profile[start : end + 1]
    peak, steepest = 0, np.float32(0)
    for at in range(len(run) - 1):
        slope = sign * (run[at + 1] - run[at])
        peak, steepest = at if slope > steepest else peak, max(slope, steepest)
    total, moment, floor = np.float32(1e-6), np.float32(0), np.float32(_STEEP) * steepest
    for way in (-1, 1):
        at = peak + max(way, 0)
        while 0 <= at < len(run) - 1:
            excess = sign * (run[at + 1] - run[at]) - floor
            if excess <= 0:
                break
            total, moment, at = total + excess, moment + excess * np.float32(at - peak), at + way
    return float(start + peak + 0.5 + moment / total)


@leaf
def _find_turns(
    levels: Floats, borders: Floats, contrast: Floats, sensitivity: float, turns: Floats
) -> int:
    """Fill in the indices of the extremes between which the levels swing. Gives the swings.

    The levels are a profile's samples, or those that lie between some `borders` in it.
    """
    count = low = high = way = 0
    darkest = lightest = levels[0]
    for at in range(1, len(levels)):
        level, place = levels[at], int(borders[at - 1]) if len(borders) else at
        swing = max(np.float32(sensitivity) * contrast[place // _NEIGHBOURHOOD], _MIN_SWING)
        low, darkest = at if level < darkest else low, min(level, darkest)
        high, lightest = at if level > lightest else high, max(level, lightest)
        if way <= 0 and level > darkest + swing:
            turns[count], count, way, high, lightest = low, count + 1, 1, at, level
        elif way >= 0 and level < lightest - swing:
            turns[count], count, way, low, darkest = high, count + 1, -1, at, level
    turns[count] = high if way > 0 else low
    return count


@leaf
def find_edges(
    profile: Floats, contrast: Floats, sensitivity: float, edges: Floats, levels: Floats
) -> int:
    """Fill in edge positions, and the grey levels before, between and after them. Gives the count.

    An edge is a swing of at least `sensitivity` times the local contrast, so rising and falling
    edges alternate.
    """
    count = _find_turns(profile, edges[:0], contrast, sensitivity, levels)
    for at in range(count):
        edges[at] = _steepest(profile, int(levels[at]), int(levels[at + 1]))
    for at in range(count + 1):
        levels[at] = profile[int(levels[at])]
    return count


@leaf
def _strongest(levels: Floats, first: int, end: int) -> int:
    """The edge that swings most, of every other one between two levels."""
    best = first
    for at in range(first + 2, end, 2):
        if abs(levels[at + 1] - levels[at]) > abs(levels[best + 1] - levels[best]):
            best = at
    return best


@leaf
def bold_edges(
    edges: Floats,
    levels: Floats,
    contrast: Floats,
    sensitivity: float,
    kept: Floats,
    between: Floats,
) -> int:
    """Fill in those of the edges and their levels that a higher `sensitivity` would leave."""
    count = _find_turns(levels[: len(edges) + 1], edges, contrast, sensitivity, between)
    for at in range(count):
        kept[at] = edges[_strongest(levels, int(between[at]), int(between[at + 1]))]
    for at in range(count + 1):
        between[at] = levels[int(between[at])]
    return count
