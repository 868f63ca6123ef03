"""Mends a sharp profile of faults of print. Each kernel says whether it found its fault."""

import numpy as np

from decoder._jit import Floats, leaf
from decoder._sample.edges import extremes

# The mean element of a code is about this many modules wide, leaving out those over this many
# times the mean of all.
_MEAN_MODULES, _OUTLIER = 1.65, 3
# A dead dot of a print head leaves a line in a bar that is narrower than this many modules, or
# fainter than this share of the mean swing. With more of them than this, they are spaces.
_DOT, _FAINT, _MOST_DOTS = 0.45, 0.62, 8
# Dead dots may also leave only a pale trace of a narrow bar, under this share of the darkness of
# the bars on either side. With more traces than this, they are stains.
_TRACE, _MOST_TRACES = 0.35, 2
# No bar is this many modules wide. Such darkness within this many is what lies beyond the label.
_BEYOND, _NEAR = 7, 3
# The paper is judged over this many edges.
_NEIGHBOURS = 12


@leaf
def _module(edges: Floats) -> float:
    widest, total, count = _OUTLIER * (edges[-1] - edges[0]) / (len(edges) - 1), 0.0, 0
    for at in range(len(edges) - 1):
        if edges[at + 1] - edges[at] < widest:
            total, count = total + edges[at + 1] - edges[at], count + 1
    return total / count / _MEAN_MODULES


@leaf
def fill_dead_dots(profile: Floats, edges: Floats, levels: Floats) -> bool:
    """Darken the thin white lines within bars."""
    module, swing, dots = _module(edges), 0.0, 0
    for at in range(len(edges)):
        swing += abs(levels[at + 1] - levels[at]) / len(edges)
    for space in range(int(levels[1] < levels[0]), len(edges) - 1, 2):
        ink, (start, end) = max(levels[space], levels[space + 2]), edges[space : space + 2]
        if end - start < _DOT * module or levels[space + 1] - ink < _FAINT * swing:
            dots += 1
            for at in range(max(int(start) - 1, 0), min(int(end) + 3, len(profile))):
                profile[at] = min(profile[at], ink)
    return 0 < dots <= _MOST_DOTS


@leaf
def darken_traces(profile: Floats, edges: Floats, levels: Floats) -> bool:
    """Make a narrow bar of each pale line between two dark bars."""
    module, traces = _module(edges), 0
    for bar in range(2 + int(levels[1] < levels[0]), len(edges) - 2, 2):
        paper, ink = max(levels[bar - 1], levels[bar + 1]), max(levels[bar - 2], levels[bar + 2])
        if paper - levels[bar] < _TRACE * (paper - ink):
            traces, middle = traces + 1, (edges[bar - 1] + edges[bar]) / 2
            for at in range(max(int(middle - module), 0), min(int(middle + module), len(profile))):
                cover = max(min(1.5 - 2 * abs(at - middle) / module, 1), 0)
                profile[at] -= cover * (profile[at] - ink)
    return 0 < traces <= _MOST_TRACES


@leaf
def clear_dark_ends(profile: Floats, edges: Floats, levels: Floats, kept: float) -> bool:
    """Put paper in place of darkness right beside the bars, but for `kept` modules of it."""
    module, found = _module(edges), False
    for dark in range(int(levels[1] < levels[0]), len(edges) + 1, 2):
        start = edges[dark - 1] if dark else np.float32(0)
        end = edges[dark] if dark < len(edges) else np.float32(len(profile))
        if end - start < _BEYOND * module:
            continue
        paper = extremes(levels[max(dark - _NEIGHBOURS, 0) : dark + _NEIGHBOURS])[1]
        if 2 * dark > len(edges) and start - edges[dark - 2] < _NEAR * module:
            profile[int(start + kept * module + 0.5) :], found = paper, True
        elif 2 * dark < len(edges) and edges[dark + 1] - end < _NEAR * module:
            profile[: max(int(end - kept * module + 1.5), 0)], found = paper, True
    return found
