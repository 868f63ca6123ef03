"""Decodes one scanline (chapter 5)."""

import math

import numpy as np

from decoder._jit import Grey
from decoder._methods._ean13 import MODULES
from decoder._methods._regions import Reading, point_on, sampled
from decoder._methods.hough.matched_filter import MIN_LEAD, is_regular, match, without_ink_spread
from decoder._methods.hough.scanline import SMOOTHING, borders, midpoints, smooth, trim
from decoder._methods.hough.super_resolution import BORDERS, band_pixels, refine
from decoder._result import Line

# Samples of the line from which the code is cut: about five a module.
_ROUGH_SAMPLES = 800
# In pixels: narrower bars have left no trace.
_MIN_MODULE = 0.8
# Samples a module, so that the paper's smoothing and band mean the same at every size.
_DENSITY = 3
# Modules kept beyond the first and the last bar, since the threshold may miss a faint guard.
_MARGIN = 5
# In modules: how far the pixels of the fit lie from the line, and beyond the code's ends.
_HALF_HEIGHT = 1.5
_FIT_MARGIN = 2
# Pixels a module that the fit needs. Of a larger code it takes every second or third, and so on.
_FIT_DENSITY = 1.75


def read(image: Grey, line: Line) -> Reading | None:
    """The number of the code that lies across the middle of a line."""
    first, last = trim(sampled(image, line, _ROUGH_SAMPLES))
    module = (last - first) / _ROUGH_SAMPLES * math.dist(*line) / MODULES
    if module < _MIN_MODULE:
        return None
    margin = _MARGIN * (last - first) / MODULES
    cut = (
        point_on(line, (first - margin) / _ROUGH_SAMPLES),
        point_on(line, (last + margin) / _ROUGH_SAMPLES),
    )
    samples = sampled(image, cut, (MODULES + 2 * _MARGIN) * _DENSITY)
    _, slope = smooth(samples / max(float(np.ptp(samples)), 1.0), SMOOTHING)
    middles = midpoints(slope)
    if not len(middles):
        return None
    rough = borders(slope, middles) + 0.5
    if not is_regular(rough):
        return None
    start, end = float(rough[0]) - _FIT_MARGIN * _DENSITY, float(rough[-1]) + _FIT_MARGIN * _DENSITY
    band = point_on(cut, start / len(samples)), point_on(cut, end / len(samples))
    pixels = band_pixels(image, band, _HALF_HEIGHT * module, max(int(module / _FIT_DENSITY), 1))
    if len(pixels) < MODULES:
        return None
    fine = refine(pixels, (rough - start) * np.float32(module / _DENSITY), module)[:BORDERS]
    matched = match(without_ink_spread(fine.astype(np.float32)))
    if matched is None:
        return None
    digits, backwards, lead = matched
    a, b = (point_on(band, float(border) / math.dist(*band)) for border in (fine[0], fine[-1]))
    return Reading(digits, (b, a) if backwards else (a, b), lead / MIN_LEAD)
