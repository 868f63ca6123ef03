"""The one measurement of a sighting, read or not, from the grey levels along lines across it.

Each value is worked out when it is first asked for, and none needs a kernel. So it serves every
method and symbology, and also codes that are far beyond reading.
"""

import math
from functools import cached_property
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from PIL import Image

from decoder._geometry import axis, height
from decoder._hint import Hint, hint_for, recognised
from decoder._result import Symbology
from decoder._selection import DATABARS
from decoder._sighting import Sighting

Levels = NDArray[np.float32]
Places = NDArray[np.floating]

# Where paper is sampled, in shares of the outline's length and height. That takes in part of the
# quiet zones, which under heavy blur are the only paper that is still white.
_ACROSS, _ALONG = np.linspace(-0.06, 1.06, 64), np.linspace(-0.4, 0.4, 8)
# The percentiles of those samples that are paper, and the spaces between the bars.
_PAPER, _SPACES = 93, 70
# The grey level from which the picture counts as clipped.
_CLIPPED = 245
# A 2D code seldom has a light square of this many modules a side. None is longer than the second.
_SPOT, _MOST_MODULES = 4, 600
# Ink has faded if it lies this share of the way from the darkest level to clipping.
_FADED = 0.3
# A profile is the mean of these rows, in shares of the outline's length.
_ROWS = np.linspace(-0.01, 0.01, 5)
# An outline may be a piece of its code, so profiles run on by this many of its lengths each way.
_REACH = 3
# There is one through the middle, and one to each side at the lesser of these shares of the
# outline's height and length.
_ASIDE_HEIGHT, _ASIDE_LENGTH = 0.3, 0.2
# A bar or space is a swing of the first share of the contrast, or if that gives few, of the second.
# It also has this many times the noise.
_SWINGS, _CLEAR_OF_NOISE = (0.08, 0.03), 2.5
# Modules in the mean bar or space of a sharp code: from 1.5 to 2.1, by its symbology.
_MEAN_ELEMENT = 1.6
# A sharp code's mean swing has at least this share of its greatest.
_SHARP = 0.8
# Few linear codes have fewer modules. That bounds the module of one whose narrow bars have merged.
_SHORTEST = 72
# No bar or space is this many times the usual one.
_WIDEST = 4.0
# Under this share, narrow bars have merged, and no space is as light as the paper. A quiet zone is
# then known by lying the second share of the way from the bars to the lightest level on its side.
_MERGED, _NEARLY_PAPER = 0.55, 0.8
# Even a ruined code has this many bars and spaces.
_FEWEST_ELEMENTS = 8
# The least height of bars as a share of their length, and the correlation from which slopes are
# alike. A letter's top and foot have less, and so have two stretches of a whole code.
_LOWEST, _ALIKE = 0.1, 0.8
# The tangent of the angle by which the locator may miss the direction of bars at an edge.
_ASKEW = 0.1
# The pixels a sample at which the steepest rise is sought, until it has this share of the contrast.
_SCALES, _CLEAR_RISE = (1, 2, 4, 8, 16, 32), 0.33
# Under these grey levels between dark and light, or this many times the noise, there is no edge.
_LEAST_CONTRAST, _CONTRAST_TO_NOISE = 8, 7
# The optional symbologies that zxing-cpp reads only upright, and the pixels of height that it gets.
_IN_ROWS, _HIGHEST_CUT = DATABARS | {Symbology.PDF417}, 64
# Kept round a crop, as a share of the code's length: the quiet zones, and the printed digits.
_CROP_MARGIN = 0.25
# Pixels on a side beyond which a crop is thinned out, which bounds its memory.
_LARGEST_CROP = 1280


class _Run(NamedTuple):
    """The samples of the profile between which a code lies, and those of its mean element."""

    first: int
    last: int
    element: float
    modulation: float = 1.0


