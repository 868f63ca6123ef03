"""Prepares a stretch of profile for the coarse search, and recognises its blur.

Slopes know nothing of the paper's brightness, and are scaled to know nothing of the contrast.
"""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._model.grids import FINE, LAGS, MARGIN, SAMPLES
from decoder._model.linear_algebra import dot
from decoder._model.signal import interpolate

# Contrast is measured in blocks of this many fine samples, and smoothed by this decay per block.
_BLOCK, _DECAY = 16, 0.72
# Beyond the symbol, slopes are scaled as at its ends; those of a label's edge are capped.
_MAX_SLOPE = np.float32(3)
# Slopes fade out over this many fine samples of quiet zone: a cut would look like sharp detail.
_TAPER = 3 * FINE
_FADE = (0.5 - 0.5 * np.cos(np.pi * (np.arange(_TAPER) + 0.5) / _TAPER)).astype(np.float32)
_STRIDE = FINE // SAMPLES


@kernel
def _raw_slopes(signal: Floats, places: Floats) -> Floats:
    """How much darker the half module after each place is than the half module before."""
    totals, means, slopes = np.empty_like(places), np.empty_like(places), np.zeros_like(places)
    interpolate(signal, places, means, totals)
    for at in range(len(places) - _STRIDE):
        means[at] = (totals[at + _STRIDE] - totals[at]) / (places[at + _STRIDE] - places[at])
    for at in range(len(places) - 2 * _STRIDE):
        slopes[at + _STRIDE] = means[at] - means[at + _STRIDE]
    return slopes


@kernel
def _gains(slopes: Floats) -> Floats:
    """For each block, the factor that gives its neighbourhood a mean square of 1."""
    blocks = len(slopes) // _BLOCK
    energy, gains = np.zeros(blocks, np.float32), np.empty(blocks, np.float32)
    for block in range(blocks):
        part, own = slopes[block * _BLOCK :], np.float32(0)
        for at in range(_BLOCK):
            own += part[at] * part[at]
        energy[block] = own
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


@leaf
def _amplify(slopes: Floats, gain: np.float32) -> None:
    for at in range(len(slopes)):
        slopes[at] = min(max(slopes[at] * gain, -_MAX_SLOPE), _MAX_SLOPE)


@kernel
def _level_slopes(signal: Floats, places: Floats) -> Floats:
    """The slopes at the fine samples' `places`, which include the margins."""
    slopes = _raw_slopes(signal, places)
    gains = _gains(slopes[MARGIN:-MARGIN])
    first = 0
    for block in range(len(gains)):
        end = MARGIN + (block + 1) * _BLOCK if block + 1 < len(gains) else len(slopes)
        _amplify(slopes[first:end], gains[block])
        first = end
    return slopes


@kernel
def _lag_products(slopes: Floats) -> Floats:
    """The sums of products of the symbol's slopes, 0, 1, 2... model samples apart."""
    inner, products = slopes[MARGIN - _TAPER : _TAPER - MARGIN].copy(), np.empty(LAGS, np.float32)
    for at in range(_TAPER):
        inner[at] *= _FADE[at]
        inner[-1 - at] *= _FADE[at]
    for lag in range(LAGS):
        products[lag] = dot(inner[lag * _STRIDE :], inner)
    return products


@leaf
def _place(start: float, end: float, tilt: float, curve: float, places: Floats) -> None:
    """A share t of the modules lies at t + tilt t(1-t) + curve t(1-t)(1-2t) of the way."""
    step = 1 / (len(places) - 2 * MARGIN - 1)
    for at in range(len(places)):
        t = np.int32(at - MARGIN) * step
        places[at] = start + (end - start) * (t + t * (1 - t) * (tilt + curve * (1 - 2 * t)))


@kernel
def measure_stretch(
    signal: Floats,
    start: float,
    end: float,
    tilt: float,
    curve: float,
    modules: int,
    signatures: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The slopes and their places, each forwards and backwards, and the misfit of each blur."""
    places = np.empty((2, modules * FINE + 2 * MARGIN + 1), np.float32)
    _place(start, end, tilt, curve, places[0])
    forwards, slopes = _level_slopes(signal, places[0]), np.empty_like(places)
    for at in range(len(forwards)):
        slopes[0, at], slopes[1, -1 - at] = forwards[at], -forwards[at]
        places[1, -1 - at] = places[0, at]
    products, misfits = _lag_products(forwards), np.empty(len(signatures), np.float32)
    for blur in range(len(signatures)):
        misfits[blur] = dot(products, signatures[blur])
    return slopes, places, misfits
