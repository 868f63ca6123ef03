"""Follows the surface around a code from one thumbnail to another."""

from dataclasses import dataclass

from appliance.tracking.motion.template import Template, foreground_near
from appliance.tracking.scene.thumbnail import Thumbnail

# A template's radius in lengths of the code, which few packs are smaller than, and its limits in
# cells: enough to be recognised, and few enough to be searched for quickly.
_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.7, 5, 14
# How far a hand can stray from its course, in picture widths a second, and the most in one frame.
_STRAYS, _STRAYS_AT_MOST = 5.0, 0.45
# Fewer cells than this say nothing.
_FEWEST_CELLS = 12
# A template is found where this share of its cells in view match, and this share is foreground.
_FOUND, _ON_FOREGROUND = 0.6, 0.4
# With this share matching where it was expected, it is sought no further.
_ON_COURSE = 0.93
# A match further off than these cells is chance if this share of it was there a frame before.
_NEAR_CELLS, _WAS_THERE = 3, 0.8
# With less than this share of the template in view, the pack is leaving. What then lies at the
# edge is more of the pack if this share of it has moved along.
_LEAVING, _MOVED_ALONG = 0.6, 0.75
# A pack that has changed its look is sought within this many radii.
_NEARBY = 1.5
# A guessed movement is kept up at this share of its speed.
_DAMPING = 0.5


@dataclass(frozen=True)
class Pack:
    """Where a pack is on one thumbnail, and its velocity in pixels a second."""

    template: Template
    thumbnail: Thumbnail
    centre: complex
    velocity: complex

    @classmethod
    def around(
        cls, centre: complex, length: float, thumbnail: Thumbnail, velocity: complex
    ) -> "Pack":
        """The pack that bears a code of this centre and length."""
        radius = radius_for(length, thumbnail)
        return cls(Template.cut(thumbnail, centre, radius), thumbnail, centre, velocity)

    def expected_in(self, thumbnail: Thumbnail) -> complex:
        return self.centre + self.velocity * (thumbnail.time - self.thumbnail.time)

    def found_in(self, thumbnail: Thumbnail) -> "Pack | None":
        """The pack on a later or an earlier thumbnail, if it looks the same there."""
        seconds, size = thumbnail.time - self.thumbnail.time, thumbnail.size
        reach = min(_STRAYS * abs(seconds), _STRAYS_AT_MOST) * max(size.real, size.imag)
        expected = self.expected_in(thumbnail)
        # Its course comes first: that is quick, and a plain surface would match anywhere.
        centre = self.template.search(thumbnail, expected, expected, 0.0)
        if not self._matching(thumbnail, centre, _ON_COURSE):
            centre = self.template.search(thumbnail, self.centre, expected, reach)
            matching = self._matching(thumbnail, centre, _FOUND)
            if not matching or self._was_there(centre, matching):
                return None
        return Pack(self.template, thumbnail, centre, (centre - self.centre) / seconds)

    def _matching(self, thumbnail: Thumbnail, centre: complex, share: float) -> int:
        """The number of cells that match at a place, or 0 if they are less than this share."""
        in_view, matching, foreground = self.template.agreement(thumbnail, centre)
        is_enough = matching >= max(share * in_view, _FEWEST_CELLS)
        return matching if is_enough and foreground >= _ON_FOREGROUND * in_view else 0

    def _was_there(self, centre: complex, matching: int) -> bool:
        """Whether what matches at a distance was there before, and so only resembles the pack."""
        if abs(centre - self.centre) <= _NEAR_CELLS * self.thumbnail.cell:
            return False
        return self.template.agreement(self.thumbnail, centre).matching > _WAS_THERE * matching

    def extended(self, before: "Pack") -> "Pack":
        """A pack can be larger than its template. As that leaves, take what follows it out."""
        old, thumbnail = self.template, self.thumbnail
        if old.agreement(thumbnail, self.centre).in_view >= _LEAVING * len(old.cells):
            return self
        if (shift := self.centre - before.centre) == 0:
            return self
        new = Template.cut(thumbnail, thumbnail.clipped(self.centre), old.radius)
        in_view, matching, _ = new.agreement(before.thumbnail, new.centre - shift)
        if matching < max(_MOVED_ALONG * in_view, _FEWEST_CELLS):
            return self
        return Pack(new, thumbnail, new.centre, self.velocity)

    def is_out_of(self, thumbnail: Thumbnail) -> bool:
        """Whether its course has taken all of it out of the picture."""
        expected = self.expected_in(thumbnail)
        in_view = self.template.agreement(thumbnail, expected).in_view
        return in_view < _FEWEST_CELLS and not thumbnail.holds(expected)

    def guessed_in(self, thumbnail: Thumbnail) -> "Pack | None":
        """Whatever lies where the pack should be: it may have been turned, or covered."""
        radius, expected = self.template.radius, thumbnail.clipped(self.expected_in(thumbnail))
        count, centre = foreground_near(thumbnail, expected, _NEARBY * radius)
        if count < _FEWEST_CELLS:
            return None
        velocity = _DAMPING * (centre - self.centre) / (thumbnail.time - self.thumbnail.time)
        return Pack(Template.cut(thumbnail, centre, radius), thumbnail, centre, velocity)


def radius_for(length: float, thumbnail: Thumbnail) -> float:
    """In pixels, for a code of this length."""
    return min(max(_RADIUS * length, _LEAST_RADIUS * thumbnail.cell), _MOST_RADIUS * thumbnail.cell)
