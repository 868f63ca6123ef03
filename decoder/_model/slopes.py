"""Prepares a stretch of profile for the coarse search, and recognises its blur.

Slopes know nothing of the paper's brightness, and are scaled to know nothing of the contrast.
"""

import numpy as np

from decoder._jit import Floats, kernel
from decoder._model.grids import FINE, LAGS, MARGIN, SAMPLES
from decoder._model.products import dot

# Contrast is measured in blocks of this many fine samples, and smoothed by this decay per block.
_BLOCK, _DECAY = 16, 0.72
# Beyond the symbol, slopes are scaled as at its ends; those of a label's edge are capped.
_MAX_SLOPE = 3.0
# Slopes fade out over this many fine samples of quiet zone: a cut would look like sharp detail.
_TAPER = 3 * FINE
_STRIDE = FINE // SAMPLES


@kernel
def integrate(profile: Floats) -> Floats:
    """The area under the profile, joined by straight lines, up to each sample."""
    area, total = np.empty_like(profile), 0.0
    area[0] = 0
    for at in range(1, len(profile)):
        total += 0.5 * (profile[at - 1] + profile[at])
        area[at] = total
    return area


@kernel
def _raw_slopes(profile: Floats, area: Floats, places: Floats) -> Floats:
    """How much darker the half module after each place is than the half module before."""
    totals, last = np.empty_like(places), np.float32(len(profile) - 1.001)
    for at in range(len(places)):
        inside = min(max(places[at], np.float32(0)), last)
        left = np.uint32(inside)
        part, level = inside - np.float32(left), profile[left]
        rise = (profile[left + np.uint32(1)] - level) * part
        totals[at] = area[left] + (level + rise * np.float32(0.5)) * part
        totals[at] += (places[at] - inside) * (level + rise)
    slopes = np.zeros_like(places)
    for at in range(_STRIDE, len(places) - _STRIDE):
        before = (totals[at] - totals[at - _STRIDE]) / (places[at] - places[at - _STRIDE])
        after = (totals[at + _STRIDE] - totals[at]) / (places[at + _STRIDE] - places[at])
        slopes[at] = before - after
    return slopes


@kernel
def _gains(slopes: Floats) -> Floats:
    """For each block, the factor that gives its neighbourhood a mean square of 1."""
    blocks = len(slopes) // _BLOCK
    energy, gains = np.zeros(blocks, np.float32), np.empty(blocks, np.float32)
    for block in range(blocks):
        for slope in slopes[block * _BLOCK : (block + 1) * _BLOCK]:
            energy[block] += slope * slope
    total = weight = 0.0
    weights = np.empty(blocks, np.float32)
    for block in range(blocks):
        total, weight = total * _DECAY + energy[block], weight * _DECAY + _BLOCK
        gains[block], weights[block] = total, weight
    total = weight = 0.0
    for block in range(blocks - 1, -1, -1):
        gains[block] = np.sqrt((weights[block] + weight) / (gains[block] + total + 1e-3))
        total, weight = (total + energy[block]) * _DECAY, (weight + _BLOCK) * _DECAY
    return gains


@kernel
def _level_slopes(profile: Floats, area: Floats, places: Floats) -> Floats:
    """The slopes at the fine samples' `places`, which include the margins."""
    slopes = _raw_slopes(profile, area, places)
    gains = _gains(slopes[MARGIN:-MARGIN])
    for at in range(len(slopes)):
        gain = gains[min(max(at - MARGIN, 0) // _BLOCK, len(gains) - 1)]
        slopes[at] = min(max(slopes[at] * gain, -_MAX_SLOPE), _MAX_SLOPE)
    return slopes


@kernel
def _lag_products(slopes: Floats) -> Floats:
    """The sums of products of the symbol's slopes, 0, 1, 2... model samples apart."""
    inner, products = slopes[MARGIN - _TAPER : _TAPER - MARGIN].copy(), np.empty(LAGS, np.float32)
    for at in range(_TAPER):
        fade = np.float32(0.5 - 0.5 * np.cos(np.pi * (at + 0.5) / _TAPER))
        inner[at] *= fade
        inner[-1 - at] *= fade
    for lag in range(LAGS):
        products[lag] = dot(inner[lag * _STRIDE :], inner)
    return products


@kernel
def measure_stretch(
    profile: Floats,
    area: Floats,
    start: float,
    end: float,
    tilt: float,
    curve: float,
    modules: int,
    signatures: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The slopes and their places, each forwards and backwards, and the misfit of each blur.

    A share t of the modules lies at t + tilt t(1-t) + curve t(1-t)(1-2t) of the way.
    """
    places = np.empty((2, modules * FINE + 2 * MARGIN + 1), np.float32)
    for at in range(places.shape[1]):
        t = (at - MARGIN) * (1 / (modules * FINE))
        places[0, at] = start + (end - start) * (t + t * (1 - t) * (tilt + curve * (1 - 2 * t)))
    forwards, slopes = _level_slopes(profile, area, places[0]), np.empty_like(places)
    for at in range(len(forwards)):
        slopes[0, at], slopes[1, -1 - at] = forwards[at], -forwards[at]
        places[1, -1 - at] = places[0, at]
    products, misfits = _lag_products(forwards), np.empty(len(signatures), np.float32)
    for blur in range(len(signatures)):
        misfits[blur] = dot(products, signatures[blur])
    return slopes, places, misfits
