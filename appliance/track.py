"""One barcode-like region followed through time."""

import math
from dataclasses import dataclass, field

from appliance.evidence import Evidence
from appliance.scene import Scene
from decoder import Barcode
from decoder._geometry import centre, height, length, turn_between
from decoder._result import Corners, Point

# Seconds out of sight after which an item has gone: when it was seen to leave or the counter is
# bare again, and when something may just be covering it.
_GONE_AFTER = 0.4
HIDDEN_AT_MOST = 1.5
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
    """`code` is set once the item has been scanned; `counter` is the scene before it came."""

    corners: Corners
    seen: float
    velocity: Point = (0.0, 0.0)
    code: Barcode | None = None
    counter: Scene | None = None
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
        if read or whole or self.code is None:
            self.corners = corners
        else:
            a, b, c, d = ((px + x - old_x, py + y - old_y) for px, py in self.corners)
            self.corners = a, b, c, d
        self.seen = time

    def vacated(self, scene: Scene) -> bool:
        """True if the counter shows again where the item was."""
        return scene.featureless or scene.same_at(self.corners, self.counter)

    def has_gone(self, scene: Scene, time: float) -> bool:
        """Whether an item that is out of sight in this frame has left for good."""
        if time - self.seen <= _GONE_AFTER:
            return False
        (x, y), (width, height) = self._position_after(_LEAVING_WITHIN), scene.size
        leaving = not (0 <= x < width and 0 <= y < height)
        return self.code is None or leaving or self.vacated(scene)

    def _position_after(self, seconds: float) -> Point:
        x, y = centre(self.corners)
        return x + self.velocity[0] * seconds, y + self.velocity[1] * seconds
