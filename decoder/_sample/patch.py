"""Decides where and how finely to sample a region, and holds the result."""

import math
from dataclasses import dataclass

import numpy as np

from decoder._jit import Floats, Grey
from decoder._locate.regions import Region
from decoder._result import Corners, Line, Point
from decoder._sample.blend import blend, coherence, weigh
from decoder._sample.border import inside
from decoder._sample.edges import find_edges
from decoder._sample.probe import edge_run, likeness
from decoder._sample.rows import BLOCK, sample_lines, sample_rows

# The probe is one line, this many times the region's length, in steps of this many pixels.
_PROBE_REACH = 2.6
_PROBE_STEP = 0.8
_PROBE_SENSITIVITY = 0.12
# Where the probe is tried, as shares of the half height: the middle may be glare or a crease.
_PROBE_ROWS = np.array([[0.0], [-0.55], [0.55]], np.float32)
# Lines that are compared, in the same shares or, on a tall region, in shares of this many pixels.
_COMPARED_ROWS, _COMPARED_HEIGHT = np.array([-0.6, -0.2, 0.2, 0.6], np.float32), 40
# Print and most textures score less than this; 99 codes in 100 score above 0.85.
_MIN_LIKENESS = 0.6
# A badly blurred UPC-E still has this many edges.
_MIN_EDGES = 10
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
_MAX_ROWS_EACH_SIDE = 7
# Rows keep this far inside the region, clear of the printed digits.
_HEIGHT_USED = 0.88


@dataclass(frozen=True)
class Patch:
    """A region sampled into rows in which the bars stand upright.

    Sample 0 is at u = `start`; `step` and `row_step` are in pixels of the whole picture, as is
    `frame`, which is described in `rows`.
    """

    region: Region
    start: float
    step: float
    row_step: float
    rows: Floats
    shifts: Floats
    weights: Floats
    frame: Floats
    picture_size: tuple[int, int]

    @property
    def bars(self) -> tuple[float, float]:
        """The samples between which the locator saw bars."""
        reach = self.region.half_length
        return (-reach - self.start) / self.step, (reach - self.start) / self.step

    def coherence(self) -> float:
        """From 0 to 1, how much of the rows' detail is common to them all."""
        start, end = self.bars
        return coherence(self.rows, max(int(start), 0), min(int(end), self.rows.shape[1]), BLOCK)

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

    def inside(self, row: int) -> tuple[float, float]:
        """The samples between which a row is in the picture."""
        return inside(
            self.frame, float(row - len(self.rows) // 2), self.shifts[row], *self.picture_size
        )

    def _clamped(self, point: Point) -> Point:
        width, height = self.picture_size
        return min(max(point[0], -0.5), width - 0.5), min(max(point[1], -0.5), height - 0.5)


def _frame(region: Region, level: int, start: float, step: float, row_step: float) -> Floats:
    scale, (x, y) = 1 / (1 << level), region.point(start, 0)
    nx, ny, shear = region.normal_x * scale, region.normal_y * scale, region.shear
    origin = (x + 0.5) * scale - 0.5, (y + 0.5) * scale - 0.5
    along, down = (
        ((nx - shear * ny) * step, (ny + shear * nx) * step),
        (-ny * row_step, nx * row_step),
    )
    return np.array(origin + along + down, np.float32)


def _repeats(pyramid: list[Grey], region: Region) -> bool:
    """Whether the region looks the same at different heights, as bars do."""
    pixel = 1 << region.level
    height = min(region.half_height, _COMPARED_HEIGHT * pixel)
    frame = _frame(region, region.level, -region.half_length, pixel, height)
    count = int(2 * region.half_length / pixel)
    return (
        likeness(sample_lines(pyramid[region.level], frame, _COMPARED_ROWS, count)) > _MIN_LIKENESS
    )


def _probe(pyramid: list[Grey], region: Region) -> tuple[float, float, float] | None:
    """The u at which a run of edges starts and ends, and their mean spacing; None if too few."""
    step, reach = _PROBE_STEP * (1 << region.level), _PROBE_REACH * region.half_length
    frame = _frame(region, region.level, -reach, step, region.half_height)
    count, inner = int(2 * reach / step), region.half_length / step
    for row in _PROBE_ROWS:
        line = sample_lines(pyramid[region.level], frame, row, count)[0]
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
    weights, frame = weigh(rows, blocks), _frame(region, 0, start, step, reach / each_side)
    return Patch(
        region, start, step, reach / each_side, rows, shifts, weights, frame, (width, height)
    )


def sample_region(pyramid: list[Grey], region: Region) -> Patch | None:
    """The region's rows, or None if it fails the cheap tests for bars."""
    probed = _probe(pyramid, region) if _repeats(pyramid, region) else None
    if probed is None:
        return None
    first, last, spacing = probed
    step = min(2 * region.half_length / _SAMPLES_PER_REGION, spacing / _SAMPLES_PER_EDGE)
    return sample_span(pyramid, region, first, last, max(step, _MIN_STEP))
