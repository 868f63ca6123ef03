"""A bank of blurs, and what the slopes of each shape look like under each. Computed once."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints
from decoder._model.grids import FINE, LAGS, MAX_SLIP, SAMPLES, SLOPE_REACH, TAPS
from decoder._symbols.chains import Alphabet


class Blur(NamedTuple):
    """A Gaussian's standard deviation, a smear's length and a defocus disc's width, in modules."""

    sigma: float
    smear: float = 0.0
    disc: float = 0.0

    @property
    def width(self) -> float:
        """The standard deviation of all three together."""
        return math.sqrt(self.sigma**2 + self.smear**2 / 12 + self.disc**2 / 16)


BLURS = (
    *(Blur(sigma) for sigma in (0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.45, 1.75)),
    *(Blur(0.35, smear=smear) for smear in (2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.2)),
    *(Blur(0.6, smear=smear) for smear in (2.5, 3.0, 3.5, 4.0, 5.0)),
    *(Blur(0.3, disc=disc) for disc in (3.0, 3.6, 4.2, 5.0, 6.0)),
)
WIDTHS = tuple(blur.width for blur in BLURS)
# The blur that a fit starts from when the edge reader could read the profile.
LIGHT = 1
# Each Gaussian of the bank is about this share of the next.
_NARROWER = 0.83
# The ink spread of an overexposed or faint print, in modules.
THIN_INK = -0.45
# The coarse search pays this for the square of a slip's places. A digit that fits earns about 14.
_SLIP_COST = 0.15
# Noise that is assumed when a blur is recognised, as a share of the slopes' energy.
_NOISE = 0.015
# The blurs are worked out on a grid this fine, over this many modules each way.
_STEPS, _REACH = 32, 12
_PLACES = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 1) / _STEPS
# The average of (edge x edge) at 0, 1, 2... modules apart, for random digits; falling counts -1.
_EDGE_CORRELATION = (0.63, -0.37, 0.09, -0.05, 0.02, -0.005)


@cache
def narrower_than(blur: int) -> tuple[int, ...]:
    """The Gaussian, the smear and the disc that are each about a step narrower than a blur."""
    wanted = _NARROWER * WIDTHS[blur]
    farthest_first = sorted(range(len(BLURS)), key=lambda each: -abs(WIDTHS[each] - wanted))
    by_kind = {(BLURS[each].smear > 0, BLURS[each].disc > 0): each for each in farthest_first}
    return tuple(each for each in by_kind.values() if WIDTHS[each] < WIDTHS[blur])


def _box(width: float) -> Floats:
    box = np.clip((width / 2 - np.abs(_PLACES)) * _STEPS + 0.5, 0, 1)
    return np.trim_zeros(box / box.sum()) if width else np.ones(1, np.float32)


@cache
def _spread(blur: int, *boxes: float) -> Floats:
    """The picture of a thin line, further smoothed by boxes of these widths."""
    sigma, smear, disc = BLURS[blur]
    line = np.exp(-0.5 * (_PLACES / sigma) ** 2)
    if disc:
        line = np.convolve(
            line, np.sqrt(1 - np.linspace(-1, 1, int(disc * _STEPS) | 1) ** 2), "same"
        )
    for width in smear, *boxes:
        line = np.convolve(line, _box(width), "same")
    # Rounding clears the far tails: denormal numbers would slow every kernel that met them.
    return np.asarray(np.round(line * _STEPS / line.sum(), 5), np.float32)


def edge_slope(blur: int, places: Floats) -> Floats:
    """What the slope filter makes of one edge."""
    return np.asarray(np.interp(places, _PLACES, _spread(blur, 0.5, 0.5)), np.float32)


@cache
def taps(blur: int) -> Floats:
    """One side of the blur as a filter on the model's samples, without its centre."""
    line = _spread(blur, 1 / SAMPLES, 1 / SAMPLES)
    return np.interp(np.arange(1, TAPS + 1) / SAMPLES, _PLACES, line / SAMPLES).astype(np.float32)


