"""Holds back a 2D code that names no product, until it is clear that it is on no product's pack."""

import math
from dataclasses import dataclass

from appliance.tracking.items.tracker_2d import Moment
from appliance.tracking.track import HIDDEN_AT_MOST, OVERLOOKED_AT_MOST, Track
from decoder._station import Point, centre, length

# A code is being shown for its own sake once it has stayed for this many seconds within this share
# of its size. One that moves on may have an EAN behind it, and waits for no longer than the last.
_RESTS_FOR, _RESTS_WITHIN, _WAITS_AT_MOST = 0.5, 0.5, 3.0


@dataclass
class _Waiting:
    track: Track
    moment: Moment
    anchor: Point
    anchored: float


class Loners:
    """Many packs bear an advertisement's QR code, which must not be a second scan."""

    def __init__(self) -> None:
        self._waiting: list[_Waiting] = []
        self._product_seen: dict[int, float] = {}

    def add(self, track: Track, moment: Moment) -> None:
        # With no bare counter in between, the product may only have been turned over.
        if moment.time - self._product_seen.get(moment.visit, -math.inf) > OVERLOOKED_AT_MOST:
            self._waiting.append(_Waiting(track, moment, centre(track.corners), moment.time))

    def saw_product(self, visit: int, time: float) -> None:
        # The visit before is kept for a look that ends late.
        seen = {number: at for number, at in self._product_seen.items() if number >= visit - 1}
        self._product_seen = seen | {visit: max(time, seen.get(visit, time))}
        self._waiting = [waiting for waiting in self._waiting if waiting.moment.visit != visit]

    def release(self, visit: int, time: float) -> list[tuple[Track, Moment]]:
        """Those that have proved to be alone, by the frames up to this one."""
        due = [w for w in self._waiting if w.moment.visit != visit or _has_waited(w, time)]
        self._waiting = [w for w in self._waiting if not any(w is other for other in due)]
        return [(waiting.track, waiting.moment) for waiting in due]


def _has_waited(waiting: _Waiting, time: float) -> bool:
    track, place = waiting.track, centre(waiting.track.corners)
    if math.dist(place, waiting.anchor) > _RESTS_WITHIN * length(track.corners):
        waiting.anchor, waiting.anchored = place, track.seen
    return (
        track.seen - waiting.anchored >= _RESTS_FOR
        or time - track.seen > HIDDEN_AT_MOST
        or time - waiting.moment.time > _WAITS_AT_MOST
    )
