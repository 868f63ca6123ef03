"""One located region, and what came of it."""

import math
from dataclasses import dataclass

from decoder._geometry import centre, length
from decoder._locate.regions import Region
from decoder._read.inquiry import Inquiry
from decoder._read.verdict import Verdict
from decoder._result import Corners, Point

# Two regions can be of the same bars if their directions are this near.
_ALIGNED = math.cos(math.radians(25))
# Most codes are located at several scales. If the rows of one are this coherent, the others are
# skipped unless they reach further than this many times its length.
_CLEAN, _SAME_LENGTH = 0.9, 1.5
# Glare or a crease can part a code's bars. No code is taller than this many modules.
_TALLEST = 90


@dataclass(eq=False)
class Finding:
    """`inquiry` is None if the region failed the cheap tests for bars."""

    region: Region
    inquiry: Inquiry | None
    addon: str | None = None

    @property
    def verdict(self) -> Verdict | None:
        """The best reading so far."""
        return self.inquiry.best if self.inquiry else None

    @property
    def accepted(self) -> bool:
        """True once a reading is proven."""
        return bool(self.inquiry and self.inquiry.proven)

    @property
    def corners(self) -> Corners:
        """The outline of the code if there is a likely one, or else of the region."""
        verdict = self.verdict
        if verdict and verdict.likely:
            return verdict.band.patch.outline(*verdict.ends)
        return self.region.corners()

    def covers(self, region: Region) -> bool:
        """Whether another region is of these same bars."""
        u, v = self.region.place(region.x, region.y)
        if abs(v) >= self.region.half_height or not self._aligned(region):
            return False
        start, end = self._extent
        return start < u < end

    def includes(self, region: Region) -> bool:
        """Whether the rows sampled here are so clean that another region's would be no news."""
        if not self.inquiry or self.inquiry.coherence < _CLEAN:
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
        return across < size / 2 and along < _TALLEST * size / mine.layout.modules

    @property
    def _extent(self) -> tuple[float, float]:
        """From which u to which the bars run."""
        verdict = self.verdict
        if not (verdict and verdict.likely):
            return -self.region.half_length, self.region.half_length
        patch = verdict.band.patch
        return patch.start + min(verdict.ends) * patch.step, patch.start + max(
            verdict.ends
        ) * patch.step

    def _aligned(self, region: Region) -> bool:
        own = self.region
        return abs(own.normal_x * region.normal_x + own.normal_y * region.normal_y) > _ALIGNED

    def _apart(self, point: Point) -> tuple[float, float]:
        (u, v), (own_u, own_v) = self.region.place(*point), self.region.place(*centre(self.corners))
        return abs(u - own_u), abs(v - own_v)
