"""A frame shrunk to a few thousand cells, on which all tracking is done."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decoder._station import Corners, Floats, Grey, leaf

Mask = NDArray[np.bool_]
Box = tuple[slice, slice]

# A thumbnail has about this many cells on its longer side, whatever the camera. Bars then merge
# into grey, so that neither focus nor a fast movement changes it much.
_CELLS = 52
# Rows that are read of each cell, at the least. Skipping the rest keeps a large frame cheap.
_ROWS_READ = 6
# Two views of one surface may differ by these grey levels and this share of the level, for noise
# and shading, and by this share of the step to the next cell, for a shift of half a cell.
_NOISE, _SHADING, _MISALIGNMENT = 4.0, 0.04, 0.5
# Cells around a code's outline that count as its label: they take in the quiet zones.
_LABEL_MARGIN = 2
# A label is compared only if this share of it is in the picture.
_LEAST_IN_VIEW = 0.4
# The correlation above which two views show the same label. One label gives 0.9 or more, and a
# hand or the back of the pack in its place stays below 0.7.
_SAME_LABEL = 0.85


def shrink(luma: Grey) -> tuple[Floats, int]:
    """The mean of each cell of a contiguous frame, and a cell's width in pixels.

    Neighbours are weighed in by 1, 2, 1, so that a shift within a cell changes the means little.
    """
    cell = max(min(max(luma.shape) // _CELLS, *luma.shape), 1)
    means, smooth = np.empty((2, luma.shape[0] // cell, luma.shape[1] // cell), np.float32)
    _average_cells(luma, cell, np.empty(luma.shape[1], np.uint16), means)
    _smooth_down(means, smooth)
    _smooth_across(smooth, means)
    return means, cell


@leaf
def _average_cells(luma: Grey, cell: int, columns: NDArray[np.uint16], means: Floats) -> None:
    """`columns` is room for the sums down one row of cells."""
    skip = max(cell // _ROWS_READ, 1)
    share = 1 / (cell * len(range(0, cell, skip)))
    for y in range(means.shape[0]):
        for x in range(len(columns)):
            columns[x] = 0
        for line in range(y * cell, (y + 1) * cell, skip):
            row = luma[line]
            for x in range(len(columns)):
                columns[x] += row[x]
        for x in range(means.shape[1]):
            total = 0
            for column in columns[x * cell : (x + 1) * cell]:
                total += column
            means[y, x] = total * share


@leaf
def _smooth_down(source: Floats, target: Floats) -> None:
    for y in range(len(source)):
        above, below = source[max(y - 1, 0)], source[min(y + 1, len(source) - 1)]
        for x in range(len(above)):
            target[y, x] = (above[x] + 2 * source[y, x] + below[x]) / 4


@leaf
def _smooth_across(source: Floats, target: Floats) -> None:
    last = source.shape[1] - 1
    for y in range(len(source)):
        row = source[y]
        for x in range(last + 1):
            target[y, x] = (row[max(x - 1, 0)] + 2 * row[x] + row[min(x + 1, last)]) / 4


@leaf
def tolerance_at(levels: Floats, y: int, x: int) -> float:
    """How far another view of this cell may differ from it."""
    rows, columns = levels.shape
    down = abs(levels[min(y + 1, rows - 1), x] - levels[max(y - 1, 0), x]) / 2
    across = abs(levels[y, min(x + 1, columns - 1)] - levels[y, max(x - 1, 0)]) / 2
    return float(_NOISE + _SHADING * levels[y, x] + _MISALIGNMENT * (down + across))


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """The coarse view of one frame. A point is a complex number, x + yj, in the frame's pixels.

    Attributes:
        time: Seconds on a clock that advances with every frame.
        cell: The width of a cell in pixels.
        levels: The grey level of each cell, with changes of exposure taken out.
        foreground: The cells that do not show the background.
        changed: The time at which each cell last changed.
        dark: The light is off, and the frame shows nothing.
        fresh: It is the first frame since the light came on.
    """

    time: float
    cell: int
    levels: Floats
    foreground: Mask
    changed: NDArray[np.float64]
    dark: bool
    fresh: bool

    @property
    def size(self) -> complex:
        return complex(self.levels.shape[1], self.levels.shape[0]) * self.cell

    def clipped(self, point: complex) -> complex:
        """The nearest point that is in the picture."""
        size = self.size
        return complex(min(max(point.real, 0), size.real), min(max(point.imag, 0), size.imag))

    def holds(self, point: complex) -> bool:
        return self.clipped(point) == point

    def box_around(self, point: complex, radius: float) -> Box:
        x, y, cell = point.real, point.imag, self.cell
        rows = slice(max(int((y - radius) / cell), 0), max(math.ceil((y + radius) / cell), 0))
        return rows, slice(max(int((x - radius) / cell), 0), max(math.ceil((x + radius) / cell), 0))

    def box_of(self, corners: Corners) -> Box:
        """The cells of a code and its quiet zones."""
        xs, ys = zip(*corners, strict=True)
        rows, columns = (
            slice(
                max(int(min(values) / self.cell) - _LABEL_MARGIN, 0),
                max(math.ceil(max(values) / self.cell) + _LABEL_MARGIN, 0),
            )
            for values in (ys, xs)
        )
        return rows, columns

    def foreground_share(self, box: Box) -> float:
        cells = self.foreground[box]
        return np.count_nonzero(cells) / cells.size if cells.size else 0.0

    def is_like(self, box: Box, levels: Floats, shift: complex = 0) -> bool:
        """Whether other levels show the label in this box, moved by `shift`."""
        rows, columns = box
        across, down = round(shift.real / self.cell), round(shift.imag / self.cell)
        label = np.ascontiguousarray(self.levels[box])
        return _correlation(label, levels, rows.start + down, columns.start + across) >= _SAME_LABEL


@leaf
def _correlation(label: Floats, levels: Floats, top: int, left: int) -> float:
    """Of a label with the cells on which it is laid, or 0 if too few of them are in the picture."""
    count = a = b = aa = bb = ab = 0.0
    for y in range(max(-top, 0), min(label.shape[0], levels.shape[0] - top)):
        for x in range(max(-left, 0), min(label.shape[1], levels.shape[1] - left)):
            one, other = float(label[y, x]), float(levels[top + y, left + x])
            count, a, b = count + 1, a + one, b + other
            aa, bb, ab = aa + one * one, bb + other * other, ab + one * other
    if count <= _LEAST_IN_VIEW * label.size:
        return 0.0
    # The added count stands for noise, so that a flat patch resembles nothing.
    spread = (aa - a * a / count + count) * (bb - b * b / count + count)
    return (ab - a * b / count) / math.sqrt(spread)
