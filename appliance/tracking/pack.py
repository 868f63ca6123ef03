"""Follows the surface around a code from one thumbnail to another."""

from dataclasses import dataclass

from appliance.tracking.template import Template, foreground_near
from appliance.tracking.thumbnail import Thumbnail

# A template's radius in lengths of the code, which few packs are smaller than, and its limits in
# cells: enough to be recognised, and few enough to be searched for quickly.
_RADIUS, _LEAST_RADIUS, _MOST_RADIUS = 0.7, 5, 14
# How far a hand can stray from its course, in picture widths a second, and the most in one frame.
_STRAYS, _STRAYS_AT_MOST = 5.0, 0.45
# Fewer cells than this say nothing.
_FEWEST_CELLS = 12
# A template is found where this share of its cells in view match, and this share is foreground.
_FOUND, _ON_FOREGROUND = 0.6, 0.4
# Off its course, where there are many more places for a chance match, this share must match.
_FOUND_AFAR = 0.78
# With this share matching where it was expected, it is sought no further.
_ON_COURSE = 0.93
# A match further off than these cells is chance if this share of it was there a frame before.
_NEAR_CELLS, _WAS_THERE = 3, 0.8
# With less than this share of the template in view, the pack is leaving. What then lies at the
# edge is more of the pack if this share of it has moved along.
_LEAVING, _MOVED_ALONG = 0.6, 0.88
# A pack that has changed its look is taken to be on its course while this share of the place is
# foreground. Otherwise it is sought within this many radii.
_COVERED, _NEARBY = 0.5, 1.5
# Radii a second at which a pack that is half out of the picture will not stop in it.
_FAST = 4.0
# A pack still reaches into the picture if this share of a strip of these cells is foreground.
_AT_EDGE, _EDGE_CELLS = 0.15, 3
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
        cls, centre: complex, radius: float, thumbnail: Thumbnail, velocity: complex = 0
    ) -> "Pack":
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
            is_near = abs(centre - expected) <= _NEAR_CELLS * thumbnail.cell
            matching = self._matching(thumbnail, centre, _FOUND if is_near else _FOUND_AFAR)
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

    def is_out_of(self, thumbnail: Thumbnail, label: complex) -> bool:
        """Whether a pack that was not found has left. `label` is where its label last was."""
        expected, radius = self.expected_in(thumbnail), self.template.radius
        label += expected - self.centre
        if not (thumbnail.holds(label) or _reaches_in(thumbnail, label, radius)):
            return True
        if thumbnail.holds(expected):
            return False
        if self.template.agreement(thumbnail, expected).in_view < _FEWEST_CELLS:
            return True
        if abs(self.velocity) < _FAST * radius:
            return False
        # More of it would have come along with it.
        rest = Template.cut(thumbnail, thumbnail.clipped(expected), radius)
        came_from = rest.centre - (expected - self.centre)
        earlier = rest.search(self.thumbnail, came_from, came_from, _NEAR_CELLS * thumbnail.cell)
        in_view, matching, _ = rest.agreement(self.thumbnail, earlier)
        return matching < _MOVED_ALONG * in_view

    def guessed_in(self, thumbnail: Thumbnail) -> "Pack | None":
        """Whatever lies where the pack should be: it may have been turned, or covered."""
        radius, course = self.template.radius, self.expected_in(thumbnail)
        centre = thumbnail.clipped(course)
        if thumbnail.foreground_share(thumbnail.box_around(centre, radius / 2)) < _COVERED:
            count, centre = foreground_near(thumbnail, centre, _NEARBY * radius)
            if count < _FEWEST_CELLS:
                return None
        velocity = _DAMPING * (centre - self.centre) / (thumbnail.time - self.thumbnail.time)
        return Pack.around(centre, radius, thumbnail, velocity)


def _reaches_in(thumbnail: Thumbnail, outside: complex, radius: float) -> bool:
    """Whether anything lies along the edge of the picture that is nearest to a point outside."""
    point = thumbnail.clipped(outside)
    rows, columns = thumbnail.box_around(point, radius)
    near_rows, near_columns = thumbnail.box_around(point, _EDGE_CELLS * thumbnail.cell)
    strip = (rows, near_columns) if point.real != outside.real else (near_rows, columns)
    return thumbnail.foreground_share(strip) >= _AT_EDGE


def radius_for(length: float, thumbnail: Thumbnail) -> float:
    """In pixels, for a code of this length."""
    return min(max(_RADIUS * length, _LEAST_RADIUS * thumbnail.cell), _MOST_RADIUS * thumbnail.cell)
