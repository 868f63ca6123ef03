"""What `blade` and `hough` share: a located region, and the survey that reads its scanlines."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from decoder._confidence import confidence_of
from decoder._geometry import centre
from decoder._jit import Floats, Grey, kernel
from decoder._methods._ean13 import barcode_of
from decoder._result import Corners, Line, Point
from decoder._sighting import Sighting

# Both papers size their windows for a video frame, so a picture is first shrunk to this many
# pixels on its longer side, or fewer.
_WORKING_SIDE = 800


@dataclass(frozen=True)
class Region:
    """Bars that a locator found: a line across their middle, their height, and lines to read."""

    axis: Line
    height: float
    scanlines: tuple[Line, ...]

    @property
    def corners(self) -> Corners:
        (a, b), (d, c) = shifted(self.axis, -self.height / 2), shifted(self.axis, self.height / 2)
        return a, b, c, d

    def place_of(self, point: Point) -> tuple[float, float]:
        """A point's share of the way along the axis, and its distance from the axis in pixels."""
        (x0, y0), (x1, y1) = self.axis
        dx, dy, x, y = x1 - x0, y1 - y0, point[0] - x0, point[1] - y0
        length = math.hypot(dx, dy)
        return (x * dx + y * dy) / length**2, (y * dx - x * dy) / length

    def covers(self, point: Point) -> bool:
        share, distance = self.place_of(point)
        return 0 <= share <= 1 and abs(distance) <= self.height / 2

    def enlarged(self, factor: int) -> "Region":
        """The same region in the picture that was shrunk by `factor`."""

        def grown(line: Line) -> Line:
            a, b = (((x + 0.5) * factor - 0.5, (y + 0.5) * factor - 0.5) for x, y in line)
            return a, b

        return Region(grown(self.axis), self.height * factor, tuple(map(grown, self.scanlines)))


@dataclass(frozen=True)
class Reading:
    """One scanline's 13 digits, the code's start and end, and 1 or more for enough evidence."""

    digits: tuple[int, ...]
    ends: Line
    proof: float


def point_on(line: Line, share: float) -> Point:
    (x0, y0), (x1, y1) = line
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def shifted(line: Line, distance: float) -> Line:
    """A parallel line. One that runs to the right moves down."""
    (x0, y0), (x1, y1) = line
    scale = distance / math.dist(*line)
    dx, dy = (y0 - y1) * scale, (x1 - x0) * scale
    return (x0 + dx, y0 + dy), (x1 + dx, y1 + dy)


@kernel
def shrunk(image: Grey, factor: int) -> Grey:
    """The mean of each whole square of `factor` pixels a side."""
    height, width = image.shape[0] // factor, image.shape[1] // factor
    small = np.empty((height, width), np.uint8)
    columns = np.empty(width * factor, np.int32)
    scale = 1 / factor**2
    for y in range(height):
        columns[:] = 0
        for row in range(y * factor, (y + 1) * factor):
            for x in range(width * factor):
                columns[x] += image[row, x]
        for x in range(width):
            total = 0
            for step in range(factor):
                total += columns[x * factor + step]
            small[y, x] = int(total * scale + 0.5)
    return small


@kernel
def sampled(image: Grey, line: Line, count: int) -> Floats:
    """Bilinear samples at the middles of `count` equal parts of a line. The border repeats."""
    (x0, y0), (x1, y1) = line
    height, width = image.shape
    samples = np.empty(count, np.float32)
    for index in range(count):
        share = (index + 0.5) / count
        x = min(max(x0 + share * (x1 - x0), 0.0), width - 1.0)
        y = min(max(y0 + share * (y1 - y0), 0.0), height - 1.0)
        left, top = int(x), int(y)
        right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
        upper = image[top, left] * (left + 1 - x) + image[top, right] * (x - left)
        lower = image[bottom, left] * (left + 1 - x) + image[bottom, right] * (x - left)
        samples[index] = upper + (lower - upper) * (y - top)
    return samples


def survey_regions(
    image: Grey,
    keep_going: Callable[[], bool],
    locate: Callable[[Grey], Iterable[Region]],
    read: Callable[[Grey, Line], Reading | None],
) -> list[Sighting]:
    """Locate in the shrunk picture, and read in the whole one.

    If that reads nothing, the search is repeated in about twice the detail, for small codes.
    """
    coarse = math.ceil(max(image.shape) / _WORKING_SIDE)
    found: list[tuple[Region, Sighting]] = []
    for factor in (coarse, coarse // 2):
        if factor == 0:
            break
        for small in locate(shrunk(image, factor) if factor > 1 else image):
            region = small.enlarged(factor)
            if found and not keep_going():
                break
            if not any(seen.code and _overlap(region, other) for other, seen in found):
                found.append(_examine(image, region, read))
        if any(seen.code for _, seen in found) or not keep_going():
            break
    return _distinct(found)


def _overlap(first: Region, second: Region) -> bool:
    return first.covers(centre(second.corners)) or second.covers(centre(first.corners))


def _equal(first: Sighting, second: Sighting) -> bool:
    return bool(first.code and second.code and first.code.text == second.code.text)


def _distinct(found: list[tuple[Region, Sighting]]) -> list[Sighting]:
    """One sighting for each place, a read one for preference.

    Glare or a crease can part one code's bars, so equal codes within their length count as one.
    """
    kept: list[tuple[Region, Sighting]] = []
    for region, seen in sorted(found, key=lambda pair: pair[1].code is None):
        reach = Region(region.axis, max(region.height, 2 * math.dist(*region.axis)), ())
        if not any(
            _overlap(reach if _equal(seen, rival) else region, other) for other, rival in kept
        ):
            kept.append((region, seen))
    return [seen for _, seen in kept]


def _examine(
    image: Grey, region: Region, read: Callable[[Grey, Line], Reading | None]
) -> tuple[Region, Sighting]:
    """A region is read if the first two of its scanlines that give a number give the same."""
    readings = filter(None, (read(image, line) for line in region.scanlines))
    first, second = next(readings, None), next(readings, None)
    if not (first and second and first.digits == second.digits):
        return region, Sighting(region.corners, region.scanlines, None)
    start, end = (point_on(region.axis, region.place_of(point)[0]) for point in first.ends)
    region = Region((start, end), region.height, (first.ends, second.ends))
    code = barcode_of(first.digits, confidence_of(min(first.proof, second.proof)), region.corners)
    return region, Sighting(region.corners, region.scanlines, code)