@cache
def _slope_correlation(blur: int) -> Floats:
    """The expected product of slopes 0, 1, 2... model samples apart, over random digits."""
    slope = edge_slope(blur, _PLACES[:: _STEPS // FINE].astype(np.float32))
    own = np.correlate(slope, slope, "full") / FINE
    lags = len(slope) - 1 + np.arange(LAGS) * (FINE // SAMPLES)
    apart = range(1 - len(_EDGE_CORRELATION), len(_EDGE_CORRELATION))
    return np.asarray(np.sum([_EDGE_CORRELATION[abs(k)] * own[lags + k * FINE] for k in apart], 0))


def _signature(blur: int) -> Floats:
    expected, lags = _slope_correlation(blur).astype(float), np.arange(LAGS)
    expected[0] *= 1 + _NOISE
    predictor = np.linalg.solve(expected[np.abs(lags - lags[:, None])], lags == 0)
    products = np.correlate(predictor, predictor, "full")[LAGS - 1 :] / predictor[0] ** 2
    return np.asarray(products * np.where(lags, 2, 1), np.float32)


@cache
def signatures() -> Floats:
    """For each blur, weights that turn the slopes' products by lag into a prediction error.

    Each blur makes slopes predictable from those before in a way of its own. The blur whose
    predictor errs least is the most likely.
    """
    return np.array([_signature(blur) for blur in range(len(BLURS))])


class Bank(NamedTuple):
    """What the coarse search knows of an alphabet. All but `modules` are first of all by blur.

    Attributes:
        modules: The width of each shape.
        slopes: By shape and sample, from `SLOPE_REACH` modules before the shape. They are scaled
            so that a symbol's have a mean square of about 1.
        pairs: By shape, next shape and slip: twice their overlap, and the cost of the slip.
    """

    modules: Ints
    widths: Floats
    signatures: Floats
    slopes: Floats
    pairs: Floats


def _templates(alphabet: Alphabet, blur: int, spread: float) -> tuple[Floats, Floats]:
    """The templates of an alphabet under one blur, with bars `spread` modules too wide."""
    length = (int(alphabet.modules.max()) + 2 * SLOPE_REACH) * SAMPLES
    places = (np.arange(length) / SAMPLES - SLOPE_REACH).astype(np.float32)
    slopes = _shape_slopes(alphabet, blur, spread, places)
    pairs = np.empty((len(slopes), len(slopes), 2 * MAX_SLIP + 1), np.float32)
    for width in np.unique(alphabet.modules):
        wide = alphabet.modules == width
        for slip in range(-MAX_SLIP, MAX_SLIP + 1):
            following = _shape_slopes(alphabet, blur, spread, places - width - slip / FINE)
            pairs[wide, :, slip + MAX_SLIP] = 2 * slopes[wide] @ following.T + _SLIP_COST * slip**2
    return slopes, pairs


@cache
def bank(alphabet: Alphabet, spread: float) -> Bank:
    """An alphabet under every blur, with bars `spread` modules too wide."""
    each = [_templates(alphabet, blur, spread) for blur in range(len(BLURS))]
    slopes, pairs = (np.array(part) for part in zip(*each, strict=True))
    return Bank(alphabet.modules, np.array(WIDTHS, np.float32), signatures(), slopes, pairs)


def _shape_slopes(alphabet: Alphabet, blur: int, spread: float, places: Floats) -> Floats:
    widest = alphabet.modules.max()
    steps, offsets = (
        np.diff(alphabet.ink, prepend=0, append=0),
        places - np.arange(widest + 1)[:, None],
    )
    slopes = (steps > 0).astype(np.float32) @ edge_slope(blur, offsets + spread / 2)
    slopes -= (steps < 0).astype(np.float32) @ edge_slope(blur, offsets - spread / 2)
    slopes[:, (places < -SLOPE_REACH) | (places > widest + SLOPE_REACH)] = 0
    return np.asarray(slopes / np.sqrt(_slope_correlation(blur)[0]), np.float32)
