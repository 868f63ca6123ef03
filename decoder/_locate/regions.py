"""Searches every scale of a picture for barcode-like regions."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Grey, kernel, leaf
from decoder._locate.grouping import MIN_CELLS, find_low_strips, find_strips
from decoder._locate.pyramid import CELL, Pyramid, halve, level_of
from decoder._result import Corners, Line, Point

# A level whose longer side is under this many pixels cannot hold the shortest code.
_MIN_LONG_SIDE = 48
# Columns of a row that becomes a Region. A strip's weight gives way to its agreement.
_X, _Y, _HALF_LENGTH, _HALF_HEIGHT, _WEIGHT, _LEVEL = 0, 1, 5, 6, 7, 8


class Region(NamedTuple):
    """A parallelogram of bars, with coordinates u across the bars and v along them, in pixels.

    `agreement` says, from 0 to 1, how well the whole outline agrees on the direction of the bars.
    """

    x: float
    y: float
    normal_x: float
    normal_y: float
    shear: float
    half_length: float
    half_height: float
    agreement: float
    level: int

    def place(self, x: float, y: float) -> tuple[float, float]:
        """The (u, v) of a point of the picture."""
        x, y = x - self.x, y - self.y
        u = x * self.normal_x + y * self.normal_y
        return u, y * self.normal_x - x * self.normal_y - self.shear * u

    def holds(self, other: "Region") -> bool:
        """Whether the centre of another region lies in this one."""
        u, v = self.place(other.x, other.y)
        return abs(u) < self.half_length and abs(v) < self.half_height


@leaf
def point_of(region: Region, u: float, v: float) -> Point:
    """The picture coordinates of (u, v)."""
    v += region.shear * u
    return (
        region.x + u * region.normal_x - v * region.normal_y,
        region.y + u * region.normal_y + v * region.normal_x,
    )


@leaf
def draw_region(region: Region) -> tuple[Corners, Line]:
    """The outline, and the line through the middle."""
    r, u, v = region, region.half_length, region.half_height
    corners = point_of(r, -u, -v), point_of(r, u, -v), point_of(r, u, v), point_of(r, -u, v)
    return corners, (point_of(r, -u, 0.0), point_of(r, u, 0.0))


@kernel
def _weightiest(strips: Floats, most: int) -> Floats:
    """The rows of so many regions, in order of weight. The strips' weights are used up."""
    regions = np.empty((min(len(strips), most), strips.shape[1]), np.float32)
    for region in regions:
        best = 0
        for row in range(len(strips)):
            best = row if strips[row, _WEIGHT] > strips[best, _WEIGHT] else best
        for column in range(len(region)):
            region[column] = strips[best, column]
        cell = CELL << int(region[_LEVEL])
        region[_WEIGHT] *= cell * cell / (4 * region[_HALF_LENGTH] * region[_HALF_HEIGHT])
        strips[best, _WEIGHT] = 0
    return regions


@leaf
def _to_pixels(strips: Floats, level: int, height: int, width: int) -> None:
    size = CELL << level
    for strip in strips:
        # The last cells overhang, so the middle of a thin picture's may lie outside it.
        strip[_X] = min(strip[_X] * size - 0.5, width - 1)
        strip[_Y] = min(strip[_Y] * size - 0.5, height - 1)
        strip[_HALF_LENGTH] *= size
        strip[_HALF_HEIGHT] *= size
        strip[_LEVEL] = level


@kernel
def _search_levels(image: Grey, wanted: int) -> tuple[Grey, int, Floats]:
    """The halves and depth of the picture's pyramid, and a row for each region that is wanted."""
    height, width = image.shape
    halves, depth, most = np.empty(image.size // 3, np.uint8), 0, 0
    while max(height, width) >> depth >= _MIN_LONG_SIDE and min(height, width) >> depth >= 2:
        most += ((height >> depth) // CELL + 1) * ((width >> depth) // CELL + 1) // MIN_CELLS + 1
        depth += 1
    pyramid, regions = Pyramid(image, halves, depth), np.empty((most, _LEVEL + 1), np.float32)
    found = 0
    for level in range(depth):
        cells = halve(level_of(pyramid, level), level_of(pyramid, level + 1))
        first, found = found, found + find_strips(cells, regions[found:])
        _to_pixels(regions[first:found], level, height, width)
    return halves, depth, _weightiest(regions[:found], wanted)


def locate(image: Grey, most: int) -> tuple[Pyramid, list[Region]]:
    """The picture at every scale, and the `most` weightiest regions, in that order."""
    halves, depth, found = _search_levels(image, most)
    return Pyramid(image, halves, depth), _regions(found)


@kernel
def _search_low(image: Grey, wanted: int) -> Floats:
    height, width = image.shape
    cells = halve(image, np.empty((height // 2, width // 2), np.uint8))
    strips = np.empty((cells[0].size // MIN_CELLS + 1, _LEVEL + 1), np.float32)
    found = find_low_strips(cells, strips)
    _to_pixels(strips[:found], 0, height, width)
    return _weightiest(strips[:found], wanted)


def locate_low(pyramid: Pyramid, most: int) -> list[Region]:
    """The `most` weightiest strips that may hold low bars, though many are lines of print."""
    return _regions(_search_low(pyramid.image, most)) if pyramid.depth else []


def _regions(rows: Floats) -> list[Region]:
    *columns, levels = rows.T.tolist()
    return list(map(Region._make, zip(*columns, map(int, levels), strict=True)))
