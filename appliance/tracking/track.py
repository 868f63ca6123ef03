"""One barcode-like region followed through time."""

import cmath
import math
from dataclasses import dataclass, field

from appliance.tracking.fusion import Evidence
from appliance.tracking.thumbnail import Scene
from decoder import Barcode
from decoder._station import Corners, Point, centre, height, length, turn_between

# Seconds out of sight after which an item has gone: when it was seen to leave or the counter is
# bare again, and when something may just be covering it.
GONE_AFTER = 0.4
HIDDEN_AT_MOST = 1.5
# The latter with a method that overlooks bars which it cannot read.
OVERLOOKED_AT_MOST = 5.0
# The counter is bare though this share of it has changed: less than the smallest pack covers.
BARE = 0.02
# An item is leaving if its last movement would take it out of the picture within this time.
_LEAVING_WITHIN = 0.4
# Movement is carried forward for no longer than this: a hand changes course quickly.
_COASTING = 0.1
# Unread bars can be the same item if they are this near in angle, no more than this many times
# its size, and within this share of its length of where it should be.
_MAX_TURN = 30.0
_MAX_GROWTH = 2.0
_MAX_JUMP = 0.75
# An outline this much shorter than the last is part of the code, and its centre is not the code's.
_WHOLE = 0.8


@dataclass(eq=False)
class Track:
    """`code` is set once the item has been scanned.

    `counter` is the scene before it came, and `scene` the last in which it was sighted.
    """

    corners: Corners
    seen: float
    velocity: Point = (0.0, 0.0)
    code: Barcode | None = None
    counter: Scene | None = None
    scene: Scene | None = None
    evidence: Evidence = field(default_factory=Evidence)

    def distance_to(self, corners: Corners, time: float) -> float:
        """From where the item should be by now, in lengths of the code."""
        expected = self._position_after(min(time - self.seen, _COASTING))
        return math.dist(expected, centre(corners)) / max(length(self.corners), length(corners), 1)

    def could_be(self, corners: Corners, time: float) -> bool:
        """Whether unread bars with this outline may be this item, or a part of it."""
        size = max(length(self.corners), height(self.corners))
        return (
            self.distance_to(corners, time) <= _MAX_JUMP
            and turn_between(self.corners, corners) <= _MAX_TURN
            and max(length(corners), height(corners)) <= _MAX_GROWTH * size
        )

    def move_to(self, corners: Corners, time: float, *, read: bool) -> None:
        """Follow the item to a new outline."""
        (x, y), (old_x, old_y), elapsed = centre(corners), centre(self.corners), time - self.seen
        whole = length(corners) >= _WHOLE * length(self.corners)
        if whole and elapsed > 0:
            self.velocity = (x - old_x) / elapsed, (y - old_y) / elapsed
        self.corners = corners if read or whole or not self.code else _laid(self.corners, corners)
        self.seen = time

    def vacated(self, scene: Scene) -> bool:
        """True if the counter shows again where the item was."""
        return scene.featureless or scene.same_at(self.corners, self.counter)

    def has_gone(self, scene: Scene, time: float) -> bool:
        """Whether an item that is out of sight in this frame has left for good."""
        if time - self.seen <= GONE_AFTER:
            return False
        return self.code is None or self._was_leaving(scene) or self.vacated(scene)

    def may_be_overlooked(self, scene: Scene, time: float) -> bool:
        """Whether a scanned item may still be in view, though the method shows no bars."""
        if time - self.seen <= GONE_AFTER:
            return True
        if scene.featureless or scene.same_as(self.counter, BARE):
            return False
        return not (self._was_leaving(scene) and (self.counter is None or self.vacated(scene)))

    def is_followed_by(self, corners: Corners, scene: Scene) -> bool:
        """True if the item went out at one side, and this outline is on the opposite one."""
        (x, y), (width, height) = centre(corners), scene.size
        old_x, old_y = self._position_after(_LEAVING_WITHIN)
        alike = (x - width / 2) * (old_x - width / 2) + (y - height / 2) * (old_y - height / 2)
        # Bars that the edge cuts off seem to stand still.
        was_cut = any(min(a, b, width - a, height - b) < scene.block for a, b in self.corners)
        return alike < 0 and (was_cut or self._was_leaving(scene))

    def _was_leaving(self, scene: Scene) -> bool:
        (x, y), (width, height) = self._position_after(_LEAVING_WITHIN), scene.size
        return not (0 <= x < width and 0 <= y < height)

    def _position_after(self, seconds: float) -> Point:
        x, y = centre(self.corners)
        return x + self.velocity[0] * seconds, y + self.velocity[1] * seconds


def _laid(outline: Corners, part: Corners) -> Corners:
    """An outline moved onto a part of itself, and turned as the part's bars are."""
    old, new = ([complex(*point) for point in corners] for corners in (outline, part))
    old_bars, new_bars = (cmath.phase(c + d - a - b) for a, b, c, d in (old, new))
    turn = cmath.rect(1, math.remainder(new_bars - old_bars, math.pi))
    moved = (sum(new) / 4 + (point - sum(old) / 4) * turn for point in old)
    a, b, c, d = ((point.real, point.imag) for point in moved)
    return a, b, c, d