class Measure:
    """What a picture shows of one sighting. A point is a complex number, x + yj, in pixels."""

    def __init__(self, luma: NDArray[np.uint8], sighting: Sighting) -> None:
        self.luma, self.sighting = luma, sighting
        self._start, end = axis(sighting.corners)
        self._length = max(abs(end - self._start), 1)
        self._step = (end - self._start) / self._length or 1

    @cached_property
    def levels(self) -> Levels:
        """The grey levels under the outline, the darkest first."""
        levels = self._levels(_ACROSS * self._length, _ALONG * height(self.sighting.corners))
        return np.sort(levels, axis=None)

    @property
    def paper(self) -> int:
        """The grey level of the lightest paper."""
        return int(self.levels[self.levels.size * _PAPER // 100])

    @property
    def spaces(self) -> int:
        """The grey level of the spaces between the bars."""
        return int(self.levels[self.levels.size * _SPACES // 100])

    @cached_property
    def outline(self) -> list[complex]:
        """The corners of a whole code, or else where its bars meet their quiet zones or an edge."""
        if self.sighting.symbology:
            return [complex(*corner) for corner in self.sighting.corners]
        # Where bars have merged, the texture of a counter can pass for more of them.
        ends = self._outlined if self._run.modulation < _MERGED else self._run[:2]
        return [self._start + self._places[at] * self._step for at in ends]

    @property
    def length(self) -> int:
        """In pixels, as far as it is in the picture."""
        return max(self._span[1] - self._span[0], 1)

    @cached_property
    def module(self) -> float:
        """In pixels. Elements that blur has merged seem wider by about as much as they fade."""
        if self.sighting.module:
            return self.sighting.module
        run = self._run
        module = run.element * min(run.modulation / _SHARP, 1) ** 2 / _MEAN_ELEMENT
        return module if run.modulation > _SHARP else min(module, self.length / _SHORTEST)

    @cached_property
    def blur(self) -> float | None:
        """The standard deviation in pixels of a Gaussian that gives the steepest edge, if any."""
        levels = self._surroundings
        if np.ptp(levels) < max(_LEAST_CONTRAST, _CONTRAST_TO_NOISE * self._noise):
            return None
        # The profiles are halved until a rise stands out from the noise.
        for scale in _SCALES:  # noqa: B007
            rise = np.abs(levels[:, 2:] - levels[:, :-2]).max(initial=1) / (np.ptp(levels) + 1)
            if rise > _CLEAR_RISE or levels.shape[1] < _FEWEST_ELEMENTS:
                break
            levels = (levels[:, :-1:2] + levels[:, 1::2]) / 2
        return scale / NormalDist().inv_cdf((1 + min(float(rise), 0.999)) / 2)

    @property
    def has_glare(self) -> bool:
        """Whether a clipped stretch is too wide for a space. White paper has one at each end."""
        if self.levels[-1] < _CLIPPED:
            return False
        if self.sighting.symbology:
            return self._has_light_spot
        profile = self._surroundings[1]
        borders = np.flatnonzero(np.diff(profile >= _CLIPPED, prepend=False, append=False))
        wide = [
            (a + b) / len(profile)
            for a, b in borders.reshape(-1, 2)
            if b - a > _WIDEST * self._run.element
        ]
        return bool(wide) and not (len(wide) == 2 and wide[0] < 1 < wide[1])

    @cached_property
    def hint(self) -> Hint | None:
        """Its symbology, if that is an optional one and the code is sharp enough to tell."""
        if (hint := hint_for(self.sighting)) or (self.blur or math.inf) > self.module:
            return hint
        return next((Hint(code.symbology) for code in recognised(self._upright(), _IN_ROWS)), None)

    @property
    def is_code(self) -> bool:
        """False for print and the like, which the locator finds too."""
        return bool(self.sighting.guess or self.sighting.symbology or self._has_bars or self.hint)

    @property
    def repeats(self) -> bool:
        """Whether it is like itself further along, as rollers are, and a piece of some codes."""
        bars, span = (
            self._profiles[1, self._run.first : self._run.last],
            math.ceil(self._run.element),
        )
        slopes = bars[span:] - bars[:-span]
        likeness = _likeness(slopes[span:], slopes[: len(slopes) * 2 // 3], span)
        return likeness > _ALIKE and not self.sighting.symbology

    def crop(self) -> NDArray[np.uint8]:
        """A copy of the code and its margins, so that the rest of the frame need not be kept."""
        points = np.array([*self.outline, *(complex(*corner) for corner in self.sighting.corners)])
        margin = _CROP_MARGIN * self.length + 1
        rows, columns = (
            slice(int(max(way.min() - margin, 0)), int(way.max() + margin))
            for way in (points.imag, points.real)
        )
        part = self.luma[rows, columns]
        step = math.ceil(max(*part.shape, 1) / _LARGEST_CROP)
        return part[::step, ::step].copy()

    def _upright(self) -> NDArray[np.uint8]:
        """The bars and as much again round them, since the outline may be of a piece."""
        size = complex(3 * self._length, max(2 * height(self.sighting.corners), self._length / 4))
        size = complex(min(size.real, max(self.luma.shape)), min(size.imag, _HIGHEST_CUT))
        step = self._step
        origin = self._start + (self._length - size) / 2 * step
        matrix = step.real, -step.imag, origin.real, step.imag, step.real, origin.imag
        picture, shape = Image.fromarray(self.luma), (int(size.real), math.ceil(size.imag))
        return np.asarray(
            picture.transform(shape, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
        )

    @cached_property
    def _has_bars(self) -> bool:
        """Bars are many, and the same at their top as at their foot. A line of letters is not."""
        (first, last), element = self._span, self._run.element
        if last - first < _FEWEST_ELEMENTS * element:
            return False
        if height(self.sighting.corners) < _LOWEST * self._length:
            return False
        # An edge of the picture may cut the bars at a slant.
        is_whole = self._shows(self._places[first:last], np.array([-self._aside, self._aside]))
        bars, span = self._profiles[:, first:last][:, is_whole], math.ceil(element)
        top, _, foot = bars[:, span:] - bars[:, :-span]
        # The one slides along the other, since an outline is never quite square to its bars.
        slide = max(span, round(_ASKEW * 2 * self._aside))
        return _likeness(top, foot[slide:-slide], span) > _ALIKE

    @property
    def _has_light_spot(self) -> bool:
        """In a 2D code, glare may lie along any one line, or beside it."""
        across, along = (
            np.linspace(-0.5, 0.5, int(np.clip(side / self.module, _SPOT, _MOST_MODULES))) * side
            for side in (self._length, height(self.sighting.corners))
        )
        ink = self.levels[0] + _FADED * (_CLIPPED - self.levels[0])
        is_light = self._levels(across + self._length / 2, along) > ink
        return bool(sliding_window_view(is_light, (_SPOT, _SPOT)).all(axis=(2, 3)).any())

    def _points(self, across: Places, along: Places) -> NDArray[np.complex128]:
        """A row for each place along the bars."""
        return np.asarray(self._start + (across + 1j * along[:, None]) * self._step)

    def _levels(self, across: Places, along: Places) -> Levels:
        """Beyond the picture, its edge is repeated."""
        points, (rows, columns) = self._points(across, along) + (0.5 + 0.5j), self.luma.shape
        xs, ys = points.real.astype(np.intp), points.imag.astype(np.intp)
        return np.asarray(self.luma[ys.clip(0, rows - 1), xs.clip(0, columns - 1)], np.float32)

    def _shows(self, across: Places, along: Places) -> NDArray[np.bool_]:
        """For each place across the bars, whether all those along them are in the picture."""
        points, (rows, columns) = self._points(across, along), self.luma.shape
        xs, ys = points.real, points.imag
        return np.asarray(((xs >= 0) & (xs < columns) & (ys >= 0) & (ys < rows)).all(axis=0))

    @cached_property
    def _places(self) -> Places:
        """Of each sample of a profile, in pixels from the outline's start."""
        places = np.arange(-_REACH * self._length, (_REACH + 1) * self._length)
        inside = self._shows(places, np.zeros(1))
        return places[inside] if inside.any() else places

    @property
    def _aside(self) -> float:
        return min(_ASIDE_HEIGHT * height(self.sighting.corners), _ASIDE_LENGTH * self._length)

    @cached_property
    def _rows(self) -> Levels:
        along = np.add.outer((-self._aside, 0, self._aside), _ROWS * self._length)
        return self._levels(self._places, along.ravel()).reshape(*along.shape, -1)

    @cached_property
    def _profiles(self) -> Levels:
        """Near the top, through the middle and near the foot."""
        return np.asarray(self._rows.mean(axis=1))

    @cached_property
    def _noise(self) -> float:
        """In grey levels, from how far neighbouring rows mostly differ, and from rounding."""
        return float(np.median(np.abs(self._rows[1, 0] - self._rows[1, -1]))) + 0.5

    @cached_property
    def _outlined(self) -> tuple[int, int]:
        first, last = np.searchsorted(self._places[1:], (0, self._length))
        return int(first), int(last)

    @property
    def _span(self) -> tuple[int, int]:
        """The samples of the outline and the run together: either may be a piece of the code."""
        return min(self._run.first, self._outlined[0]), max(self._run.last, self._outlined[1])

    @cached_property
    def _surroundings(self) -> Levels:
        """The profiles of the code and of its quiet zones."""
        first, last, element, _ = self._run
        margin = round(3 * _WIDEST * element)
        return self._profiles[:, max(first - margin, 0) : last + margin + 1]

    @cached_property
    def _run(self) -> _Run:
        """The unbroken run of bars and spaces of which the outline holds the most."""
        profile, (first, last) = self._profiles[1], self._outlined
        contrast = float(np.ptp(profile[first : last + 1]))
        for share in _SWINGS:
            turns, edges = _edges(profile, max(share * contrast, _CLEAR_OF_NOISE * self._noise))
            inside = (edges[:-1] >= first) & (edges[1:] <= last)
            if np.count_nonzero(inside) >= 2 * _FEWEST_ELEMENTS:
                break
        widths, levels = np.diff(edges), profile[turns]
        widths[[0, -1]] *= 2  # The picture shows only a part of these.
        if np.count_nonzero(inside) < 3:
            return _Run(first, last, max(last - first, 1))
        usual = np.minimum(widths[inside], _WIDEST * np.median(widths[inside])).mean()
        low, high = np.flatnonzero(inside)[[0, -1]] + (0, 1)
        is_break = widths > _WIDEST * usual
        if _modulation(levels, low, high) < _MERGED:
            middle, mean = (low + high) // 2, profile[first:last].mean()
            for side in slice(middle), slice(middle, None):
                depths = levels[side] - mean
                is_break[side] |= depths > _NEARLY_PAPER * depths.max()
        runs = [(a + 1, b) for a, b in pairwise([-1, *np.flatnonzero(is_break), len(widths)])]
        low, high = max(runs, key=lambda run: np.count_nonzero(inside[run[0] : run[1]]))
        if low == high:
            return _Run(first, last, max(last - first, 1))
        element, modulation = float(widths[low:high].mean()), _modulation(levels, low, high)
        if not (self.sighting.symbology or self.sighting.code):
            first, last = int(edges[low]), int(edges[high])
        return _Run(first, last, max(element, 1), modulation)


def _likeness(slopes: Levels, piece: Levels, element: int) -> float:
    """The correlation of a piece with the stretch most like it. Under two elements tell nothing."""
    if not 2 * element <= len(piece) <= len(slopes):
        return 0.0
    energies = np.correlate(slopes**2, np.ones_like(piece)) * (piece @ piece)
    return float((np.correlate(slopes, piece) / np.sqrt(energies + 1)).max())


def _modulation(levels: Levels, low: int, high: int) -> float:
    """The mean swing of some elements and their neighbours, as a share of the greatest."""
    swings = np.abs(np.diff(levels[max(low - 1, 0) : high + 1]))
    return float(swings.mean() / swings.max())


def _edges(profile: Levels, swing: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The extremes between which a profile swings, and the borders of the element round each."""
    levels, turns, extreme, way = profile.tolist(), [], 0, 1
    for at, level in enumerate(levels):
        if (gain := way * (level - levels[extreme])) > 0:
            extreme = at
        elif gain < -swing:
            turns.append(extreme)
            extreme, way = at, -way
    turns.append(extreme)
    slopes = np.abs(np.diff(profile)).tolist()
    edges = [slopes.index(max(slopes[a:b]), a) for a, b in pairwise(turns)]
    return np.array(turns), np.array([0, *edges, len(levels) - 1])
