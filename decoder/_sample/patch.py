"""Decides where and how finely to sample a region, and holds the result."""

import math
from dataclasses import dataclass

import numpy as np

from decoder._jit import Floats, Grey
from decoder._locate.regions import Region
from decoder._result import Corners, Line, Point
from decoder._sample.blend import blend, weigh
from decoder._sample.edges import find_edges
from decoder._sample.probe import edge_run
from decoder._sample.rows import BLOCK, sample_line, sample_rows

# The probe is one line, this many times the region's length, in steps of this many pixels.
_PROBE_REACH = 2.6
_PROBE_STEP = 0.8
_PROBE_SENSITIVITY = 0.12
# Where the probe is tried, as shares of the half height: the middle may be glare or a crease.
_PROBE_ROWS = (0.0, -0.55, 0.55)
# A badly blurred UPC-E still has this many edges.
_MIN_EDGES = 12
# Both rules aim at three to four samples a module; blur hides edges, and long codes have more.
_SAMPLES_PER_REGION = 340
_SAMPLES_PER_EDGE = 5.5
_MIN_STEP = 0.25
# Sampled beyond the last edge, for the quiet zone: about 15 modules.
_MARGIN_SAMPLES = 54
# Room for about 80 Code 128 characters.
_MAX_BLOCKS = 128
# A coarser level is used as long as its pixel is no more than this many samples wide.
_MAX_PIXEL_STEPS = 1.3
_MAX_ROWS_EACH_SIDE = 9
# Rows keep this far inside the region, clear of the printed digits.
_HEIGHT_USED = 0.88


@dataclass(frozen=True)
class Patch:
    """A region sampled into rows in which the bars stand upright.

    Sample 0 is at u = `start`; `step` and `row_step` are in pixels of the whole picture.
    """

    region: Region
    start: float
    step: float
    row_step: float
    rows: Floats
    shifts: Floats
    weights: Floats
    picture_size: tuple[int, int]

    def profile(self, first: int, end: int) -> Floats:
        """The mean of a band of rows."""
        return blend(self.rows[first:end], self.weights[first:end])

    def point(self, sample: float, row: int, beyond: float = 0.0) -> Point:
        """Where a sample of a row was taken, or the point `beyond` pixels along its bar."""
        block = min(max(int(sample / BLOCK), 0), self.shifts.shape[1] - 1)
        u = self.start + (sample + float(self.shifts[row, block])) * self.step
        return self.region.point(u, (row - len(self.rows) // 2) * self.row_step + beyond)

    def line(self, first: float, last: float, row: int) -> Line:
        """The stretch of a row between two samples."""
        return self.point(first, row), self.point(last, row)

    def outline(self, first: float, last: float) -> Corners:
        """The corners of the bars between two samples."""
        bottom = len(self.rows) - 1
        rim = self.region.half_height - bottom / 2 * self.row_step
        corners = (first, 0, -rim), (last, 0, -rim), (last, bottom, rim), (first, bottom, rim)
        a, b, c, d = (self._clamped(self.point(*corner)) for corner in corners)
        return (a, b, c, d) if first < last else (d, c, b, a)

    def in_picture(self, sample: float, row: int) -> bool:
        """False where the row has run off the picture, whose border then merely repeats."""
        point = self.point(sample, row)
        return 0 <= sample < self.rows.shape[1] and point == self._clamped(point)

    def _clamped(self, point: Point) -> Point:
        width, height = self.picture_size
        return min(max(point[0], -0.5), width - 0.5), min(max(point[1], -0.5), height - 0.5)


def _frame(region: Region, level: int, start: float, step: float, row_step: float) -> Floats:
    scale = 1 / (1 << level)
    x, y = region.point(start, 0)
    next_x, next_y = region.point(start + step, 0)
    origin = (x + 0.5) * scale - 0.5, (y + 0.5) * scale - 0.5
    along = (next_x - x) * scale, (next_y - y) * scale
    down = -region.normal_y * row_step * scale, region.normal_x * row_step * scale
    return np.array((*origin, *along, *down), np.float32)


def _probe(pyramid: list[Grey], region: Region) -> tuple[float, float, float] | None:
    """The cheap test for bars. Gives the u at which they start and end, and their mean spacing."""
    step, reach = _PROBE_STEP * (1 << region.level), _PROBE_REACH * region.half_length
    frame = _frame(region, region.level, -reach, step, region.half_height)
    count, inner = int(2 * reach / step), region.half_length / step
    for row in _PROBE_ROWS:
        line = sample_line(pyramid[region.level], frame, row, count)
        edges, _ = find_edges(line, _PROBE_SENSITIVITY)
        inside, first, last, spacing = edge_run(edges, reach / step - inner, reach / step + inner)
        if inside >= _MIN_EDGES:
            return first * step - reach, last * step - reach, spacing * step
        if inside < _MIN_EDGES / 2:
            break
    return None


def sample_span(
    pyramid: list[Grey], region: Region, first: float, last: float, step: float
) -> Patch:
    """Sample a region from u = `first` to `last`, and a quiet zone beyond each."""
    blocks = min(math.ceil(((last - first) / step + 2 * _MARGIN_SAMPLES) / BLOCK), _MAX_BLOCKS)
    start = (first + last - blocks * BLOCK * step) / 2
    level = min(max(math.floor(math.log2(step * _MAX_PIXEL_STEPS)), 0), len(pyramid) - 2)
    reach = _HEIGHT_USED * region.half_height
    each_side = min(max(int(reach / (1 << level)), 1), _MAX_ROWS_EACH_SIDE)
    frame = _frame(region, level, start, step, reach / each_side)
    rows, shifts = sample_rows(pyramid[level], frame, each_side, blocks)
    height, width = pyramid[0].shape
    weights = weigh(rows, blocks)
    return Patch(region, start, step, reach / each_side, rows, shifts, weights, (width, height))


def sample_region(pyramid: list[Grey], region: Region) -> Patch | None:
    """The region's rows, or None if it has too few edges to be a barcode."""
    probed = _probe(pyramid, region)
    if probed is None:
        return None
    first, last, spacing = probed
    step = min(2 * region.half_length / _SAMPLES_PER_REGION, spacing / _SAMPLES_PER_EDGE)
    return sample_span(pyramid, region, first, last, max(step, _MIN_STEP))
