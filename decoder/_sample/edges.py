"""Finds the edges of a profile to a fraction of a sample."""

import numpy as np

from decoder._jit import Floats, kernel

# A swing smaller than this many grey levels is noise.
_MIN_SWING = 3.0
# Contrast is judged over this many samples each way: about one and a half digits.
_NEIGHBOURHOOD = 16
_NEIGHBOURHOODS = 2


@kernel
def _local_contrast(profile: Floats) -> Floats:
    """The range of grey levels around each neighbourhood."""
    count = -(-len(profile) // _NEIGHBOURHOOD)
    low, high = np.full(count, 1e9, np.float32), np.full(count, -1e9, np.float32)
    for part in range(count):
        for level in profile[part * _NEIGHBOURHOOD : (part + 1) * _NEIGHBOURHOOD]:
            low[part], high[part] = min(low[part], level), max(high[part], level)
    contrast = np.empty(count, np.float32)
    for part in range(count):
        darkest, lightest = low[part], high[part]
        for near in range(max(part - _NEIGHBOURHOODS, 0), min(part + _NEIGHBOURHOODS + 1, count)):
            darkest, lightest = min(darkest, low[near]), max(lightest, high[near])
        contrast[part] = lightest - darkest
    return contrast


@kernel
def _steepest(profile: Floats, start: int, end: int) -> float:
    """The centre of the steepest part of the slope between two extremes."""
    sign = np.float32(1 if profile[end] > profile[start] else -1)
    peak, steepest = start, np.float32(0)
    for at in range(start, end):
        slope = sign * (profile[at + 1] - profile[at])
        if slope > steepest:
            peak, steepest = at, slope
    total = moment = 1e-6
    for way in (-1, 1):
        at = peak + max(way, 0)
        while start <= at < end:
            excess = sign * (profile[at + 1] - profile[at]) - 0.4 * steepest
            if excess <= 0:
                break
            total, moment, at = total + excess, moment + excess * (at - peak), at + way
    return peak + 0.5 + moment / total


@kernel
def find_edges(profile: Floats, sensitivity: float) -> tuple[Floats, Floats]:
    """Edge positions, and the grey levels before, between and after them.

    An edge is a swing of at least `sensitivity` times the local contrast, so rising and falling
    edges alternate.
    """
    contrast = _local_contrast(profile)
    edges, levels = np.empty_like(profile), np.empty_like(profile)
    count = low = high = last = way = 0
    for at in range(1, len(profile)):
        swing = max(sensitivity * contrast[at // _NEIGHBOURHOOD], _MIN_SWING)
        low = at if profile[at] < profile[low] else low
        high = at if profile[at] > profile[high] else high
        if way <= 0 and profile[at] > profile[low] + swing:
            turn, way, high = low, 1, at
        elif way >= 0 and profile[at] < profile[high] - swing:
            turn, way, low = high, -1, at
        else:
            continue
        if count:
            edges[count - 1] = _steepest(profile, last, turn)
        levels[count], last = profile[turn], turn
        count += 1
    turn = high if way > 0 else low
    if count:
        edges[count - 1] = _steepest(profile, last, turn)
    levels[count] = profile[turn]
    return edges[:count], levels[: count + 1]
