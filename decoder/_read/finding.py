"""One located region, and what came of it."""

import math
from dataclasses import dataclass

from decoder._geometry import centre, length
from decoder._locate.regions import Region, draw_region
from decoder._read.reading import Reading
from decoder._read.region_reader import RegionReader
from decoder._result import Corners, Line, Point
from decoder._sample.outline import draw_code

# Two regions can be of the same bars if their directions are this near.
_ALIGNED = math.cos(math.radians(25))
# Most codes are located at several scales. If the rows of one are this coherent, the others are
# skipped unless they reach further than this many times its length.
_CLEAN, _SAME_LENGTH = 0.9, 1.5
# Nor is one skipped that has under this share of its length, as one label of a row has.
_PART = 0.25
# Glare or a crease can part a code's bars. No code is taller than this many modules.
_TALLEST = 90


@dataclass(eq=False, slots=True)
class Finding:
    """`reader` is None if the region failed the cheap tests for bars."""

    region: Region
    reader: RegionReader | None
    addon: str | None = None

    @property
    def reading(self) -> Reading | None:
        """The best reading so far."""
        return self.reader.best if self.reader else None

    @property
    def accepted(self) -> bool:
        """True once a reading is proven."""
        return bool(self.reader and self.reader.proven)

    def drawing(self) -> tuple[Corners, tuple[Line, ...]]:
        """The outline and scanlines of the code if its place is known, or else of the region."""
        reading = self.reading
        if reading and (reading.likely or reading.explains):
            band = reading.band
            return draw_code(
                band.patch.region[:], band.patch[1:], reading.ends, band.first, band.end
            )
        corners, line = draw_region(self.region)
        return corners, (line,)

    @property
    def corners(self) -> Corners:
        """The outline."""
        return self.drawing()[0]

    def covers(self, other: Region) -> bool:
        """Whether another region is of these same bars."""
        own = self.region
        u, v = own.place(other.x, other.y)
        alignment = own.normal_x * other.normal_x + own.normal_y * other.normal_y
        if abs(v) >= own.half_height or abs(alignment) <= _ALIGNED:
            return False
        reading = self.reading
        if not (reading and reading.likely):
            return abs(u) < own.half_length
        (start, end), patch = reading.ends, reading.band.patch
        sample = (u - patch.start) / patch.step
        return start < sample < end or end < sample < start

    def includes(self, region: Region) -> bool:
        """Whether the rows sampled here are so clean that another region's would be no news."""
        if self.reader and self.reader.is_part:
            return self.covers(region)
        if not self.reader or self.reader.coherence < _CLEAN:
            return False
        if region.half_length < _PART * self.region.half_length:
            return False
        reach = abs(self.region.place(region.x, region.y)[0]) + region.half_length
        return reach < _SAME_LENGTH * self.region.half_length and self.covers(region)

    def repeats(self, other: "Finding") -> bool:
        """Whether both read the same thing from one run of bars."""
        mine, theirs = self.reading, other.reading
        if not (mine and theirs and mine.content == theirs.content):
            return False
        across, along = self._apart(centre(other.corners))
        size = max(length(self.corners), length(other.corners))
        return across < size / 2 and along < _TALLEST * size / mine.modules

    def _apart(self, point: Point) -> tuple[float, float]:
        (u, v), (own_u, own_v) = self.region.place(*point), self.region.place(*centre(self.corners))
        return abs(u - own_u), abs(v - own_v)
