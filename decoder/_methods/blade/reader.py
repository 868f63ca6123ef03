"""Decodes one scanline (section 3)."""

from decoder._jit import Grey
from decoder._methods._ean13 import MODULES
from decoder._methods._regions import Reading, point_on, sampled
from decoder._methods.blade.digits import joint_estimate, likelihoods
from decoder._methods.blade.fixed_edges import DELTA, IMPOSSIBLE, find_edges, fixed_edges
from decoder._result import Line

# Modules sampled beyond each end of the segment, in case the sweep missed a faint guard.
_MARGIN = 6


def read(image: Grey, line: Line) -> Reading | None:
    """The number on a segment that runs from about the first bar to about the last."""
    wide = point_on(line, -_MARGIN / MODULES), point_on(line, 1 + _MARGIN / MODULES)
    strip = sampled(image, wide, (MODULES + 2 * _MARGIN) * DELTA)
    bars = strip[_MARGIN * DELTA : -_MARGIN * DELTA]
    strip = (strip - bars.mean()) / max(float(bars.std()), 1.0)
    places, strengths = find_edges(strip)
    edges, energy = fixed_edges(places, strengths, float(DELTA))
    if energy >= IMPOSSIBLE:
        return None
    # The ends that were found give a better width of a module than the segment did.
    edges, _ = fixed_edges(places, strengths, float(edges[-1] - edges[0]) / MODULES)
    backwards = likelihoods(strip[::-1].copy(), len(strip) - edges[::-1])
    estimate = joint_estimate([likelihoods(strip, edges), backwards])
    if estimate is None:
        return None
    digits, direction, proof = estimate
    start, end = (point_on(wide, int(edge) / len(strip)) for edge in (edges[0], edges[-1]))
    return Reading(digits, (end, start) if direction else (start, end), proof)
