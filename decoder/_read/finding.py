"""One located region, and what came of it."""

import math
from dataclasses import dataclass

from decoder._geometry import centre, length
from decoder._locate.regions import Region, draw_region
from decoder._read.acceptance import Verdict
from decoder._read.cascade import Cascade
from decoder._result import Corners, Line, Point
from decoder._sample.outline import draw_code

# Two regions can be of the same bars if their directions are this near.
_ALIGNED = math.cos(math.radians(25))
# Most codes are located at several scales. If the rows of one are this coherent, the others are
# skipped unless they reach further than this many times its length.
_CLEAN, _SAME_LENGTH = 0.9, 1.5
# Glare or a crease can part a code's bars. No code is taller than this many modules.
_TALLEST = 90


@dataclass(eq=False, slots=True)
class Finding:
    """`cascade` is None if the region failed the cheap tests for bars."""

    region: Region
    cascade: Cascade | None
    addon: str | None = None

    @property
    def verdict(self) -> Verdict | None:
        """The best reading so far."""
        return self.cascade.best if self.cascade else None

    @property
    def accepted(self) -> bool:
        """True once a reading is proven."""
        return bool(self.cascade and self.cascade.proven)

    def drawing(self) -> tuple[Corners, tuple[Line, ...]]:
        """The outline and scanlines of the code if there is a likely one, or else of the region."""
        verdict = self.verdict
        if verdict and verdict.likely:
            band = verdict.band
            return draw_code(
                band.patch.region[:], band.patch[1:], verdict.ends, band.first, band.end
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
        verdict = self.verdict
        if not (verdict and verdict.likely):
            return abs(u) < own.half_length
        (start, end), patch = verdict.ends, verdict.band.patch
        sample = (u - patch.start) / patch.step
        return start < sample < end or end < sample < start

    def includes(self, region: Region) -> bool:
        """Whether the rows sampled here are so clean that another region's would be no news."""
        if self.cascade and self.cascade.is_part:
            return self.covers(region)
        if not self.cascade or self.cascade.coherence < _CLEAN:
            return False
        reach = abs(self.region.place(region.x, region.y)[0]) + region.half_length
        return reach < _SAME_LENGTH * self.region.half_length and self.covers(region)

    def repeats(self, other: "Finding") -> bool:
        """Whether both read the same thing from one run of bars."""
        mine, theirs = self.verdict, other.verdict
        if not (mine and theirs and mine.content == theirs.content):
            return False
        across, along = self._apart(centre(other.corners))
        size = max(length(self.corners), length(other.corners))
        return across < size / 2 and along < _TALLEST * size / mine.modules

    def _apart(self, point: Point) -> tuple[float, float]:
        (u, v), (own_u, own_v) = self.region.place(*point), self.region.place(*centre(self.corners))
        return abs(u - own_u), abs(v - own_v)
