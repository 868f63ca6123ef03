"""How well a barcode is placed: the scores of Tekin and Coughlan's BLaDE, and a hint in words."""

import math
from typing import NamedTuple

from appliance.status.live import Hint
from decoder._station import Corners, length

# The paper's steps for both scores.
BEST = 5
# Its ideal lengths of a code and least distance from an edge, as shares of the shorter side.
_SHORTEST, _LONGEST, _MARGIN = 0.6, 0.8, 0.1


class Placement(NamedTuple):
    """The line across a code's bars: its length, and its distance from each edge of the picture.

    All are shares of the picture's shorter side.
    """

    length: float
    left: float
    right: float
    top: float
    bottom: float

    @classmethod
    def of(cls, corners: Corners, width: int, height: int) -> "Placement":
        a, b, c, d = corners
        xs, ys = (((a[axis] + d[axis]) / 2, (b[axis] + c[axis]) / 2) for axis in (0, 1))
        gaps = min(xs), width - 1 - max(xs), min(ys), height - 1 - max(ys)
        return cls(*(max(pixels, 0) / min(width, height) for pixels in (length(corners), *gaps)))

    @property
    def size(self) -> int:
        """The paper's equation 8."""
        if self.length > _LONGEST:
            return _quantised(_LONGEST / self.length)
        return _quantised(min(self.length / _SHORTEST, 1))

    @property
    def alignment(self) -> int:
        """Its equations 9 and 10: each edge that is too near takes off up to half."""
        return _quantised(math.prod(min((gap / _MARGIN + 1) / 2, 1) for gap in self[1:]))

    def hint(self, *, mirrored: bool) -> Hint:
        """Which way to move the item. If `mirrored`, its holder's left is the picture's right."""
        if self.length > _LONGEST and self.size < BEST:
            return "further"
        # Before "closer": a code that is cut off by an edge only seems small.
        if self.alignment < BEST:
            left, right = (self.right, self.left) if mirrored else (self.left, self.right)
            room: dict[Hint, float] = {
                "right": left,
                "left": right,
                "down": self.top,
                "up": self.bottom,
            }
            return min(room, key=room.__getitem__)
        return "closer" if self.size < BEST else "hold"


def _quantised(score: float) -> int:
    return math.floor(BEST * score + 0.5)
